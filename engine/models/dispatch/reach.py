"""What could reach an order if it were the only one, and the bound that follows."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

import numpy as np

from engine.models.dispatch.problem import Shift, Way
from engine.models.dispatch.timeline import rank_of
from engine.models.evaluation import exceeds
from engine.models.paths import shortest_from
from engine.models.siting import Numbers, limit, tolerant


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

    @cached_property
    def _from_last_stop(self) -> dict[int, Numbers]:
        """The first minute at which each van that has left could reach each site."""
        minutes, pasts = self.shift.travel.minutes, (van.past for van in self.shift.vans)
        return {
            v: past.leaves[-1] + shortest_from(minutes, past.stops[-1]) for v, past in enumerate(pasts) if past.stops
        }

    def _arrivals(self, way: Way, van: int) -> Iterator[tuple[float, float]]:
        """Yield the first minute at which a van could bring a way's units to its site, and their fewest minutes out."""
        shift, past, ready = self.shift, self.shift.vans[van].past, self.shift.ready(way.order)
        free = shift.first_leaving(van)
        if past.is_running and ready <= tolerant(past.departs[-1]) and any(p == way.product for p, _ in past.aboard):
            arrival = float(self._from_last_stop[van][way.site])
            yield arrival, arrival - past.departs[-1]
        if past.stops:
            free = max(shift.now, float(self._from_last_stop[van][shift.centre]) + limit(shift.reload_minutes))
        if shift.vans[van].capacity:
            out = float((self.out_irradiated if shift.orders[way.order].irradiated else self.out)[way.site])
            yield max(free, ready) + out, out

    @cached_property
    def _due_back(self) -> list[float]:
        return [min(tolerant(self.shift.due_back(van)), 1e300) for van in range(len(self.shift.vans))]

    def earliest(self, way: Way, *, hours: bool = True, cold_chain: bool = True) -> float:
        """The first minute at which a unit could be in hand; infinite if no van could bring it and be back in time.

        The site's hours and the cold chain can be left out, to find which of them stands in the way.
        """
        if way.mode == "collect":
            return way.delay
        shift, site = self.shift, way.site
        is_bound = hours and not shift.orders[way.order].urgent
        opens, closes = (float(shift.opens[site]), float(shift.closes[site])) if is_bound else (0.0, math.inf)
        rest = float(shift.stop_minutes[site] + shift.minutes_per_unit[site] + self.back[site])
        most = shift.max_transit(way.product) if cold_chain else math.inf
        starts = (
            start
            for van, due in enumerate(self._due_back)
            if shift.may_carry(van, way.order)
            for arrival, out in self._arrivals(way, van)
            if (start := max(arrival, opens)) + rest <= due
            and not exceeds(start, closes)
            and not exceeds(out + way.delay, most)
        )
        return min(starts, default=math.inf) + way.delay

    def is_timely(self, way: Way, *, hours: bool = True, cold_chain: bool = True) -> bool:
        """Return whether a way could meet its order's deadline."""
        deadline = min(tolerant(self.shift.orders[way.order].deadline), 1e300)
        return self.earliest(way, hours=hours, cold_chain=cold_chain) <= deadline

    @cached_property
    def timely_ways(self) -> list[Way]:
        """The ways that could meet their order's deadline."""
        return [way for way in self.shift.ways if self.is_timely(way)]


def stock_bound(shifts: Iterable[Shift]) -> tuple[int, float]:
    """The most urgent units, and the highest objective, that stock and van space allow, each taken alone.

    `shifts` are the day's shifts as they would be if nothing were ever sent.
    """
    first, *_ = shifts = list(shifts)
    (values, space), past = _within_reach(shifts), rank_of(first, first.idle())
    urgent = share_stock(first, {pair: 1 for pair in values if first.orders[pair[0]].urgent}, space)
    best = math.fsum(units * values[pair] for pair, units in share_stock(first, values, space).items())
    return int(past.urgent_units) + sum(urgent.values()), past.objective + best


def fair_bound(shifts: Iterable[Shift]) -> int:
    """The most urgent units and units within fair shares, added together, that stock and van space allow."""
    first, *_ = shifts = list(shifts)
    (values, space), past = _within_reach(shifts), rank_of(first, first.idle())
    lacking = Counter(shifts[-1].fair_units)
    for order, units in first.sent(first.idle()).items():
        lacking[first.orders[order].site] -= 0 if first.orders[order].urgent else units
    shared = share_stock(first, dict.fromkeys(values, 1), space, +lacking)
    fair = sum(shifts[-1].fair_units.values()) - (+lacking).total()
    return int(past.urgent_units) + fair + sum(shared.values())


def _within_reach(shifts: Iterable[Shift]) -> tuple[dict[tuple[int, str], float], float]:
    """Return the best value of a unit for each order and product that can be in time, and the space for them all."""
    values: dict[tuple[int, str], float] = {}
    space = 0.0
    for shift in shifts:
        for way in Reach(shift).timely_ways:
            values[way.order, way.product] = max(values.get((way.order, way.product), 0), way.value)
            space += math.inf if way.mode == "collect" or shift.reload_minutes is not None else 0
        space += sum(sum(van.past.aboard.values()) if van.past.stops else van.capacity for van in shift.vans)
    return values, space


def share_stock(
    shift: Shift, values: dict[tuple[int, str], float], space: float, most_routine: Mapping[int, int] | None = None
) -> dict[tuple[int, str], int]:
    """Return the units for each order and product that give the highest value, if routes and times are ignored.

    This is a flow from the orders through each product's routine share and its stock to the vans' space, so the
    linear programme has a solution in whole units. `most_routine` limits each hospital's routine units.
    """
    # SciPy's optimisers are slow to load, and opening a result does not need them.
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    if not values:
        return {}
    limits: dict[tuple[str, int | str, float], list[int]] = defaultdict(list)
    for column, (order, product) in enumerate(values):
        limits["order", order, shift.open_units(order) if order in shift.wanted else shift.orders[order].units].append(
            column
        )
        limits["stock", product, shift.in_play(product)].append(column)
        if not shift.orders[order].urgent:
            limits["routine", product, shift.routine_left(product)].append(column)
            if most_routine is not None:
                limits["site", (site := shift.orders[order].site), most_routine.get(site, 0)].append(column)
        if math.isfinite(space):
            limits["space", 0, space].append(column)
    cells = np.array([(row, column) for row, columns in enumerate(limits.values()) for column in columns])
    rows, gains = coo_array((np.ones(len(cells)), tuple(cells.T))), np.array(list(values.values()), dtype=float)
    solved = linprog(-gains, A_ub=rows, b_ub=[most for *_, most in limits], method="highs-ds")
    return {pair: round(float(units)) for pair, units in zip(values, solved.x, strict=True)}
