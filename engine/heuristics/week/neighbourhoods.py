"""Improve a week's plan by solving for a few days, or a few sites, while the other trips stay as they are."""

import math
from collections.abc import Callable, Mapping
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
IDLE_STEPS_BEFORE_A_KICK = 7
STEPS_BARRED = 4


class Neighbourhoods:
    """One walk. It follows the best plan; when stuck, it is kicked away by barring one of that plan's trucks.

    Each kind of neighbourhood grows while its questions are settled in time, and shrinks when they are not.
    """

    def __init__(self, model: WeekModel, relaxed: Mapping[Trip, float], seed: tuple[int, int]) -> None:
        self.model, self.problem, self.random = model, model.problem, np.random.default_rng(seed)
        self.relaxed = relaxed
        """It may be filled in later, by another thread."""
        self.day, self.site, _ = np.array(model.trips).reshape(-1, 3).T
        kinds: tuple[Callable[[Trip], np.ndarray], ...] = (self._days, self._sites, self._both)
        self.sizes = dict.fromkeys(kinds, float(FIRST_SIZE))
        self.plan, self.cost, self.best_seen = Plan(), math.inf, math.inf
        self.idle = self.since_kick = 0
        self.barred: Trip | None = None

    def step(self, best: Plan, best_cost: float, budget: Budget) -> Plan | None:
        if best_cost < self.best_seen * (1 - 1e-3):
            self.plan, self.cost, self.best_seen, self.idle, self.barred = best, best_cost, best_cost, 0, None
        trucks = [trip for trip in best.trips if trip.source == self.problem.centre and trip not in self.problem.forced]
        kind, focus = list(self.sizes)[self.random.integers(len(self.sizes))], self._any(self.model.trips)
        if self.idle >= IDLE_STEPS_BEFORE_A_KICK and trucks:
            self.plan, self.cost, self.since_kick, self.barred = best, math.inf, 0, self._any(trucks)
            kind = self._both
        if self.barred and self.since_kick < STEPS_BARRED:
            focus = self.barred
        else:
            self.barred = None
        found = self._solve(kind, focus, budget)
        cost = price(self.problem, found).objective if found else math.inf
        self.idle, self.since_kick = 0 if cost < self.cost * (1 - 1e-3) else self.idle + 1, self.since_kick + 1
        if found and cost < self.cost:
            self.plan, self.cost = found, cost
        return found

    def _any(self, trips: list[Trip]) -> Trip:
        return trips[self.random.integers(len(trips))]

    def _solve(self, kind: Callable[[Trip], np.ndarray], focus: Trip, budget: Budget) -> Plan | None:
        trips, made = self.model.trips, {t for t in self.plan.trips if self.problem.truck_of(t) != self.barred}
        served = {trip[:2] for trip in self.plan.trips}
        # Trips that the plan or the relaxation makes are the likeliest to matter, and then other sources for a
        # site that is served anyway. They count as nearer.
        rehosting = self.random.choice([0.1, 1.5])
        doubt = [
            0 if trip in made else 0.3 if self.relaxed.get(trip, 0) > 0.01 else rehosting if trip[:2] in served else 1.5
            for trip in trips
        ]
        nearest = np.argsort(kind(focus) + doubt * self.random.random(len(trips)))[: round(self.sizes[kind])]
        free = {leg for number in nearest for leg in (trips[number], self.problem.truck_of(trips[number]))}
        columns = len(self.model.arrays.costs)
        if budget.iterations is None:
            budget = budget.at_most(max(0.5, STEP_SECONDS_A_THOUSAND_COLUMNS * min(columns, LARGE) / 1000))
        else:
            budget = replace(budget, iterations=STEP_NODES)
        keeping, gap = (self.plan, 1e-4) if columns > LARGE else (None, 5e-4)
        found, bound = self.model.solve(budget, made, free - {self.barred}, gap=gap, keeping=keeping)
        is_settled = not budget.spent and (budget.iterations is None or bound > self.cost * 0.99)
        self.sizes[kind] = min(len(trips), max(10, self.sizes[kind] * (1.12 if is_settled else 0.75)))
        return found

    def _days(self, focus: Trip) -> np.ndarray:
        return np.abs(self.day - focus.day - self.random.uniform(-0.5, 0.5))

    def _sites(self, focus: Trip) -> np.ndarray:
        rank = np.argsort(np.argsort(self.problem.travel.minutes[focus.site], kind="stable"))
        return rank[self.site] / 3

    def _both(self, focus: Trip) -> np.ndarray:
        return np.hypot(self._days(focus), self._sites(focus))
