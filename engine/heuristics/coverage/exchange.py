"""Improve a set of distribution centres by opening, closing or moving one at a time."""

import math

import numpy as np

from engine.models.budget import Budget
from engine.models.coverage.location import Banks, location_cost, opening_savings, service_costs
from engine.models.coverage.problem import CoverageProblem
from engine.models.siting import Numbers, limit, tolerant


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
