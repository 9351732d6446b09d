"""What could reach an order if it were the only one, and the bound that follows."""

import math
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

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

    `shifts` are the day's shifts as they would be if nothing were ever sent. The limits nest (an order in its
    product's routine share, in its stock, in the vans' space), so taking the best units first is exact.
    """
    values: dict[int, float] = {}
    space = 0.0
    for shift in (shifts := list(shifts)):
        for way in Reach(shift).timely_ways:
            values[way.order] = max(values.get(way.order, 0), way.value)
            space += math.inf if way.mode == "collect" else 0
        space += sum(van.capacity for van in shift.vans)
    first = shifts[0]
    urgent = _best_first(first, {order: 1 for order in values if first.orders[order].urgent}, space)
    return round(urgent), _best_first(first, values, space)


def _best_first(shift: Shift, values: dict[int, float], space: float) -> float:
    left = Counter(shift.stock)
    free = {product: max(0, units - shift.reserve.get(product, 0)) for product, units in left.items()}
    total = 0.0
    for order in sorted(values, key=lambda order: -values[order]):
        request = shift.orders[order]
        units = int(
            min(request.units, left[request.product], space, math.inf if request.urgent else free[request.product])
        )
        left[request.product] -= units
        free[request.product] -= 0 if request.urgent else units
        space -= units
        total += units * values[order]
    return total
