"""The `search` method, which breeds a population of plans and anneals each child.

A chain settles on its banks early and rarely leaves them. So short chains explore for good sets of banks, their plans
are crossed and mutated, and the best plan gets the rest of the budget. docs/search.md describes the stages.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.heuristics.chains import chain_count, share_out
from engine.heuristics.routing.chain import Candidate, Chain, candidate_in, first_plan, scale_of
from engine.heuristics.routing.instance import Instance
from engine.heuristics.routing.offspring import crossed, mutated
from engine.heuristics.routing.population import Population
from engine.jit.structs import copy_of
from engine.models.budget import Budget
from engine.models.tours import Plan

# Temperatures, as multiples of what serving one hospital costs.
HOT, WARM, SETTLED, COLD = 0.5, 0.15, 0.06, 0.004
# The first children start hot enough to change the numbers of vans and trucks. Later ones keep more of their parents.
FIRST_CHILDREN, CHILDREN_TO_HALVE = 0.35, 25
CHILD_COOLING = 12  # A child ends this many times colder than it starts.
EXPLORING_SHARE, POLISHING_SHARE = 0.22, 0.08
FEWEST_EXPLORING_STEPS_A_HOSPITAL, MOST_EXPLORING_STEPS_A_HOSPITAL = 40, 160
# Below this, a chain's penalties have not adapted, and it is unlikely even to keep the limits.
FEWEST_STEPS = 4000
FEWEST_WAVES, WANTED_WAVES = 2, 8
FEWEST_STEPS_A_HOSPITAL_OF_A_CHILD = 70
# Choosing between whole plans says little about any one part of a large case. So breeding pays only if the steps for
# each hospital are this many times the number of hospitals, and otherwise one long chain does better.
BREEDING_EFFORT = 5
MUTATION_ODDS = 0.4
# The population grows with the square root of the number of children, by this factor.
POPULATION_FACTOR = 0.9
STEPS_A_SECOND = 120_000  # a rough guess, used only to divide the time between chains

Task = Callable[[int, Budget], Candidate]


def search(instance: Instance, budget: Budget, starts: Sequence[Plan] = ()) -> Candidate:
    """Explore sets of banks, breed from the best, and return the best plan found."""
    run = _Search(instance, budget)
    worth_breeding = _steps_in(budget) >= BREEDING_EFFORT * run.size**2
    run.explore(starts)
    if run.population.members and worth_breeding:
        run.breed()
        run.finish([run.population.leader.plan], SETTLED)
    else:
        run.finish([found.plan for found in run.population.members] or [*starts, None], WARM)
    return min([run.first, *run.population.members], key=lambda found: found.rank)


class _Search:
    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance, self.budget = instance, budget
        self.width, self.size = chain_count(budget), max(len(instance.data.hospitals), 10)
        self.first = first_plan(instance, budget.seed)
        self.scale = scale_of(instance, self.first)
        self.population = Population(instance.unavoidable)
        self.chains = 0

    def explore(self, starts: Sequence[Plan]) -> None:
        """Run short chains to find good sets of banks, if there is a choice and time for it."""
        allowed = self.budget.part(EXPLORING_SHARE)
        fewest = max(FEWEST_STEPS, FEWEST_EXPLORING_STEPS_A_HOSPITAL * self.size)
        steps = int(min(MOST_EXPLORING_STEPS_A_HOSPITAL * self.size, max(fewest, _steps_in(allowed) / WANTED_WAVES)))
        waves = _steps_in(allowed) / steps
        if waves < FEWEST_WAVES or self.instance.banks_fixed or len(self.instance.data.candidates) < 2:
            return
        given: list[Task] = [partial(self._anneal, start, WARM, steps) for start in starts]
        fresh: Task = partial(self._explore, steps)
        tasks = itertools.chain(given, itertools.repeat(fresh))
        for _ in range(int(waves)) if allowed.iterations else itertools.count():
            self._run(list(itertools.islice(tasks, self.width)), self.budget, steps)
            if allowed.spent:
                break

    def breed(self) -> None:
        """Anneal one child on each core, again and again. The population narrows as the budget runs out."""
        kept_back = _steps_in(self.budget) * POLISHING_SHARE
        total = _steps_in(self.budget) - kept_back
        # A larger budget buys both longer children and more of them.
        fitting = math.sqrt(total * self.width * self.size) / 2
        steps = max(FEWEST_STEPS, FEWEST_STEPS_A_HOSPITAL_OF_A_CHILD * self.size, fitting)
        largest = POPULATION_FACTOR * math.sqrt(total * self.width / steps)
        random, born = np.random.default_rng(self.budget.seed), 0
        while not self.budget.spent and (left := (_steps_in(self.budget) - kept_back) / total) * total > steps / 2:
            tasks: list[Task] = []
            for parent, donor in self.population.pairs(self.width, largest, left, random):
                if donor and random.random() > MUTATION_ODDS * left:
                    start = crossed(self.instance, parent.plan, donor.plan, random)
                else:
                    start = mutated(self.instance, parent.plan, random)
                hottest = max(SETTLED, FIRST_CHILDREN / 2 ** (born / CHILDREN_TO_HALVE)) * random.lognormal(0, 0.4)
                tasks.append(partial(self._anneal_child, start, parent, hottest))
                born += 1
            part = self.budget.part(min(1.0, steps / max(_steps_in(self.budget), 1)))
            self._run(tasks, part, part.iterations)

    def finish(self, starts: Sequence[Plan | None], hottest: float) -> None:
        """Anneal the first starts, one on each core, for the rest of the budget."""
        chosen = itertools.islice(itertools.cycle(starts), self.width)
        self._run([partial(self._anneal, start, hottest, None) for start in chosen], self.budget, None)

    def _run(self, tasks: Sequence[Task], budget: Budget, iterations: int | None) -> None:
        if not (budget.spent and self.population.members):
            self.population.add(share_out([partial(task, n) for n, task in enumerate(tasks, self.chains)], budget))
            self.chains += len(tasks)
            self.budget = self.budget.less(iterations)

    def _anneal(self, start: Plan | None, hottest: float, steps: int | None, number: int, budget: Budget) -> Candidate:
        chain = Chain(self.instance, start, (budget.seed, number), self.scale)
        if self.instance.banks_fixed or (start and not start.vans):
            return chain.cool(budget, *_routing_temperatures(self.instance, steps or _steps_in(budget)), steps)
        return chain.cool(budget, hottest if start else HOT, COLD, steps)

    def _explore(self, steps: int, number: int, budget: Budget) -> Candidate:
        """Choose banks on a distorted instance, then settle on the true one."""
        seed = (budget.seed, number)
        leading_banks = self.population.leader.banks if self.population.members else None
        other = distorted(self.instance, leading_banks, np.random.default_rng(seed))
        quiet = replace(budget, report=lambda _: budget.report(None))
        rough = Chain(other, None, seed, self.scale).cool(quiet, HOT, SETTLED, steps // 2)
        return self._anneal_child(rough.plan, rough, WARM, number, budget, steps // 2)

    def _anneal_child(
        self, start: Plan, parent: Candidate, hottest: float, number: int, budget: Budget, steps: int | None = None
    ) -> Candidate:
        """Anneal with no more banks than the start has. A warm chain gains banks easily, and can seldom shed them."""
        limits, counted = copy_of(self.instance.data.limits), self.instance.data.site.counted[self.instance.number]
        if not parent.excess:
            added = int(counted[list(start.van_bases)].sum() - counted[list(parent.plan.van_bases)].sum())
            limits.max_banks = max(limits.min_banks, min(limits.max_banks, parent.banks + added))
        held = replace(self.instance, data=self.instance.data._replace(limits=limits))
        chain = Chain(held, start, (budget.seed, number), self.scale)
        chain.cool(budget, hottest, max(COLD, hottest / CHILD_COOLING), steps)
        return candidate_in(self.instance, chain.best)


def _steps_in(budget: Budget) -> float:
    return budget.iterations or budget.seconds_left * STEPS_A_SECOND


def _routing_temperatures(instance: Instance, steps: float) -> tuple[float, float]:
    """With no banks to lose, a long run gains from a hot start. A short one would not have time to recover."""
    hottest = min(HOT, max(SETTLED, WARM * math.sqrt(steps / len(instance.data.hospitals) / 300)))
    return hottest, max(COLD, hottest / 40)


def distorted(instance: Instance, leading_banks: int | None, random: np.random.Generator) -> Instance:
    """Blur the costs, or ask for one bank fewer or more, since chains otherwise all find the same number."""
    site, limits = instance.data.site.copy(), copy_of(instance.data.limits)
    site.fixed_cost *= random.lognormal(0, 0.1, len(site))
    choice = random.random()
    if leading_banks and choice < 0.5 and _could_do_with(instance, leading_banks - 1):
        limits.max_banks = min(limits.max_banks, leading_banks - 1)
    elif leading_banks is not None and choice > 0.9 and leading_banks < limits.max_banks:
        limits.min_banks = max(limits.min_banks, leading_banks + 1)
    else:
        site.fixed_cost *= math.exp(random.uniform(-0.3, 0.7))
    # A greedy start makes many hospitals direct, since no one of them pays for a van. Dearer trucks undo that.
    routes, dearer = instance.routes.copy(), math.exp(random.uniform(0, 1.8))
    routes.fixed_cost[limits.first_truck :] *= dearer
    routes.rate[limits.first_truck :] *= dearer
    return replace(instance, data=instance.data._replace(site=site, limits=limits), routes=routes)


def _could_do_with(instance: Instance, banks: int) -> bool:
    site = instance.data.site
    largest = np.sort(site.capacity[site.may_run_vans & site.counted])[::-1][:banks]
    uncounted = site.capacity[(site.may_run_vans & ~site.counted) | site.may_be_direct]
    return banks >= instance.data.limits.min_banks and largest.sum() + uncounted.sum() >= site.demand.sum()
