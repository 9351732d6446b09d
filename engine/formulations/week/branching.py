"""A lower bound for the week by best-first branching on its linear relaxation.

The relaxation mixes a few whole timetables, such as trucks on odd days with trucks on even days. A solver spends its
time on cuts, on plans and on single pick-ups, which part those mixtures only slowly. Here the node with the least
bound is always split, mostly on whether a truck goes or a site is served. The variable is chosen by pseudocosts that
start from strong branching (Achterberg, Koch and Martin 2005).
"""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import highspy
import numpy as np

from engine.formulations.solver.arrays import Vector
from engine.formulations.solver.highs import Status, highs_model
from engine.formulations.week.model import WeekModel
from engine.models.budget import Budget

# At most this many variables are tried at one node.
MOST_TRIED = 4
# A variable that was never tried is expected to gain this share of the root's bound for each unit that it moves.
TRUCK_GAIN, VISIT_GAIN, OTHER_GAIN = 0.03, 0.007, 1e-5
# The simplex method pauses after so many iterations, to see whether it must stop. A callback would wait for the
# interpreter lock at every iteration.
ITERATIONS_A_PAUSE = 1000
DEVEX_PRICING = 1


@dataclass(order=True)
class _Node:
    """A part of the plans, with the relaxation's solution for it. The arrays cover the integer columns."""

    bound: float
    lowest: Vector = field(compare=False)
    highest: Vector = field(compare=False)
    values: Vector | None = field(default=None, compare=False)
    """This is None if the relaxation has no solution, or if the solver failed."""
    basis: highspy.HighsBasis | None = field(default=None, compare=False)


class Tree:
    """The search tree of one model. Its methods raise OutOfTime when the budget runs out."""

    def __init__(self, model: WeekModel, budget: Budget) -> None:
        arrays, flows, self._budget = model.arrays, model.flows, budget
        self._columns = np.flatnonzero(arrays.is_integer).astype(np.int32)
        self._highs = highs = highs_model(replace(arrays, is_integer=np.zeros_like(arrays.is_integer)))
        highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(budget.spent))
        highs.setOptionValue("solver", "ipm")
        highs.run()
        highs.setOptionValue("solver", "simplex")
        highs.setOptionValue("simplex_iteration_limit", ITERATIONS_A_PAUSE)
        # The default weights would have to be worked out afresh for each node's basis.
        highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX_PRICING)
        self._root = self._solved(_Node(-math.inf, arrays.lowest[self._columns], arrays.highest[self._columns]))
        expected = np.full(len(arrays.costs), OTHER_GAIN)
        expected[arrays.columns(flows.served)] = VISIT_GAIN
        trucks = (made for trip, made in flows.made.items() if trip.source == model.problem.centre)
        expected[arrays.columns(trucks)] = TRUCK_GAIN
        self._expected = expected[self._columns] * max(self._root.bound, 1)
        self._gains, self._tries = np.zeros((2, len(self._columns))), np.zeros(len(self._columns))

    def bounds(self, best_cost: Callable[[], float]) -> Iterator[float]:
        """Yield a lower bound after each split, until it reaches the best cost or a node that cannot be split."""
        nodes = [self._root]
        while nodes:
            node = heapq.heappop(nodes)
            yield min(node.bound, cost := best_cost())
            if node.bound >= cost or not (children := self._split(node, cost)):
                return
            for child in children:
                heapq.heappush(nodes, child)

    def _split(self, node: _Node, cost: float) -> list[_Node]:
        """Return the two halves of a node that raise its bound most, or nothing if its solution is whole."""
        if node.values is None:
            return []
        moves = np.array([node.values, 1 - node.values])
        rates = np.where(self._tries > 0, self._gains / np.maximum(self._tries, 1), self._expected)
        promise, fractional = (rates * moves).prod(axis=0), np.flatnonzero(moves.min(axis=0) > 1e-4)
        best, halves = -math.inf, []
        for column in fractional[np.argsort(-promise[fractional], kind="stable")[:MOST_TRIED]]:
            if promise[column] < best:
                break
            children = [self._child(node, column, value) for value in (0, 1)]
            gains = np.array([min(min(child.bound, cost) - node.bound, abs(node.bound)) for child in children])
            self._gains[:, column] += gains / np.maximum(moves[:, column], 0.02)
            self._tries[column] += 1
            if (score := (gains + 1e-5 * abs(node.bound)).prod()) > best:
                best, halves = score, children
            if self._tries[column] > 1:
                break
        return halves

    def _child(self, node: _Node, column: int, value: int) -> _Node:
        lowest, highest = node.lowest.copy(), node.highest.copy()
        lowest[column] = highest[column] = value
        self._highs.changeColsBounds(len(self._columns), self._columns, lowest, highest)
        assert node.basis is not None
        self._highs.setBasis(node.basis)
        return self._solved(_Node(node.bound, lowest, highest))

    def _solved(self, node: _Node) -> _Node:
        """Solve the relaxation that the solver holds. If that fails, the node keeps the bound of its parent."""
        highs, status = self._highs, Status.kIterationLimit
        while status == Status.kIterationLimit:
            self._budget.check()
            highs.run()
            status = highs.getModelStatus()
        if status != Status.kOptimal:
            return replace(node, bound=math.inf) if status == Status.kInfeasible else node
        bound, values = highs.getInfo().objective_function_value, np.array(highs.getSolution().col_value)
        return replace(node, bound=max(node.bound, bound), values=values[self._columns], basis=highs.getBasis())
