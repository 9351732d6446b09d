"""The `search` method, which compares sets of banks before it refines one.

A chain settles on its banks early and rarely leaves them. So many short chains explore for good sets, the best sets
are annealed for longer in rounds, and the best of those gets the rest of the budget.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.heuristics.chains import chain_count, share_out
from engine.heuristics.routing.chain import Candidate, Chain, first_plan, scale_of
from engine.heuristics.routing.instance import Instance
from engine.jit.structs import copy_of
from engine.models.budget import Budget
from engine.models.tours import Plan

# Temperatures, as multiples of what serving one hospital costs.
HOT, WARM, SETTLED, COLD = 0.5, 0.15, 0.06, 0.004
EXPLORING_SHARE = 0.4
# A short run explores with shorter chains, since more sets of banks help more than better routes for a few.
FEWEST_EXPLORING_STEPS_A_HOSPITAL, MOST_EXPLORING_STEPS_A_HOSPITAL = 40, 160
# Below this, a chain's penalties have not adapted, and it is unlikely even to keep the limits.
FEWEST_EXPLORING_STEPS = 4000
FEWEST_WAVES, WANTED_WAVES = 3, 6
STEPS_A_SECOND = 80_000  # a rough guess, used only to decide whether to explore and how hot to start
# Each round has a largest number of sets, a margin and a share of what is left of the budget. The margin is how far
# behind the best a set may be, as a share of the avoidable cost.
ROUNDS = ((12, 0.04, 0.35), (4, 0.015, 0.4))
FINAL_MARGIN = 0.003

Task = Callable[[int, Budget], Candidate]


def search(instance: Instance, budget: Budget, starts: Sequence[Plan] = ()) -> Candidate:
    """Explore sets of banks, anneal the best in rounds, and return the best plan found."""
    selection = _Selection(instance, budget)
    selection.explore(starts)
    for most, margin, share in ROUNDS:
        field = selection.leaders(most, margin)
        if len(field) > selection.width:
            selection.anneal([found.plan for found in field[: len(field) // selection.width * selection.width]], share)
    leaders: list[Plan | None] = [found.plan for found in selection.leaders(selection.width, FINAL_MARGIN)]
    finalists = leaders or [*starts, None]
    selection.anneal([finalists[chain % len(finalists)] for chain in range(selection.width)], 1.0)
    return min([selection.first, *selection.found], key=lambda found: found.rank)


class _Selection:
    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance, self.budget = instance, budget
        self.width = chain_count(budget)
        self.first = first_plan(instance, budget.seed)
        self.scale = scale_of(instance, self.first)
        size = max(len(instance.data.hospitals), 10)
        fewest = max(FEWEST_EXPLORING_STEPS, FEWEST_EXPLORING_STEPS_A_HOSPITAL * size)
        fitting = _steps_in(budget.part(EXPLORING_SHARE)) / WANTED_WAVES
        self.exploring_steps = int(min(MOST_EXPLORING_STEPS_A_HOSPITAL * size, max(fewest, fitting)))
        self.found: list[Candidate] = []

    def anneal(self, starts: Sequence[Plan | None], share: float) -> None:
        """Anneal each start, within a share of what is left of the budget."""
        part = self.budget.part(share)
        self._run([partial(self._anneal, start, None) for start in starts], part, part.iterations)

    def explore(self, starts: Sequence[Plan]) -> None:
        """Run short chains to find good sets of banks, if there is a choice and time for it."""
        allowed = self.budget.part(EXPLORING_SHARE)
        waves = _steps_in(allowed) / self.exploring_steps
        if waves < FEWEST_WAVES or self.instance.banks_fixed or len(self.instance.data.candidates) < 2:
            return
        given: list[Task] = [partial(self._anneal, start, self.exploring_steps) for start in starts]
        tasks = itertools.chain(given, itertools.repeat(self._explore))
        for _ in range(int(waves)) if allowed.iterations else itertools.count():
            self._run(list(itertools.islice(tasks, self.width)), self.budget, self.exploring_steps)
            sets_repeat = len(self.found) >= 12 + 3 * len({found.van_bases for found in self.found})
            if allowed.spent or sets_repeat:
                break

    def leaders(self, most: int, margin: float) -> list[Candidate]:
        """The best plan of each of the best sets. The best set of each size comes first, to keep variety."""
        by_set: dict[frozenset[int], Candidate] = {}
        by_size: dict[int, Candidate] = {}
        for found in sorted(self.found, key=lambda found: found.rank):
            best = next(iter(by_set.values()), found)
            if found.cost - best.cost <= margin * abs(best.cost - self.instance.unavoidable):
                by_set.setdefault(found.van_bases, found)
                by_size.setdefault(len(found.van_bases), found)
        return list(dict.fromkeys([*list(by_size.values())[: max(1, most // 2)], *by_set.values()]))[:most]

    def _run(self, tasks: Sequence[Task], budget: Budget, iterations: int | None) -> None:
        if not (budget.spent and self.found):
            self.found += share_out([partial(task, n) for n, task in enumerate(tasks, len(self.found))], budget)
            self.budget = self.budget.less(iterations)

    def _anneal(self, start: Plan | None, steps: int | None, number: int, budget: Budget) -> Candidate:
        chain = Chain(self.instance, start, (budget.seed, number), self.scale)
        if self.instance.banks_fixed or (start and not start.vans):
            return chain.cool(budget, *_routing_temperatures(self.instance, steps or _steps_in(budget)), steps)
        return chain.cool(budget, WARM if start else HOT, COLD, steps)

    def _explore(self, number: int, budget: Budget) -> Candidate:
        """Choose banks on a distorted instance, then settle on the true one."""
        seed, steps = (budget.seed, number), self.exploring_steps // 2
        leader = min([self.first, *self.found], key=lambda found: found.rank)
        other = distorted(self.instance, leader.banks if self.found else None, np.random.default_rng(seed))
        quiet = replace(budget, report=lambda _: budget.report(None))
        rough = Chain(other, None, seed, self.scale).cool(quiet, HOT, SETTLED, steps)
        return Chain(self.instance, rough.plan, seed, self.scale).cool(budget, SETTLED, COLD, steps)


def _steps_in(budget: Budget) -> float:
    return budget.iterations or budget.seconds_left * STEPS_A_SECOND


def _routing_temperatures(instance: Instance, steps: float) -> tuple[float, float]:
    """With no banks to lose, a long run gains from a hot start. A short one would not have time to recover."""
    hottest = min(HOT, max(SETTLED, WARM * math.sqrt(steps / len(instance.data.hospitals) / 300)))
    return hottest, max(COLD, hottest / 40)


def distorted(instance: Instance, leading_banks: int | None, random: np.random.Generator) -> Instance:
    """Blur the fixed costs, or ask for one bank fewer or more, since chains otherwise all find the same number."""
    site, limits = instance.data.site.copy(), copy_of(instance.data.limits)
    site.fixed_cost *= random.lognormal(0, 0.1, len(site))
    choice = random.random()
    if leading_banks and choice < 0.4 and _could_do_with(instance, leading_banks - 1):
        limits.max_banks = min(limits.max_banks, leading_banks - 1)
    elif leading_banks is not None and choice > 0.9 and leading_banks < limits.max_banks:
        limits.min_banks = max(limits.min_banks, leading_banks + 1)
    else:
        site.fixed_cost *= math.exp(random.uniform(-0.3, 0.7))
    return replace(instance, data=instance.data._replace(site=site, limits=limits))


def _could_do_with(instance: Instance, banks: int) -> bool:
    site = instance.data.site
    largest = np.sort(site.capacity[site.may_run_vans & site.counted])[::-1][:banks]
    uncounted = site.capacity[(site.may_run_vans & ~site.counted) | site.may_be_direct]
    return banks >= instance.data.limits.min_banks and largest.sum() + uncounted.sum() >= site.demand.sum()
