"""Column generation over the banks' catchments, on HiGHS, which can go on from its last basis.

The bound is never the master's objective. It is the Lagrangian bound, which is worked out here from the row prices
and holds for any prices at all, so it may be taken at any round and does not rest on the solver's accuracy.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pulp
from numpy.typing import NDArray
from scipy import sparse

from engine.formulations.model import Term
from engine.formulations.network.banks import Banks
from engine.formulations.network.catchments import Catchments
from engine.formulations.solver.arrays import Arrays, Columns, arrays_of
from engine.formulations.solver.highs import highs_model
from engine.models.budget import Budget
from engine.models.siting import Numbers

# Catchments are priced at this blend of the best prices so far with the master's, which swing widely (Wentges 1997).
SMOOTHING = 0.85
MOST_NEW_CATCHMENTS, MOST_NEW_VARIABLES = 20, 150
MOST_IDLE_SOLVES = 10
PENALTY_GROWTH = 1.05
SECONDS_BETWEEN_LOOKS = 1.0
RAY_DISTANCES = (1e3, 1e5, 1e7, 1e9, 1e11)
Status = highspy.HighsModelStatus
PRIMAL_SIMPLEX, DUAL_SIMPLEX = 4, 1
TOLERANCE = 1e-6
# The idle count of a row or column that is never dropped.
LASTING = -math.inf


@dataclass(frozen=True)
class Link:
    """A link requires that `term` is at least the sum of `weights` over the pairs that a plan uses."""

    term: Term
    weights: Numbers


class Master:
    """The linear relaxation of the banks' model, in which each hub takes a blend of the catchments found so far.

    Rows and columns are both vectors over the model's variables, then the pairs, then the hubs' catchments, and HiGHS
    holds their products. A column is one variable or one catchment. Those that stay idle are dropped, as are cuts.
    """

    def __init__(self, banks: Banks, catchments: Catchments, links: Iterable[Link], counts: Sequence[Term]) -> None:
        hospitals, none = banks.problem.hospitals, np.zeros(0)
        # No plan leaves a hospital unserved. The master may, at a rising penalty that keeps the early prices sensible.
        unserved = {hospital: banks.model.variable(0) for hospital in hospitals}
        self._penalties = catchments.least_prices()[hospitals]
        self.catchments, self.arrays = catchments, arrays_of(banks.model, relax=True)
        arrays, zeros = self.arrays, np.zeros(len(banks.hub))
        self._position = {id(variable): column for column, variable in enumerate(arrays.variables)}
        self._hubs, self._unserved = arrays.columns(banks.hub.values()), arrays.columns(unserved.values())
        self._pairs = slice(len(arrays.costs), len(arrays.costs) + len(catchments))
        self._size = self._pairs.stop + len(banks.hub)
        self._units = sparse.eye_array(self._size, format="csc")
        self._rows, self._columns = sparse.csr_array((0, self._size)), sparse.csc_array((self._size, 0))
        self._lowest = self._highest = self._prices = self._row_idle = self._idle = self._solution = none
        self.bound, self.objective, self.is_solved = -math.inf, math.inf, False
        nothing = Arrays([], none, arrays.constant, none, none, none > 0, sparse.csr_array((0, 0)), none, none)
        # HiGHS's stubs leave out the calls for its basis and its ray.
        self.highs: Any = highs_model(nothing)
        self.highs.setOptionValue("presolve", "off")

        units = self._units.tocsr()
        self._add_rows(units[self._pairs.stop :] - units[self._hubs], zeros, zeros, LASTING)
        self._counts = len(self._hubs) + np.arange(len(counts))
        self._add_links([Link(count, np.zeros(len(catchments))) for count in counts], LASTING)
        served = [Link(1 - banks.holds(h) - unserved[h], 1.0 * (catchments.hospital == h)) for h in hospitals]
        self._add_links(served, LASTING, equal=True)
        self._add_links(links, LASTING)
        self._add_rows(arrays.matrix @ units[: self._pairs.start], arrays.row_lowest, arrays.row_highest, LASTING)
        self._add_columns(self._units[:, self._unserved], self._penalties, np.inf, LASTING)
        empty, costs = catchments.best(np.full(len(catchments), -np.inf))
        self._add_columns(self._as_columns(empty), costs, np.inf, LASTING)
        self._restore_variables()

    def add_cuts(self, cuts: Iterable[Link]) -> int:
        """Add rows that may be dropped once they stop binding, and return their number."""
        self.highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)
        return self._add_links(cuts, 0)

    def limit_counts(self, lowest: Numbers, highest: Numbers) -> None:
        """Keep the counts between these limits. From now on, `bound` is only for the plans that do."""
        self._lowest[self._counts], self._highest[self._counts] = lowest, highest
        for row, least, most in zip(self._counts.tolist(), lowest, highest, strict=True):
            self.highs.changeRowBounds(row, least, most)
        self.highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)
        self.bound = -math.inf
        if self._prices.any():
            self._price(self._prices)

    def step(self, budget: Budget) -> None:
        """Solve, raise the bound and add better columns."""
        status = self._solve(budget)
        if status not in (Status.kOptimal, Status.kTimeLimit):
            # A new cut or limit may need a variable that was dropped, and an old basis may have lost its accuracy.
            self._restore_variables()
            if status != Status.kInfeasible:
                self.highs.clearSolver()
            self.highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)
            status = self._solve(budget)
        self.is_solved = status == Status.kOptimal
        if status == Status.kInfeasible:
            self._follow_ray()
        if not self.is_solved:
            return
        solution, self.objective = self.highs.getSolution(), self.highs.getInfo().objective_function_value
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        self._solution, paid = self._columns @ values, self._rows.T @ duals
        # HiGHS lists a basic column by its position, and a basic row by -1 less its position.
        basic = self.highs.getBasicVariables()[1]
        self._idle = _counted(self._idle, ~np.isin(np.arange(len(values)), basic) & (values == 0))
        self._row_idle = _counted(self._row_idle, np.isin(-1 - np.arange(len(duals)), basic))
        self._add_catchments(duals, paid)
        savings = np.where(self._is_absent(), paid[: self._pairs.start] - self.arrays.costs, 0)
        self._add_variables(_largest(savings, MOST_NEW_VARIABLES))
        self._raise_penalties(np.flatnonzero(values[: len(self._unserved)] > TOLERANCE))
        self._drop_idle()
        self.highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)

    @property
    def serves_all(self) -> bool:
        """Whether the last solution paid no penalty."""
        return bool(self._solution[self._unserved].max(initial=0) <= TOLERANCE)

    def read(self) -> Numbers:
        """Put the last solution in the model's variables, and return how far it uses each pair."""
        for variable, value in zip(self.arrays.variables, self._solution.tolist(), strict=False):
            variable.varValue = value
        return self._solution[self._pairs]

    def _solve(self, budget: Budget) -> highspy.HighsModelStatus:
        """Run HiGHS, pausing now and then to look for a Stop. It counts its time limit over all its runs."""
        status = Status.kTimeLimit
        while status == Status.kTimeLimit and not budget.spent:
            self.highs.setOptionValue(
                "time_limit", self.highs.getRunTime() + budget.at_most(SECONDS_BETWEEN_LOOKS).seconds_left
            )
            self.highs.run()
            status = self.highs.getModelStatus()
        return status

    def _add_catchments(self, duals: Numbers, paid: Numbers) -> None:
        for smoothing in (SMOOTHING, SMOOTHING / 2, 0) if math.isfinite(self.bound) else (0,):
            found, costs = self._price(smoothing * self._prices + (1 - smoothing) * duals)
            if len(better := _largest(paid @ found - costs, MOST_NEW_CATCHMENTS)):
                self._add_columns(found[:, better], costs[better], np.inf, 0)
                return

    def _price(self, prices: Numbers) -> tuple[sparse.csc_array, Numbers]:
        """Find the best catchments at these row prices, and keep the prices if their bound is the best."""
        bound, found, costs = self._lagrangian(prices)
        if bound > self.bound:
            self.bound, self._prices = bound, prices
        return self._as_columns(found), costs

    def _follow_ray(self) -> None:
        """HiGHS's word that there is no solution is no proof, but prices far along its ray give a bound as high."""
        _, has_ray, ray = self.highs.getDualRay()
        for distance in RAY_DISTANCES if has_ray and ray.any() else ():
            self.bound = max(self.bound, self._lagrangian(self._prices + distance * ray / np.abs(ray).max())[0])

    def _lagrangian(self, prices: Numbers) -> tuple[float, sparse.csc_array, Numbers]:
        """The bound that these row prices prove, with each bank's best catchment and its cost."""
        arrays = self.arrays
        prices = np.where(np.isfinite(np.where(prices > 0, self._lowest, self._highest)), prices, 0)
        # Each hub is charged for its best catchment below, so the rows that give it one need no price.
        prices[: len(self._hubs)] = 0
        paid = self._rows.T @ prices
        found, costs = self.catchments.best(paid[self._pairs])
        reduced = arrays.costs - paid[: self._pairs.start]
        reduced[self._hubs] += costs - paid[self._pairs] @ found
        # A variable with no upper limit is always in the master, so its reduced cost is below 0 only by rounding.
        reduced[np.isinf(arrays.highest) & (reduced > -TOLERANCE) & (reduced < 0)] = 0
        least = _least(prices, self._lowest, self._highest) + _least(reduced, arrays.lowest, arrays.highest)
        return arrays.constant + least, found, costs

    def _raise_penalties(self, hospitals: Columns) -> None:
        self._penalties[hospitals] += (PENALTY_GROWTH - 1) * (self._penalties[hospitals] + self._penalties.mean() + 1)
        self.highs.changeColsCost(len(hospitals), hospitals, self._penalties[hospitals])

    def _add_links(self, links: Iterable[Link], idle: float, *, equal: bool = False) -> int:
        rows, sides = [], []
        for link in links:
            term, row = pulp.lpSum([link.term]), np.zeros((1, self._size))
            row[0, [self._position[id(variable)] for variable in term]] = list(term.values())
            row[0, self._pairs] = -link.weights
            rows.append(sparse.csr_array(row))
            sides.append(-term.constant)
        if rows:
            lowest = np.array(sides, dtype=float)
            self._add_rows(sparse.vstack(rows, format="csr"), lowest, lowest + (0 if equal else np.inf), idle)
        return len(rows)

    def _add_rows(self, rows: sparse.csr_array, lowest: Numbers, highest: Numbers, idle: float) -> None:
        new = (rows @ self._columns).tocsr()
        self.highs.addRows(len(lowest), lowest, highest, new.nnz, new.indptr[:-1], new.indices, new.data)
        self._rows = sparse.vstack([self._rows, rows], format="csr")
        self._lowest, self._highest = np.append(self._lowest, lowest), np.append(self._highest, highest)
        self._prices = np.append(self._prices, np.zeros(len(lowest)))
        self._row_idle = np.append(self._row_idle, np.full(len(lowest), idle))

    def _as_columns(self, found: sparse.csc_array) -> sparse.csc_array:
        no_variables = sparse.csc_array((self._pairs.start, len(self._hubs)))
        return sparse.vstack([no_variables, found, sparse.eye_array(len(self._hubs), format="csc")], format="csc")

    def _add_columns(
        self, columns: sparse.csc_array, costs: Numbers, highest: Numbers | float, idle: Numbers | float
    ) -> None:
        new, zeros = (self._rows @ columns).tocsc(), np.zeros(len(costs))
        self.highs.addCols(len(costs), costs, zeros, zeros + highest, new.nnz, new.indptr[:-1], new.indices, new.data)
        self._columns = sparse.hstack([self._columns, columns], format="csc")
        self._idle = np.append(self._idle, zeros + idle)

    def _is_absent(self) -> NDArray[np.bool_]:
        return np.asarray(self._columns.sum(axis=1)[: self._pairs.start] == 0)

    def _add_variables(self, chosen: Columns) -> None:
        if len(chosen):
            highest = self.arrays.highest[chosen]
            idle = np.where(np.isinf(highest), LASTING, 0)
            self._add_columns(self._units[:, chosen], self.arrays.costs[chosen], highest, idle)

    def _restore_variables(self) -> None:
        self._add_variables(np.flatnonzero(self._is_absent()))

    def _drop_idle(self) -> None:
        if (self._idle > 2 * MOST_IDLE_SOLVES).any():
            kept = self._idle <= MOST_IDLE_SOLVES
            self.highs.deleteCols(int((~kept).sum()), np.flatnonzero(~kept))
            self._columns, self._idle = self._columns[:, kept], self._idle[kept]
        row_idle = np.where(np.abs(self._prices) > 1e-3, 0, self._row_idle)
        if (row_idle > 2 * MOST_IDLE_SOLVES).any():
            kept = row_idle <= MOST_IDLE_SOLVES
            self.highs.deleteRows(int((~kept).sum()), np.flatnonzero(~kept))
            self._rows, self._lowest, self._highest = self._rows[kept], self._lowest[kept], self._highest[kept]
            self._prices, self._row_idle = self._prices[kept], self._row_idle[kept]


def _counted(counts: Numbers, is_idle: NDArray[np.bool_]) -> Numbers:
    """Count one more idle solve in a row, or start again."""
    return np.where(is_idle, counts + 1, np.minimum(counts, 0))


def _largest(savings: Numbers, most: int) -> Columns:
    """The positions of the largest savings."""
    order = np.argsort(-savings, kind="stable")[:most]
    return order[savings[order] > TOLERANCE]


def _least(weights: Numbers, lowest: Numbers, highest: Numbers) -> float:
    """The least that the weighted sum of values between these limits can be."""
    used = weights != 0
    return float((weights[used] * np.where(weights > 0, lowest, highest)[used]).sum())
