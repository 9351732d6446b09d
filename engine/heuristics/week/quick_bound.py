"""A lower bound that needs no model and no solver, for runs too short for the linear relaxation."""

import numpy as np

from engine.heuristics.week.priced_limits import Limits, PricedLimits, cells_of
from engine.models.budget import Budget
from engine.models.week.problem import WeekProblem

STEPS = 200
# After this many steps with no better bound, the steps get shorter.
PATIENCE, SHRINK = 10, 0.6
# Beyond this, a single step could outlast a short time limit.
MOST_CELLS = 1_000_000


def quick_bound(problem: WeekProblem, cost: float, budget: Budget) -> float:
    """Subgradient steps, each half made of the last and aimed at a known plan's `cost`. No plan costs less than 0."""
    if budget.spent or cells_of(problem) > MOST_CELLS:
        return 0.0
    relaxation = PricedLimits(problem)
    prices, scales = relaxation.first_prices(), relaxation.scales()
    best, stride, stalled, direction = -np.inf, 1.0, 0, None
    for _ in range(STEPS):
        bound, overshoot = relaxation.at(prices)
        best, stalled = (bound, 0) if bound > best else (best, stalled + 1)
        if stalled == PATIENCE:
            stride, stalled = stride * SHRINK, 0
        slope = [np.where(at > 0, over, np.maximum(over, 0)) for at, over in zip(prices, overshoot, strict=True)]
        steepness = sum(np.sum(scale * part**2) for scale, part in zip(scales, slope, strict=True))
        if budget.spent or bound >= cost or not steepness:
            break
        direction = [(old + new) / 2 for old, new in zip(direction or slope, slope, strict=True)]
        length = stride * (cost - bound) / steepness
        moves = zip(prices, scales, direction, strict=True)
        prices = Limits(*(np.maximum(at + length * scale * way, 0) for at, scale, way in moves))
    return max(0.0, best)
