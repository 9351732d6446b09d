"""Raise the assigned model's bound: price catchments, add cuts, then branch on the numbers of vehicles and hubs."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pulp

from engine.formulations.model import value_of
from engine.formulations.network.assigned import AssignedModel
from engine.formulations.network.master import Master
from engine.models.budget import Budget
from engine.models.network.problem import NetworkProblem
from engine.models.siting import Numbers

STEPS_BETWEEN_CUTS = 5
# Cuts are added while the bound trails the master's objective by up to the first share. The share shrinks to the
# second as time runs out, so that the bound has caught up by the deadline.
LOOSEST_LAG, TIGHTEST_LAG = 0.04, 1e-4
# A node gets no more cuts once this many rounds together have gained less than this share.
IDLE_ROUNDS, LEAST_GAIN = 3, 5e-4
MOST_COUNTED_STEPS = 500


@dataclass(frozen=True, order=True)
class Node:
    """A node holds the plans whose counts lie between two limits, and a lower bound on their cost."""

    bound: float
    lowest: Numbers = field(compare=False)
    highest: Numbers = field(compare=False)


def assigned_bounds(problem: NetworkProblem, budget: Budget, ceiling: float) -> Iterator[float]:
    """Yield ever higher lower bounds, until the budget is spent, one reaches `ceiling`, or no branch is left."""
    model = AssignedModel(problem)
    if budget.spent or not len(model.pairs):
        return
    bounds = _Tree(model, budget, ceiling).bounds()
    steps = math.inf if budget.iterations is None else min(budget.iterations, MOST_COUNTED_STEPS)
    for step, bound in enumerate(bounds, 1):
        yield bound
        if step >= steps or bound >= ceiling:
            return


class _Tree:
    def __init__(self, model: AssignedModel, budget: Budget, ceiling: float) -> None:
        self.model, self.budget, self.ceiling, self.seconds = model, budget, ceiling, budget.seconds_left
        banks = model.banks
        self.counts = [banks.trucks, pulp.lpSum(banks.hub.values()), pulp.lpSum(banks.vans.values())]
        self.master = Master(banks, model.pairs, model.links(), self.counts)

    def bounds(self) -> Iterator[float]:
        """Always work on the node with the lowest bound, as that is the bound on all plans."""
        nodes = [Node(-math.inf, np.zeros(len(self.counts)), np.full(len(self.counts), np.inf))]
        while nodes:
            node = heapq.heappop(nodes)
            others = nodes[0].bound if nodes else math.inf
            self.master.limit_counts(node.lowest, node.highest)
            for _ in self._steps():
                node = replace(node, bound=max(node.bound, self.master.bound))
                yield min(node.bound, others)
            if node.bound < self.ceiling:
                if not self.master.is_solved or not (children := self._children(node)):
                    return
                for child in children:
                    heapq.heappush(nodes, child)
            else:
                # The node stays, so that the bound on all plans never passes its own.
                heapq.heappush(nodes, node)

    def _steps(self) -> Iterator[None]:
        """Step the master until cuts gain little and the bound has caught up with the objective."""
        master, since_cuts, is_cutting = self.master, 0, True
        bounds: list[float] = []
        while True:
            master.step(self.budget)
            yield
            if not master.is_solved or master.bound >= self.ceiling:
                return
            since_cuts += 1
            lag = (master.objective - master.bound) / max(abs(master.objective), 1)
            has_caught_up = lag <= TIGHTEST_LAG and master.serves_all
            if has_caught_up and not is_cutting:
                return
            if is_cutting and (has_caught_up or (since_cuts >= STEPS_BETWEEN_CUTS and lag <= self._allowed_lag())):
                bounds.append(master.bound)
                gain = bounds[-1] - bounds[-IDLE_ROUNDS - 1] if len(bounds) > IDLE_ROUNDS else math.inf
                is_tailing = lag <= 3 * LEAST_GAIN and gain <= LEAST_GAIN * abs(master.objective)
                added = 0 if is_tailing else master.add_cuts(self.model.cuts(master.read(), self.budget))
                since_cuts, is_cutting = 0, not (is_tailing or (has_caught_up and not added))

    def _allowed_lag(self) -> float:
        if self.budget.iterations is not None or math.isinf(self.seconds):
            return LOOSEST_LAG / 4
        return LOOSEST_LAG * (self.budget.seconds_left / self.seconds) ** 2

    def _children(self, node: Node) -> list[Node]:
        """Split on the first count that is not whole."""
        self.master.read()
        for n, count in enumerate(map(value_of, self.counts)):
            if abs(count - round(count)) > 0.01:
                lowest, highest = node.lowest.copy(), node.highest.copy()
                lowest[n], highest[n] = math.ceil(count), math.floor(count)
                return [replace(node, highest=highest), replace(node, lowest=lowest)]
        return []
