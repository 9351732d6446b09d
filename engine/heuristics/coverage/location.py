"""Choose distribution centres greedily, then improve them by opening, closing or moving one at a time."""

import math

import numpy as np

from engine.models.budget import Budget
from engine.models.coverage.location import Banks, affordable, location_cost, opening_savings, service_costs
from engine.models.coverage.problem import CoverageProblem
from engine.models.siting import Numbers, limit, tolerant


def greedy_banks(problem: CoverageProblem) -> Banks:
    """Every hospital must have a choice. The set reaches them all, but may be over the budget."""
    covers = [_pruned(problem, covering(problem, (), prices)) for prices in (problem.setup_cost, problem.opening_cost)]
    return min((_extended(problem, banks) for banks in covers), key=lambda banks: location_cost(problem, banks))


def covering(problem: CoverageProblem, given: Banks, prices: Numbers) -> list[int]:
    """The given sites, and then those that reach most of the remaining hospitals for their price."""
    banks = sorted({*given, *np.flatnonzero(problem.always_open).tolist()})
    waiting = problem.is_hospital & ~problem.choices[:, banks].any(axis=1)
    while waiting.any():
        banks.append(int((problem.choices[waiting].sum(axis=0) / (prices + 1e-9)).argmax()))
        waiting &= ~problem.choices[:, banks[-1]]
    return banks


def _pruned(problem: CoverageProblem, banks: list[int]) -> Banks:
    """Later picks can make an earlier one needless."""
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
    """A hospital's two cheapest centres are all that is needed to price every change."""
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
