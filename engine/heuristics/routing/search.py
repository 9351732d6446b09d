"""The `search` method: a race between sets of banks.

A chain settles on its banks early and rarely leaves them. So many short chains scout for good sets, the
best sets are annealed for longer in heats, and the winner gets the rest of the budget.
"""

import itertools
from collections import Counter
from collections.abc import Sequence
from functools import partial

from engine.heuristics.parallel import chain_count, share_out
from engine.heuristics.routing.chain import Chain, Found, first_plan, scale_of
from engine.heuristics.routing.instance import Instance
from engine.models.budget import Budget
from engine.models.tours import Plan

# Temperatures, as multiples of what serving one hospital costs.
HOT, WARM, COLD = 0.5, 0.15, 0.004
SCOUTING_SHARE = 0.45
SCOUT_STEPS_A_HOSPITAL = 200
FEWEST_WAVES = 3
STEPS_A_SECOND = 80_000  # a rough guess, used only to decide whether there is time to scout
SEEN_ENOUGH = 8
# A set stays in a heat if its plan is within this share of the best plan's avoidable cost.
HEATS = ((12, 0.04, 0.35), (4, 0.015, 0.4))  # most sets, margin, share of what is left of the budget


def search(instance: Instance, budget: Budget, starts: Sequence[Plan] = ()) -> Found:
    race = _Race(instance, budget)
    race.scout(starts)
    for most, margin, share in HEATS:
        field = race.leaders(most, margin)
        if len(field) > race.width:
            race.anneal([found.plan for found in field[: len(field) // race.width * race.width]], share)
    if race.found:
        finalists = [found.plan for found in race.leaders(race.width, 0.003)]
        race.anneal(list(itertools.islice(itertools.cycle(finalists), race.width)), 1.0)
    else:
        race.anneal([*starts, *[None] * race.width][: max(race.width, len(starts))], 1.0)
    return min([race.first, *race.found], key=lambda found: found.rank)


class _Race:
    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance, self.budget = instance, budget
        self.width = chain_count(budget)
        self.first = first_plan(instance, budget.seed)
        self.scale = scale_of(instance, self.first)
        self.found: list[Found] = []

    def anneal(self, starts: Sequence[Plan | None], share: float, steps: int | None = None) -> None:
        def run(number: int, start: Plan | None, budget: Budget) -> Found:
            chain = Chain(self.instance, start, (budget.seed, number), self.scale)
            return chain.cool(budget, WARM if start else HOT, COLD, steps)

        if self.budget.spent and self.found:
            return
        part = self.budget.part(share)
        self.found += share_out([partial(run, *task) for task in enumerate(starts, len(self.found))], part)
        self.budget = self.budget.less(steps or part.iterations)

    def scout(self, starts: Sequence[Plan]) -> None:
        steps = SCOUT_STEPS_A_HOSPITAL * max(len(self.instance.data.hospitals), 10)
        time_for_it = self.budget.part(SCOUTING_SHARE)
        expected = time_for_it.iterations or time_for_it.seconds_left * STEPS_A_SECOND
        if expected < FEWEST_WAVES * steps or len(self.instance.data.candidates) < 2 or self.instance.trucks_only:
            return
        origins = itertools.chain(starts, itertools.repeat(None))
        for _ in range(expected // steps) if isinstance(expected, int) else itertools.count():
            self.anneal(list(itertools.islice(origins, self.width)), 1.0, steps)
            times_seen = Counter(found.hubs for found in self.found)[self.leaders(1, 0)[0].hubs]
            if time_for_it.spent or times_seen >= SEEN_ENOUGH:
                break

    def leaders(self, most: int, margin: float) -> list[Found]:
        """The best plan of each of the best sets of banks."""
        by_set: dict[frozenset[int], Found] = {}
        for found in sorted(self.found, key=lambda found: found.rank):
            by_set.setdefault(found.hubs, found)
        field = list(by_set.values())[:most]
        return [f for f in field if f.cost - field[0].cost <= margin * abs(field[0].cost - self.instance.unavoidable)]
