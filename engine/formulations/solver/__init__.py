"""Solve a PuLP model on CBC or HiGHS, within a budget, and say only what is really known.

PuLP's own wrappers report "Optimal" after a time limit, cannot be cancelled and give no bound. So the model is
handed over as arrays, and each solution is checked against them before it is believed.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pulp

from engine.formulations.model import Model
from engine.formulations.solver import cbc
from engine.formulations.solver.arrays import Arrays, Request, Start, Vector, arrays_of
from engine.models.budget import Budget

# Half of the gap within which a result is called optimal.
GAP = 5e-5
Cuts = Callable[[Budget], Iterable[pulp.LpConstraint]]
# Linear rounds give way to branching once this many in a row have gained almost nothing.
MOST_IDLE_ROUNDS = 8
MOST_COUNTED_ROUNDS = 100


@dataclass(frozen=True)
class Solved:
    """This holds the objective and the lower bound that a solve reached."""

    objective: float | None = None
    """The objective of the solution now in the model's variables, or None if there is none."""
    bound: float = -math.inf
    """No solution is lower. Infinite when the model is proved to have none."""

    @property
    def infeasible(self) -> bool:
        """Whether the model is proved to have no solution."""
        return self.bound == math.inf


def solve(
    model: Model,
    budget: Budget,
    *,
    relax: bool = False,
    start: Mapping[pulp.LpVariable, float] | None = None,
    gap: float = GAP,
    default: str = "cbc",
) -> Solved:
    """Minimise, on the budget's solver or else on `default`. Counted iterations limit the branching nodes.

    `relax` drops integrality. `start` gives the integer variables of a solution; those left out are 0.
    """
    assert model.sense == pulp.LpMinimize
    if budget.spent:
        return Solved()
    arrays = arrays_of(model, relax=relax)
    hint = (
        None if start is None or relax else (np.flatnonzero(arrays.is_integer), arrays.vector(start)[arrays.is_integer])
    )
    values, bound = solve_arrays(arrays, budget, start=hint, gap=gap, default=default)
    if values is None:
        return Solved(bound=bound)
    objective = float(arrays.costs @ values) + arrays.constant
    values[arrays.is_integer] = values[arrays.is_integer].round()
    for variable, value in zip(arrays.variables, values.tolist(), strict=True):
        variable.varValue = value
    return Solved(objective, bound)


def solve_arrays(
    arrays: Arrays,
    budget: Budget,
    *,
    start: Start | None = None,
    gap: float = GAP,
    default: str = "cbc",
    lean: bool = False,
) -> tuple[Vector | None, float]:
    """A checked solution, if there is one, and the bound. It touches no PuLP object, so threads may share a model."""
    if budget.spent:
        return None, -math.inf
    if arrays.is_contradictory:
        return None, math.inf
    if not arrays.variables:
        return np.zeros(0), arrays.constant
    if (budget.solver or default) == "cbc" and cbc.is_usable():
        from engine.formulations.solver.cbc import run
    else:
        from engine.formulations.solver.highs import run
    values, bound = run(arrays, Request(budget, gap, start, lean))
    if values is None or not arrays.admits(values):
        return None, bound + arrays.constant
    return values, min(bound, float(arrays.costs @ values)) + arrays.constant


def linear_rounds(model: Model, cuts: Cuts, budget: Budget, default: str = "cbc") -> float:
    """Solve the linear relaxation and add violated cuts until the bound stalls, and return that bound."""
    bound, idle = -math.inf, 0
    while idle < MOST_IDLE_ROUNDS:
        solved = solve(model, budget, relax=True, default=default)
        idle = idle + 1 if solved.bound <= bound + 2e-5 * abs(solved.bound) else 0
        bound = max(bound, solved.bound)
        budget.report(None)
        if solved.objective is None or not _add(model, cuts(budget)):
            break
    return bound


def integer_rounds(
    model: Model,
    cuts: Cuts,
    budget: Budget,
    start: Callable[[], Mapping[pulp.LpVariable, float] | None] = lambda: None,
    default: str = "cbc",
) -> Iterator[Solved]:
    """Solve the integer model and add cuts until none is violated, yielding while each solution is current."""
    rounds = 0
    while budget.iterations is None or rounds < MOST_COUNTED_ROUNDS:
        solved = solve(model, budget, start=start(), default=default)
        rounds += 1
        yield solved
        if solved.objective is None or not _add(model, cuts(budget)):
            return


def _add(model: Model, cuts: Iterable[pulp.LpConstraint]) -> int:
    found = list(cuts)
    for cut in found:
        model.require(cut)
    return len(found)
