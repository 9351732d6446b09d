"""A bound for stage 1, for cases on which its model is slow: the Lagrangian relaxation, by subgradient steps.

Give each hospital h a price u(h), and drop the budget and the rule that exactly one centre serves it. Then

    Σ_h u(h) + Σ_j min(0, opening(j) + Σ_h min(0, emergency(h, j) - u(h)))

is at most the cost of any plan, whatever the prices. A site that is always open counts even where it does not pay.
"""

from collections.abc import Iterator

import numpy as np

from engine.models.budget import Budget
from engine.models.coverage.location import Banks, useful_pairs
from engine.models.coverage.problem import CoverageProblem

ROUNDS, STEPS_A_ROUND = 14, 50
STEP_DECAY = 0.6


def rising_bounds(problem: CoverageProblem, known_cost: float, budget: Budget) -> Iterator[tuple[float, Banks]]:
    """Yield, after each round, the best bound so far and the sites that open at its prices.

    The cost of a known plan, `known_cost`, sizes the steps.
    """
    hospital, site = np.nonzero(useful_pairs(problem))
    cost, count = problem.emergency_cost[hospital, site], len(problem)
    prices = best_prices = np.zeros(count)
    best, banks = -np.inf, Banks()
    for step_size in 2 * STEP_DECAY ** np.arange(ROUNDS):
        prices = best_prices
        for _ in range(STEPS_A_ROUND):
            if budget.spent:
                break
            margins = np.minimum(cost - prices[hospital], 0)
            balance = problem.opening_cost + np.bincount(site, margins, count)
            is_open = problem.always_open | (problem.candidates & (balance < 0))
            if (bound := float(prices.sum() + balance[is_open].sum())) > best:
                best, best_prices, banks = bound, prices, tuple(np.flatnonzero(is_open).tolist())
            subgradient = problem.is_hospital - np.bincount(hospital[(margins < 0) & is_open[site]], minlength=count)
            prices = prices + subgradient * (step_size * (known_cost - bound) / max(1, subgradient @ subgradient))
        yield best, banks
