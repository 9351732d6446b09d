"""One group's tours from PyVRP's iterated local search, with a load dimension for each compartment."""

import math
import warnings
from collections.abc import Sequence

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning

from engine.heuristics.coverage.savings import joined
from engine.heuristics.coverage.scaling import COST_UNITS, problem_data
from engine.models.budget import Budget
from engine.models.coverage.group import Group, Tours
from engine.models.outcome import Outcome

IDLE_STEPS_A_PAIR = 15
# At first, going over a limit by this share costs as much as a van and the longest leg.
COSTLY_EXCESS = 0.05


class _Penalties(pyvrp.PenaltyParams):
    """PyVRP starts halfway to its highest penalty, which at these scales would wall the search in for seconds."""

    def midpoint_penalties(self, data: pyvrp.ProblemData) -> tuple[list[float], float, float]:
        vans = data.vehicle_type(0)
        *loads, minutes = (
            COST_UNITS / (COSTLY_EXCESS * max(1, most)) for most in (*vans.capacity, vans.shift_duration)
        )
        return loads, minutes, 1.0


class _Stop:
    """At the end of the budget, on a cancel, or once a group of this size has long stopped improving."""

    def __init__(self, budget: Budget, places: int) -> None:
        self._budget, self._patience = budget, IDLE_STEPS_A_PAIR * places**2
        self._steps, self._improved_at, self._best = 0, 0, math.inf

    def __call__(self, best_cost: float) -> bool:
        self._steps += 1
        if best_cost < self._best:
            self._best, self._improved_at = best_cost, self._steps
        self._budget.report(None)
        is_idle = self._steps - self._improved_at > self._patience
        return is_idle or self._budget.spent or self._steps > (self._budget.iterations or math.inf)


def solve(group: Group, budget: Budget, starts: Sequence[Tours]) -> Outcome[Tours]:
    best = min((joined(group, tours) for tours in (*starts, group.inherited(()))), key=group.cost)
    if len(group.places) < 2 or budget.spent:
        return Outcome(best)
    # Joining again recovers an exact fit that the rounding ruled out.
    return Outcome(min(best, joined(group, _searched(group, budget, best)), key=group.cost))


def _searched(group: Group, budget: Budget, start: Tours) -> Tours:
    data = problem_data(group)
    penalties = _Penalties(solutions_between_updates=100, max_penalty=10 * COST_UNITS)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PenaltyBoundWarning)
        found = pyvrp.solve(
            data,
            _Stop(budget, len(group.places)),
            seed=budget.seed % 2**32,
            collect_stats=False,
            params=pyvrp.SolveParams(penalty=penalties),
            initial_solution=pyvrp.Solution(data, [[place - 1 for place in stops] for stops in start]),
        )
    return tuple(tuple(step.idx + 1 for step in route if step.is_client()) for route in found.best.routes())
