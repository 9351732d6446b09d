"""Choose distribution centres greedily, then improve them by opening, closing or moving one at a time."""

import math

import numpy as np

from engine.models.budget import Budget
from engine.models.coverage.location import Banks, affordable, location_cost, opening_savings, service_costs
from engine.models.coverage.problem import CoverageProblem
from engine.models.siting import Numbers, limit, tolerant


def greedy_banks(problem: CoverageProblem) -> Banks:
    """Choose centres that reach every hospital, though perhaps over the budget. Each hospital must have a candidate."""
    covers = [_pruned(problem, covering(problem, (), prices)) for prices in (problem.setup_cost, problem.opening_cost)]
    return min((_extended(problem, banks) for banks in covers), key=lambda banks: location_cost(problem, banks))


def covering(problem: CoverageProblem, given: Banks, prices: Numbers) -> list[int]:
    """Extend the given sites until all hospitals are reached, each time by the site that reaches most for its price."""
    banks = sorted({*given, *np.flatnonzero(problem.always_open).tolist()})
    uncovered = problem.is_hospital & ~problem.choices[:, banks].any(axis=1)
    while uncovered.any():
        banks.append(int((problem.choices[uncovered].sum(axis=0) / (prices + 1e-9)).argmax()))
        uncovered &= ~problem.choices[:, banks[-1]]
    return banks


def _pruned(problem: CoverageProblem, banks: list[int]) -> Banks:
    """Drop each centre that the others make needless."""
    reach = problem.choices[problem.hospitals]
    offers, kept = reach[:, banks].sum(axis=1), []
    for bank in banks:
        if problem.always_open[bank] or (offers[reach[:, bank]] == 1).any():
            kept.append(bank)
        else:
            offers -= reach[:, bank]
    return tuple(kept)


def _extended(problem: CoverageProblem, banks: Banks) -> Banks:
    """Open further sites while one saves more in emergency trips than it costs."""
    costs = service_costs(problem)
    while True:
        paid = costs[:, list(banks)].min(axis=1)
        gains = opening_savings(problem, costs, paid)
        best = int(gains.argmax())
        if gains[best] <= 0 or not affordable(problem, (*banks, best)):
            return tuple(sorted(banks))
        banks = (*banks, best)


def improved(problem: CoverageProblem, banks: Banks, budget: Budget) -> Banks:
    """Make the best change until none saves. A set that breaks a rule is left as it is."""
    costs, total = service_costs(problem), location_cost(problem, banks)
    while math.isfinite(total) and not budget.spent:
        saving, changed = _best_change(problem, costs, banks)
        if saving <= 1e-9 * total:
            break
        banks, total = changed, total - saving
    return banks


def _best_change(problem: CoverageProblem, costs: Numbers, banks: Banks) -> tuple[float, Banks]:
    """Return the largest saving from opening, closing or moving one centre, and the centres after that change.

    Each hospital's two cheapest centres are enough to price every change.
    """
    offers = np.c_[costs[:, list(banks)], np.full(len(costs), np.inf)]
    serving, (paid, next_best) = offers.argmin(axis=1), np.partition(offers, 1, axis=1)[:, :2].T
    spare = tolerant(limit(problem.settings.budget)) - problem.setup_cost[list(banks)].sum()
    by_opening = opening_savings(problem, costs, paid)
    by_opening[~problem.candidates] = by_opening[list(banks)] = -np.inf

    def opening(savings: Numbers, room: float, beside: Banks) -> tuple[float, Banks]:
        savings = np.where(problem.setup_cost <= room, savings, -np.inf)
        return float(savings.max()), tuple(sorted((*beside, int(savings.argmax()))))

    changes = [opening(by_opening, spare, banks)]
    for place, bank in enumerate(banks):
        if problem.always_open[bank]:
            continue
        own, others = serving == place, tuple(other for other in banks if other != bank)
        changes.append((problem.opening_cost[bank] - (next_best[own] - paid[own]).sum(), others))
        lost = (costs[own].clip(paid[own, None], next_best[own, None]) - paid[own, None]).sum(axis=0)
        changes.append(
            opening(by_opening + problem.opening_cost[bank] - lost, spare + problem.setup_cost[bank], others)
        )
    return max(changes)
