"""Improve a week's plan by solving for a few days, or a few sites, while the other trips stay as they are."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from engine.formulations.week.model import WeekModel
from engine.models.budget import Budget
from engine.models.week.evaluate import price
from engine.models.week.plan import Plan, Trip

STEP_SECONDS_A_THOUSAND_COLUMNS = 0.2
# Past this many columns, solving for every flow at each step leaves time for too few steps.
LARGE = 10_000
STEP_NODES = 100
FIRST_SIZE = 60


class Neighbourhoods:
    """A large neighbourhood search. Each kind of neighbourhood grows if it is solved in time, and otherwise shrinks."""

    def __init__(self, model: WeekModel, relaxed: Mapping[Trip, float], seed: tuple[int, int]) -> None:
        self.model, self.problem, self.random = model, model.problem, np.random.default_rng(seed)
        self.relaxed = relaxed
        """The value of each trip in the linear relaxation, which another thread may fill in later."""
        self.day, self.site, _ = np.array(model.trips).reshape(-1, 3).T
        kinds: tuple[Callable[[Trip], np.ndarray], ...] = (self._days, self._sites, self._both)
        self.sizes = dict.fromkeys(kinds, float(FIRST_SIZE))

    def descent(self, plan: Plan, budget: Budget, patience: int) -> Iterator[Plan]:
        """Yield the plan after each step, until `patience` steps in a row have gained almost nothing."""
        cost, idle = price(self.problem, plan).objective, 0
        while idle < patience and self.model.trips and not budget.spent:
            found = self._step(plan, cost, budget) or plan
            found_cost = price(self.problem, found).objective
            idle = 0 if found_cost < cost * (1 - 2e-4) else idle + 1
            if found_cost < cost:
                plan, cost = found, found_cost
            yield plan

    def _step(self, plan: Plan, cost: float, budget: Budget) -> Plan | None:
        trips, made, served = self.model.trips, set(plan.trips), {trip[:2] for trip in plan.trips}
        kind, focus = list(self.sizes)[self.random.integers(len(self.sizes))], trips[self.random.integers(len(trips))]
        # Trips that the plan or the relaxation makes are the likeliest to matter, and then other sources for a
        # site that is served anyway. They count as nearer.
        rehosting = self.random.choice([0.1, 1.5])
        remoteness = [
            0 if trip in made else 0.3 if self.relaxed.get(trip, 0) > 0.01 else rehosting if trip[:2] in served else 1.5
            for trip in trips
        ]
        nearest = np.argsort(kind(focus) + remoteness * self.random.random(len(trips)))[: round(self.sizes[kind])]
        free = {leg for number in nearest for leg in (trips[number], self.problem.truck_of(trips[number]))}
        columns = len(self.model.arrays.costs)
        if budget.iterations is None:
            budget = budget.at_most(max(0.5, STEP_SECONDS_A_THOUSAND_COLUMNS * min(columns, LARGE) / 1000))
        else:
            budget = replace(budget, iterations=STEP_NODES)
        keeping, gap = (plan, 1e-4) if columns > LARGE else (None, 5e-4)
        found, bound = self.model.solve(budget, made, free, tours=plan.tours, gap=gap, keeping=keeping)
        is_settled = not budget.spent and (budget.iterations is None or bound > cost * 0.99)
        self.sizes[kind] = min(len(trips), max(10, self.sizes[kind] * (1.12 if is_settled else 0.75)))
        return found

    def _days(self, focus: Trip) -> np.ndarray:
        return np.abs(self.day - focus.day - self.random.uniform(-0.5, 0.5))

    def _sites(self, focus: Trip) -> np.ndarray:
        rank = np.argsort(np.argsort(self.problem.travel.minutes[focus.site], kind="stable"))
        return rank[self.site] / 3

    def _both(self, focus: Trip) -> np.ndarray:
        return np.hypot(self._days(focus), self._sites(focus))
