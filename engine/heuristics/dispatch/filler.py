"""Translate a shift into the kernels' arrays, and score routes with the fast fill from Python."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from engine.heuristics.dispatch.kernels import state
from engine.heuristics.dispatch.kernels.fill import fill
from engine.heuristics.dispatch.kernels.state import ALREADY, NONE, Data, Schedule, Work
from engine.jit.structs import structs
from engine.models.dispatch.plan import Delivery, Plan, Rank, Routes, merged, trips_of
from engine.models.dispatch.problem import MOST_VISITS, Shift, Van, Way
from engine.models.dispatch.reach import Reach, share_stock
from engine.models.siting import limit, tolerant

IMPOSSIBLE = Rank(urgent_units=-1, objective=-math.inf)
MOST_TRIPS = 100
# While annealing, a unit of a fair share counts as this many of the most valuable routine units.
FAIR_UNIT_WORTH = 3
# A route's row keeps this many places free, for the stops that one move adds and for the return.
SPARE_STOPS = 4


@dataclass(frozen=True)
class Choice:
    """The routes and the hospitals that collect. The fill, and finally the exact allocation, decide the loads.

    In mid-shift, a route holds only the stops that follow the van's fixed past.
    """

    routes: Routes
    collectors: frozenset[int] = frozenset()

    def with_route(self, van: int, stops: Iterable[int]) -> "Choice":
        """Return a copy in which one van has the given stops."""
        return Choice((*self.routes[:van], tuple(stops), *self.routes[van + 1 :]), self.collectors)


def choice_of(shift: Shift, plan: Plan) -> Choice:
    """Return a plan's new stops and collecting hospitals, without its loads."""
    leads = (_lead(shift, van) for van in shift.vans)
    routes = tuple(
        stops[len(lead) :] if stops[: len(lead)] == lead else () for lead, stops in zip(leads, plan.routes, strict=True)
    )
    return Choice(routes, frozenset(shift.orders[d.order].site for d in plan.deliveries if d.mode == "collect"))


def _lead(shift: Shift, van: Van) -> tuple[int, ...]:
    """Return the stops that must come before any new stop of a van."""
    return (*van.past.stops, shift.centre) if van.past.stops and van.past.is_homeward else van.past.stops


class Filler:
    """Scores choices by loading their vans greedily. It holds scratch space, so each thread needs its own."""

    def __init__(self, shift: Shift, seed: tuple[int, int], *, short_of_time: bool = False) -> None:
        """When `short_of_time`, irradiated units rank lower by what their extra minutes could earn elsewhere."""
        extra_minutes = min(shift.minutes_per_unit[shift.irradiators], default=0) * short_of_time
        handicap = extra_minutes * statistics.median(order.weight for order in shift.orders)
        self.shift, self.ways = shift, _ways_by_priority(shift, handicap)
        self.width = MOST_VISITS * len(shift) + 3 * _most_reloads(shift) + SPARE_STOPS
        self.data = data = _data(shift, self.ways, self.width - SPARE_STOPS)
        tally, visits = structs(1, state.Tally)[0], structs(len(shift.vans) * self.width, state.Visit)
        tally.random = np.random.default_rng(seed).integers(2**63)
        first_visit, fair, wanted = (np.zeros(count, np.int64) for count in (len(shift), len(shift), len(data.order)))
        # Each load has at least one unit, and in each of the two passes a way loads at most twice at a visit.
        visits_a_site = len(shift.vans) * (MOST_VISITS if shift.reload_minutes is None else self.width)
        loads = min(sum(shift.wanted.values()), 4 * (len(data.way) + len(data.own)) * visits_a_site)
        log, trips = np.zeros((loads + 1, 4), np.int64), structs(len(visits), state.Trip)
        self.work = Work(tally, visits, first_visit, trips, fair, data.aboard.copy(), wanted, data.stock.copy(), log)
        self._totals = tally  # Reading all its fields with one NumPy call is quicker than reading each.
        self._scratch = self.schedule(Choice(()))

    def schedule(self, choice: Choice, into: Schedule | None = None) -> Schedule:
        """Write a choice as the kernels' arrays, reusing `into` if it is given."""
        vans = len(self.shift.vans)
        into = into or Schedule(
            np.zeros((vans, self.width), np.int64), np.zeros(vans, np.int64), np.zeros(len(self.shift), bool)
        )
        for van, stops in enumerate(choice.routes):
            into.stops[van, : len(stops)], into.size[van] = stops, len(stops)
        into.collects[:] = False
        if choice.collectors:
            into.collects[list(choice.collectors)] = True
        return into

    def choice(self, schedule: Schedule) -> Choice:
        """Read a choice back from the kernels' arrays."""
        routes = tuple(tuple(row[:size].tolist()) for row, size in zip(schedule.stops, schedule.size, strict=True))
        return Choice(routes, frozenset(np.flatnonzero(schedule.collects).tolist()))

    def rank(self, choice: Choice) -> Rank:
        """Return the rank of what a choice adds to the fixed past, or IMPOSSIBLE if a route breaks a rule."""
        if not all(map(self._is_allowed, choice.routes)):
            return IMPOSSIBLE
        if not fill(self.data, self.schedule(choice, self._scratch), self.work):
            return IMPOSSIBLE
        urgent, fair, value, driving, units, *_ = self._totals.item()
        return Rank(urgent, fair, round(value, 7), -round(driving, 7), units)

    def possible(self, choice: Choice) -> Choice:
        """Return the choice with each route cut short, from its end, until it can be driven."""
        centre, idle = self.shift.centre, choice_of(self.shift, self.shift.idle())
        if self.rank(choice) != IMPOSSIBLE:
            return choice
        for van, stops in enumerate(choice.routes):
            while stops and (stops[-1] == centre or self.rank(idle.with_route(van, stops)) == IMPOSSIBLE):
                stops = stops[:-1]
            choice = choice.with_route(van, stops or idle.routes[van])
        return choice

    def plan(self, choice: Choice) -> Plan:
        """Return the whole shift's plan that the fill makes of a choice, or the idle plan if a route breaks a rule."""
        self.work.tally.logging = True
        rank, shift = self.rank(choice), self.shift
        self.work.tally.logging = False
        if rank == IMPOSSIBLE:
            return shift.idle()
        routes = tuple(
            _lead(shift, van) + stops if stops else van.past.stops
            for van, stops in zip(shift.vans, choice.routes, strict=True)
        )
        return Plan(routes, merged([*shift.fixed, *self._logged()]))

    def _is_allowed(self, stops: tuple[int, ...]) -> bool:
        centre = self.shift.centre
        if len(stops) >= self.width or (self.shift.reload_minutes is None and centre in stops):
            return False
        if len(stops) == len(set(stops)):
            return True
        trips = (Counter(stops[at] for at in trip) for trip in trips_of(stops, centre))
        return all(visits <= MOST_VISITS for trip in trips for visits in trip.values())

    def _logged(self) -> Iterator[Delivery]:
        """Yield the latest fill's loads, with their stops counted from the start of the whole route."""
        spare = [Counter(van.past.aboard) for van in self.shift.vans]
        for number, units, visit, treated_at in self.work.log[: self.work.tally.logged].tolist():
            way = self.ways[number]
            if visit == NONE:
                yield Delivery(way.order, way.product, units, way.mode)
                continue
            van, stop = divmod(visit, self.width)
            lead = len(_lead(self.shift, self.shift.vans[van]))
            load = Delivery(way.order, way.product, units, way.mode, van, lead + stop)
            if treated_at != ALREADY:
                yield load._replace(irradiated_at=None if treated_at == NONE else lead + treated_at % self.width)
                continue
            for (product, at), aboard in spare[van].items():
                if product == way.product and at is not None and (taken := min(units, aboard)):
                    spare[van][product, at], units = aboard - taken, units - taken
                    yield load._replace(units=taken, irradiated_at=at)


def _ways_by_priority(shift: Shift, handicap: float) -> list[Way]:
    """Sort the ways with urgent orders first, and then by value.

    A transfer that needs cheaper orders to be filled first ranks at their joint value. A substitute that the best
    sharing of the stock does not use ranks after the others, since it would take what another order needs more.
    """
    ways = Reach(shift).timely_ways
    reachable = {way.order for way in ways if way.mode != "transfer"}

    unneeded = _unneeded_substitutes(shift, ways)

    def priority(way: Way) -> tuple[bool, bool, float, bool, bool, float]:
        request = shift.orders[way.order]
        cheaper = [order for order in shift.filled_first(way) if shift.orders[order].weight < way.value]
        value = way.value * shift.wanted[way.order] + sum(shift.orders[o].weight * shift.wanted[o] for o in cheaper)
        value /= sum(shift.wanted[order] for order in (way.order, *cheaper))
        value -= handicap * (request.irradiated and way.mode != "collect")
        return (
            not request.urgent,
            (way.order, way.product) in unneeded,
            -round(value, 9),
            way.order not in shift.pins,
            request.irradiated,
            request.deadline,
        )

    return sorted((way for way in ways if reachable.issuperset(shift.filled_first(way))), key=priority)


def _unneeded_substitutes(shift: Shift, ways: list[Way]) -> set[tuple[int, str]]:
    """Return the orders and substitutes that would not be paired if the vans could carry everything."""
    substitutes = {(way.order, way.product) for way in ways if way.product != shift.orders[way.order].product}
    if not substitutes:
        return set()
    shares = share_stock(shift, ranked_values(shift, ways), math.inf)
    return {pair for pair in substitutes if not shares.get(pair)}


def ranked_values(shift: Shift, ways: list[Way]) -> dict[tuple[int, str], float]:
    """Return the best value of a unit for each order and product, raised so that urgent units come first."""
    # One more urgent unit must outweigh whatever it displaces, along a chain through every product.
    urgency = 1 + len(shift.stock) * max(way.value for way in ways)
    values: dict[tuple[int, str], float] = defaultdict(float)
    for way in ways:
        pair = way.order, way.product
        values[pair] = max(values[pair], way.value + urgency * shift.orders[way.order].urgent)
    return values


def _most_reloads(shift: Shift) -> int:
    """Return the reloads that a route has room for: enough to take each order alone, or all in the smallest van."""
    if shift.reload_minutes is None:
        return 0
    smallest = min((van.capacity for van in shift.vans if van.capacity), default=1)
    return min(MOST_TRIPS, len(shift.wanted) + sum(shift.wanted.values()) // smallest)


def _van(shift: Shift, number: int, most_stops: int) -> tuple[int, float, float, int, float, int]:
    """Return the fields of `state.Van`."""
    van, origin, left_at = shift.vans[number], shift.centre, 0.0
    past, leaves = van.past, shift.first_leaving(number)
    if past.stops and past.is_homeward:
        back = past.leaves[-1] + shift.travel.minutes[past.stops[-1], shift.centre]
        leaves = max(shift.now, back + limit(shift.reload_minutes))
    elif past.is_running:
        origin, leaves, left_at = past.stops[-1], past.leaves[-1], past.departs[-1]
    most_stops *= math.isfinite(leaves) and not past.is_lost
    # With no hours given, a finite limit still rules out a route that needs a missing road.
    return origin, leaves, left_at, most_stops, min(tolerant(shift.due_back(number)), 1e300), van.capacity


def _data(shift: Shift, ways: list[Way], most_stops: int) -> Data:
    products = {product: number for number, product in enumerate(shift.stock)}
    order = structs(len(shift.orders), state.Order)
    for number, request in enumerate(shift.orders):
        wanted, pinned = shift.open_units(number) if number in shift.wanted else 0, shift.pins.get(number, NONE)
        times = tolerant(request.deadline), shift.ready(number)
        order[number] = (*times, pinned, request.site, wanted, request.urgent, request.irradiated)
    own_ways, own, way = defaultdict(list), list[int](), structs(len(ways), state.Way)
    for number in (number for number, each in enumerate(ways) if each.mode != "transfer"):
        own_ways[ways[number].order].append(number)
    for number, each in enumerate(ways):
        first = len(own)
        own += [hosts for hosts_order in shift.filled_first(each) for hosts in own_ways[hosts_order]]
        product, is_collected = products[each.product], each.mode == "collect"
        transit = tolerant(shift.max_transit(each.product)) - each.delay
        way[number] = (each.value, each.delay, transit, each.order, product, each.site, first, len(own), is_collected)

    site, van = structs(len(shift), state.Site), structs(len(shift.vans), state.Van)
    site.stop_minutes, site.minutes_per_unit = shift.stop_minutes, shift.minutes_per_unit
    site.stop_minutes[shift.centre] = shift.reload_minutes or 0.0
    site.opens, site.closes = shift.opens, [tolerant(closes) for closes in shift.closes]
    for hospital, units in shift.fair_units.items():
        site.fair_units[hospital] = units
    for number, units in shift.sent(shift.idle()).items():
        site.fair_units[shift.orders[number].site] -= 0 if shift.orders[number].urgent else units
    site.fair_units = site.fair_units.clip(0)
    routine = (each.value for each in ways if not shift.orders[each.order].urgent)
    fair_worth = FAIR_UNIT_WORTH * (max(routine, default=0.0) or 1.0) * bool(site.fair_units.any())
    best_by_van: dict[int, Way] = {}
    for each in (each for each in ways if each.mode == "van"):
        best_by_van.setdefault(each.order, each)
    for each in best_by_van.values():
        site.worth[each.site] += each.value * shift.open_units(each.order)
    site.worth += fair_worth * site.fair_units
    site.worth[[*shift.irradiators, shift.centre]] += site.worth.mean()
    site.irradiates[shift.irradiators] = True
    site.may_collect[[each.site for each in ways if each.mode == "collect"]] = True
    van[:] = [_van(shift, number, most_stops) for number in range(len(shift.vans))]
    stock = np.array([(shift.at_centre(each), shift.routine_left(each)) for each in products], np.int64).reshape(-1, 2)
    aboard = np.zeros((len(shift.vans), len(products), 2), np.int64)
    for number, vehicle in enumerate(shift.vans):
        for (name, treated_at), units in vehicle.past.aboard.items():
            if name in products:
                aboard[number, products[name], int(treated_at is not None)] += units
    # On a table of times, the way round by another site can be the quicker one, or the only one.
    has_shortcuts = shift.case.times is not None or shift.case.distances is not None
    useful = set(range(len(shift))) if has_shortcuts else {each.site for each in ways} | set(shift.irradiators)
    return Data(
        shift.centre, MOST_VISITS, not _needs_timing(shift), has_shortcuts, float(limit(shift.reload_minutes)),
        float(fair_worth), np.array(shift.travel.minutes, dtype=float, order="C"), site, van, order, way,
        np.array(own, dtype=np.int64), stock, aboard, np.array(sorted(useful - {shift.centre}), dtype=np.int64),
    )  # fmt: skip


def _needs_timing(shift: Shift) -> bool:
    """Return whether a van may have to wait, reload, keep a cold chain, or go on from a fixed past."""
    return bool(
        shift.reload_minutes is not None
        or (shift.opens > 0).any()
        or np.isfinite(shift.closes).any()
        or any(shift.ready(order) > 0 for order in shift.wanted)
        or any(math.isfinite(shift.max_transit(product)) for product in shift.stock)
        or any(van.past.stops for van in shift.vans)
    )
