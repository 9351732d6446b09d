"""Improve a week's plan by solving for a few days, or a few sites, while the other trips stay as they are."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from engine.formulations.week.model import WeekModel
from engine.models.budget import Budget
from engine.models.week.plan import Plan, Trip

STEP_SECONDS_A_THOUSAND_COLUMNS = 0.25
STEP_NODES = 100
FIRST_SIZE = 60


class Neighbourhoods:
    """Each kind grows while its questions are settled in time, and shrinks when they are not."""

    def __init__(self, model: WeekModel, relaxed: Mapping[Trip, float], seed: tuple[int, int]) -> None:
        self.model, self.problem, self.random = model, model.problem, np.random.default_rng(seed)
        self.relaxed = relaxed
        """It may be filled in later, by another thread."""
        self.day, self.site, self.source = np.array(model.trips).reshape(-1, 3).T
        self.sizes: dict[Callable[[], np.ndarray], float] = dict.fromkeys(
            (self._days, self._sites, self._both), FIRST_SIZE
        )

    def step(self, plan: Plan, cost: float, budget: Budget) -> Plan | None:
        kind = list(self.sizes)[self.random.integers(len(self.sizes))]
        is_made = np.array([trip in plan.trips for trip in self.model.trips], dtype=bool)
        promise = np.array([self.relaxed.get(trip, 0.0) for trip in self.model.trips])
        # Trips that the plan or the relaxation makes are the likeliest to matter, so they count as nearer.
        doubt = np.where(is_made, 0, np.where(promise > 0.01, 0.3, 1.5)) * self.random.random(len(is_made))
        nearest = np.argsort(kind() + doubt, kind="stable")[: round(self.sizes[kind])]
        free = {self.model.trips[number] for number in nearest}
        free |= {self.problem.truck_of(trip) for trip in free}
        if budget.iterations is None:
            budget = budget.at_most(max(1, STEP_SECONDS_A_THOUSAND_COLUMNS * len(self.model.arrays.costs) / 1000))
        else:
            budget = replace(budget, iterations=STEP_NODES)
        found, bound = self.model.solve(budget, plan.trips, free, gap=5e-4)
        is_settled = math.isfinite(bound) and not budget.spent and (budget.iterations is None or bound > cost * 0.99)
        self.sizes[kind] = min(len(is_made), max(10, self.sizes[kind] * (1.12 if is_settled else 0.7)))
        return found

    def _days(self) -> np.ndarray:
        return np.abs(self.day - self.random.uniform(0.5, self.problem.days[-1] + 0.5))

    def _sites(self) -> np.ndarray:
        minutes = self.problem.travel.minutes
        rank = np.argsort(np.argsort(minutes[self.random.choice(self.site)], kind="stable"))
        return rank[self.site] / 3

    def _both(self) -> np.ndarray:
        return np.hypot(self._days(), self._sites())
