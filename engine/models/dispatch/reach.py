"""What could reach an order if it were the only one, and the bound that follows."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from engine.models.dispatch.problem import Shift, Way
from engine.models.paths import shortest_from
from engine.models.siting import Numbers, tolerant


class Reach:
    """This finds earliest arrivals by shortest paths with no other stops, so what is late here is late in any plan."""

    def __init__(self, shift: Shift) -> None:
        self.shift = shift
        self.out, self.back = (shortest_from(m, shift.centre) for m in (shift.travel.minutes, shift.travel.minutes.T))

    @cached_property
    def out_irradiated(self) -> Numbers:
        """The fewest minutes from the centre to each site by way of an irradiation site."""
        shift, best = self.shift, self.out + math.inf
        for site in shift.irradiators:
            there = self.out[site] + shift.stop_minutes[site] + shift.minutes_per_unit[site]
            best = best.clip(max=there + shortest_from(shift.travel.minutes, site))
        return best

    def earliest(self, way: Way) -> float:
        """The first minute at which a unit could be in hand; infinite if no van could go and be back in time."""
        if way.mode == "collect":
            return way.delay
        shift, site = self.shift, way.site
        out = (self.out_irradiated if shift.orders[way.order].irradiated else self.out)[site]
        rest = shift.stop_minutes[site] + shift.minutes_per_unit[site] + self.back[site]
        able = [
            van for van in shift.vans if van.capacity and van.leaves + out + rest <= min(tolerant(van.return_by), 1e300)
        ]
        return min((van.leaves + float(out) + way.delay for van in able), default=math.inf)

    @cached_property
    def timely_ways(self) -> list[Way]:
        """The ways that could meet their order's deadline."""
        deadlines = [min(tolerant(order.deadline), 1e300) for order in self.shift.orders]
        return [way for way in self.shift.ways if self.earliest(way) <= deadlines[way.order]]


def stock_bound(shifts: Iterable[Shift]) -> tuple[int, float]:
    """The most urgent units, and the highest objective, that stock and van space allow, each taken alone.

    `shifts` are the day's shifts as they would be if nothing were ever sent.
    """
    values: dict[tuple[int, str], float] = {}
    space = 0.0
    for shift in (shifts := list(shifts)):
        for way in Reach(shift).timely_ways:
            values[way.order, way.product] = max(values.get((way.order, way.product), 0), way.value)
            space += math.inf if way.mode == "collect" else 0
        space += sum(van.capacity for van in shift.vans)
    first = shifts[0]
    urgent = share_stock(first, {pair: 1 for pair in values if first.orders[pair[0]].urgent}, space)
    best = share_stock(first, values, space)
    return sum(urgent.values()), math.fsum(units * values[pair] for pair, units in best.items())


def share_stock(shift: Shift, values: dict[tuple[int, str], float], space: float) -> dict[tuple[int, str], int]:
    """Return the units for each order and product that give the highest value, if routes and times are ignored.

    This is a flow from the orders through each product's routine share and its stock to the vans' space, so the
    linear programme has a solution in whole units.
    """
    # SciPy's optimisers are slow to load, and opening a result does not need them.
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    if not values:
        return {}
    limits: dict[tuple[str, int | str, float], list[int]] = defaultdict(list)
    for column, (order, product) in enumerate(values):
        limits["order", order, shift.wanted.get(order, shift.orders[order].units)].append(column)
        limits["stock", product, shift.stock[product]].append(column)
        if not shift.orders[order].urgent:
            limits["routine", product, shift.unreserved(product)].append(column)
        if math.isfinite(space):
            limits["space", 0, space].append(column)
    cells = np.array([(row, column) for row, columns in enumerate(limits.values()) for column in columns])
    rows, gains = coo_array((np.ones(len(cells)), tuple(cells.T))), np.array(list(values.values()), dtype=float)
    solved = linprog(-gains, A_ub=rows, b_ub=[most for *_, most in limits], method="highs-ds")
    return {pair: round(float(units)) for pair, units in zip(values, solved.x, strict=True)}
