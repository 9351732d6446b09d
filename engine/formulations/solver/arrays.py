"""A PuLP model as plain arrays. Variables are known by position, so their names cannot clash."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pulp
from numpy.typing import NDArray
from scipy import sparse

from engine.formulations.model import Model
from engine.models.budget import Budget

Vector = NDArray[np.float64]
Columns = NDArray[np.intp]
Start = tuple[Columns, Vector]
"""Some columns of a solution, and their values."""
# Solvers work to 1e-6 or so on their own scaling, and CBC prints eight digits.
TOLERANCE = 1e-5


@dataclass(frozen=True)
class Request:
    """A request holds the options for one run of a solver."""

    budget: Budget
    gap: float
    start: Start | None
    lean: bool
    """For a small subproblem with a good start, on which the solver's own heuristics only cost time."""


@dataclass(frozen=True, eq=False)
class Arrays:
    """This holds the model: minimise costs·x + constant, with x and matrix·x between their lowest and highest."""

    variables: list[pulp.LpVariable]
    costs: Vector
    constant: float
    lowest: Vector
    highest: Vector
    is_integer: NDArray[np.bool_]
    matrix: sparse.csr_array
    row_lowest: Vector
    row_highest: Vector

    @property
    def is_contradictory(self) -> bool:
        """Whether an empty row or a variable's bounds cannot hold. Solvers differ on such models."""
        empty = np.diff(self.matrix.indptr) == 0
        false = empty & ((self.row_lowest > 1e-9) | (self.row_highest < -1e-9))
        return bool(false.any() or (self.lowest > self.highest).any())

    def columns(self, variables: Iterable[pulp.LpVariable]) -> Columns:
        """Return the positions of the variables."""
        position = {id(variable): column for column, variable in enumerate(self.variables)}
        return np.array([position[id(variable)] for variable in variables], dtype=np.intp)

    def fixing(self, columns: Columns, values: Vector) -> "Arrays":
        """Return a copy with some columns fixed at the given values."""
        lowest, highest = self.lowest.copy(), self.highest.copy()
        lowest[columns], highest[columns] = np.maximum(lowest[columns], values), np.minimum(highest[columns], values)
        return replace(self, lowest=lowest, highest=highest)

    def with_integer(self, columns: Columns, is_integer: bool) -> "Arrays":
        """Return a copy in which some columns are integer, or continuous."""
        flags = self.is_integer.copy()
        flags[columns] = is_integer
        return replace(self, is_integer=flags)

    def vector(self, values: Mapping[pulp.LpVariable, float]) -> Vector:
        """Return the values in column order, with 0 for variables that are left out."""
        by_identity = {id(variable): value for variable, value in values.items()}
        return np.array([by_identity.get(id(variable), 0.0) for variable in self.variables], dtype=float)

    def admits(self, values: Vector) -> bool:
        """Return whether the values satisfy the model. A solver that is stopped early may return some that do not."""
        sums, slack = self.matrix @ values, TOLERANCE * (1 + abs(self.matrix) @ (np.abs(values) + 0.1))
        margin = TOLERANCE * (1 + np.abs(values))
        return bool(
            ((sums >= self.row_lowest - slack) & (sums <= self.row_highest + slack)).all()
            and ((values >= self.lowest - margin) & (values <= self.highest + margin)).all()
            and (np.abs(values - values.round())[self.is_integer] < 1e-4).all()
        )


def arrays_of(model: Model, *, relax: bool) -> Arrays:
    """Convert a model to arrays, dropping integrality if `relax`."""
    variables = model.made_variables
    position = {id(variable): column for column, variable in enumerate(variables)}
    rows = model.constraints()
    columns, weights, starts = [], [], [0]
    for row in rows:
        for variable, weight in row.items():
            if weight:
                columns.append(position[id(variable)])
                weights.append(weight)
        starts.append(len(columns))
    objective = model.objective or pulp.LpAffineExpression()
    costs = np.zeros(len(variables))
    for variable, cost in objective.items():
        costs[position[id(variable)]] = cost
    senses, limits = np.array([row.sense for row in rows]), -np.array([row.constant for row in rows], dtype=float)
    return Arrays(
        variables=variables,
        costs=costs,
        constant=float(objective.constant),
        lowest=np.array([-math.inf if v.lowBound is None else v.lowBound for v in variables], dtype=float),
        highest=np.array([math.inf if v.upBound is None else v.upBound for v in variables], dtype=float),
        is_integer=np.array([v.cat == pulp.LpInteger and not relax for v in variables], dtype=bool),
        matrix=sparse.csr_array((weights, columns, starts), shape=(len(rows), len(variables)), dtype=float),
        row_lowest=np.where(senses == pulp.LpConstraintLE, -math.inf, limits),
        row_highest=np.where(senses == pulp.LpConstraintGE, math.inf, limits),
    )
