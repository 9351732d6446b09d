"""One group's tours from PyVRP's iterated local search, with a load dimension for each compartment.

Needs are rounded up and limits down, so what fits here truly fits. Scales are powers of ten and loads are weekly,
so typed figures stay exact, and a van that they fill exactly is not lost to the rounding.
"""

import math
import warnings
from collections.abc import Sequence

import numpy as np
import pyvrp
from numpy.typing import NDArray
from pyvrp.exceptions import PenaltyBoundWarning

from engine.models.budget import Budget
from engine.models.coverage.group import Group, Tours
from engine.models.outcome import Outcome
from engine.models.siting import Numbers

MOST_JOINS_A_PLACE = 40
Integers = NDArray[np.int64]
# A van and the longest leg together cost this much, and each limit becomes LIMIT_UNITS to ten times that.
COST_UNITS, LIMIT_UNITS = 1_000_000, 100_000
FLOAT_NOISE = 1e-8
IDLE_STEPS_A_PAIR = 15
# At first, going over a limit by this share costs as much as a van and the longest leg.
COSTLY_EXCESS = 0.05


def _joined_by_savings(group: Group, tours: Tours) -> Tours:
    """Join tours end to start by Clarke and Wright's savings. None is reversed, so one-way roads stay correct."""
    by_first, by_last = {stops[0]: stops for stops in tours}, {stops[-1]: stops for stops in tours}
    lasts, firsts = list(by_last), list(by_first)
    saved_km = group.km[lasts, :1] + group.km[:1, firsts] - group.km[np.ix_(lasts, firsts)]
    for pair in np.argsort(-saved_km, axis=None, kind="stable")[: MOST_JOINS_A_PLACE * len(group.sites)].tolist():
        row, column = divmod(pair, len(firsts))
        if np.isinf(saved_km[row, column]) or group.van_cost + group.km_cost * saved_km[row, column] < 0:
            break
        head, tail = by_last.get(lasts[row]), by_first.get(firsts[column])
        if head and tail and head is not tail and group.fits(both := head + tail):
            del by_last[head[-1]], by_first[tail[0]]
            by_first[both[0]] = by_last[both[-1]] = both
    return tuple(by_first.values())


def _problem_data(group: Group, known_cost: float) -> pyvrp.ProblemData:
    """Translate a group into PyVRP's whole numbers. Client n is the group's place n + 1."""
    # A leg that costs more than a whole known plan is of no use, and would round every other leg to nothing.
    roads = np.isfinite(group.km) & (group.km <= (known_cost / group.km_cost if group.km_cost else math.inf))
    driving = group.km_cost * np.where(roads, group.km, 0)
    scale = COST_UNITS / (group.van_cost + driving.max() or 1)
    # A missing road is both dear and longer than a shift, so no tour that takes one is legal.
    costs = np.where(roads, np.rint(driving * scale), 3 * COST_UNITS).astype(np.int64)
    minutes, shift = _minutes(group)
    products = zip(group.loads.T * group.deliveries, group.room * group.deliveries, strict=True)
    scaled = [_scaled_to_integers(loads, room) for loads, room in products]
    vans = pyvrp.VehicleType(
        num_available=len(group.places),
        capacity=[room for _, room in scaled],
        fixed_cost=round(group.van_cost * scale),
        shift_duration=shift,
    )
    clients = [pyvrp.Client(place, [int(min(loads[place], room)) for loads, room in scaled]) for place in group.places]
    locations = [pyvrp.Location(0, 0) for _ in group.sites]
    return pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], [vans], [costs], [minutes])  # type: ignore[list-item]


def _scaled_to_integers(needs: Numbers, most: float) -> tuple[Integers, int]:
    scale = 10.0 ** math.ceil(math.log10(LIMIT_UNITS / most)) if most else LIMIT_UNITS
    whole = np.ceil(np.minimum(needs * scale, 20 * LIMIT_UNITS) - FLOAT_NOISE)
    return whole.astype(np.int64), math.floor(most * scale + FLOAT_NOISE)


def _minutes(group: Group) -> tuple[Integers, int]:
    if math.isinf(group.shift):
        return _scaled_to_integers(np.where(np.isfinite(group.minutes), 0, np.inf), 1)
    minutes, shift = _scaled_to_integers(group.minutes, group.shift)
    # A lone visit is known to fit, and rounding must not leave its hospital with no legal tour. What is
    # forgiven here is caught later, when tours are checked on the true figures.
    minutes[0] = np.minimum(minutes[0], shift)
    minutes[:, 0] = np.minimum(minutes[:, 0], shift - minutes[0])
    return minutes, shift


class _Penalties(pyvrp.PenaltyParams):
    """Lower first penalties. PyVRP's own would keep the search from crossing any limit for seconds at these scales."""

    def midpoint_penalties(self, data: pyvrp.ProblemData) -> tuple[list[float], float, float]:
        """Return the first penalties for excess load, time and distance."""
        vans = data.vehicle_type(0)
        *loads, minutes = (
            COST_UNITS / (COSTLY_EXCESS * max(1, most)) for most in (*vans.capacity, vans.shift_duration)
        )
        return loads, minutes, 1.0


class _Stop:
    """Stops PyVRP at the end of the budget, on a cancel, or after many steps without a gain."""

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
    """Find cheap tours for one centre's hospitals, by the savings heuristic and then PyVRP."""
    best = min((_joined_by_savings(group, tours) for tours in (*starts, group.inherited(()))), key=group.cost)
    if len(group.places) < 2 or budget.spent:
        return Outcome(best)
    # Joining again recovers an exact fit that the rounding ruled out.
    return Outcome(min(best, _joined_by_savings(group, _searched(group, budget, best)), key=group.cost))


def _searched(group: Group, budget: Budget, start: Tours) -> Tours:
    data = _problem_data(group, group.cost(start))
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
