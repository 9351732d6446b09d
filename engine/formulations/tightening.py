"""Solve a relaxation again and again, each time adding the constraints that its solution breaks."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping

import pulp

from engine.formulations import solver
from engine.formulations.model import Model
from engine.formulations.solver import Solved
from engine.models.budget import Budget

Cuts = Callable[[Budget], Iterable[pulp.LpConstraint]]
# Linear rounds give way to branching once this many in a row have gained almost nothing.
MOST_IDLE_ROUNDS = 8
MOST_COUNTED_ROUNDS = 100


def linear_rounds(model: Model, cuts: Cuts, budget: Budget, default: str = "cbc") -> float:
    """Returns the bound reached with integrality dropped."""
    bound, idle = -math.inf, 0
    while idle < MOST_IDLE_ROUNDS:
        solved = solver.solve(model, budget, relax=True, default=default)
        idle = idle + 1 if solved.bound <= bound + 2e-5 * abs(solved.bound) else 0
        bound = max(bound, solved.bound)
        budget.report(None)
        if solved.objective is None or not _add(model, cuts(budget)):
            break
    return bound


def whole_rounds(
    model: Model,
    cuts: Cuts,
    budget: Budget,
    start: Callable[[], Mapping[pulp.LpVariable, float] | None] = lambda: None,
    default: str = "cbc",
) -> Iterator[Solved]:
    """Yields each round's outcome while its solution is in the variables. Ends when no cut is left to add."""
    rounds = 0
    while budget.iterations is None or rounds < MOST_COUNTED_ROUNDS:
        solved = solver.solve(model, budget, start=start(), default=default)
        rounds += 1
        yield solved
        if solved.objective is None or not _add(model, cuts(budget)):
            return


def _add(model: Model, cuts: Iterable[pulp.LpConstraint]) -> int:
    found = list(cuts)
    for cut in found:
        model.require(cut)
    return len(found)
