"""A group in the whole numbers that PyVRP needs.

Needs are rounded up and limits down, so what fits here truly fits. Scales are powers of ten and loads are weekly,
so typed figures stay exact, and a van that they fill exactly is not lost to the rounding.
"""

import math

import numpy as np
import pyvrp
from numpy.typing import NDArray

from engine.models.coverage.group import Group
from engine.models.siting import Numbers

Whole = NDArray[np.int64]
# A van and the longest leg together cost this much, and each limit becomes LIMIT_UNITS to ten times that.
COST_UNITS, LIMIT_UNITS = 1_000_000, 100_000
FLOAT_NOISE = 1e-8


def problem_data(group: Group) -> pyvrp.ProblemData:
    """Client n is the group's place n + 1."""
    roads = np.isfinite(group.km)
    driving = group.km_cost * np.where(roads, group.km, 0)
    scale = COST_UNITS / (group.van_cost + driving.max() or 1)
    # A missing road is both dear and longer than a shift, so no tour that takes one is legal.
    costs = np.where(roads, np.rint(driving * scale), 3 * COST_UNITS).astype(np.int64)
    minutes, shift = _minutes(group)
    products = zip(group.loads.T * group.deliveries, group.room * group.deliveries, strict=True)
    scaled = [_whole(loads, room) for loads, room in products]
    vans = pyvrp.VehicleType(
        num_available=len(group.places),
        capacity=[room for _, room in scaled],
        fixed_cost=round(group.van_cost * scale),
        shift_duration=shift,
    )
    clients = [pyvrp.Client(place, [int(min(loads[place], room)) for loads, room in scaled]) for place in group.places]
    locations = [pyvrp.Location(0, 0) for _ in group.sites]
    return pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], [vans], [costs], [minutes])  # type: ignore[list-item]


def _whole(needs: Numbers, most: float) -> tuple[Whole, int]:
    scale = 10.0 ** math.ceil(math.log10(LIMIT_UNITS / most)) if most else LIMIT_UNITS
    whole = np.ceil(np.minimum(needs * scale, 20 * LIMIT_UNITS) - FLOAT_NOISE)
    return whole.astype(np.int64), math.floor(most * scale + FLOAT_NOISE)


def _minutes(group: Group) -> tuple[Whole, int]:
    if math.isinf(group.shift):
        return _whole(np.where(np.isfinite(group.minutes), 0, np.inf), 1)
    minutes, shift = _whole(group.minutes, group.shift)
    # A lone visit is known to fit, and rounding must not leave its hospital with no legal tour. What is
    # forgiven here is caught later, when tours are checked on the true figures.
    minutes[0] = np.minimum(minutes[0], shift)
    minutes[:, 0] = np.minimum(minutes[:, 0], shift - minutes[0])
    return minutes, shift
