"""Translate a shift into the kernels' arrays, and score routes with the fast fill from Python."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.heuristics.dispatch.kernels import state
from engine.heuristics.dispatch.kernels.fill import fill
from engine.heuristics.dispatch.kernels.state import NONE, Data, Schedule, Work
from engine.jit.structs import structs
from engine.models.dispatch.plan import Delivery, Plan, Rank, Routes
from engine.models.dispatch.problem import MOST_VISITS, Shift, Way
from engine.models.dispatch.reach import Reach, share_stock
from engine.models.siting import tolerant

IMPOSSIBLE = Rank(-1, -math.inf, 0)


@dataclass(frozen=True)
class Choice:
    """The routes and the hospitals that collect. The fill, and finally the exact allocation, decide the loads."""

    routes: Routes
    collectors: frozenset[int] = frozenset()

    def with_route(self, van: int, stops: Iterable[int]) -> "Choice":
        """Return a copy in which one van has the given stops."""
        return Choice((*self.routes[:van], tuple(stops), *self.routes[van + 1 :]), self.collectors)


def choice_of(shift: Shift, plan: Plan) -> Choice:
    """Return a plan's routes and collecting hospitals, without its loads."""
    return Choice(plan.routes, frozenset(shift.orders[d.order].site for d in plan.deliveries if d.mode == "collect"))


class Filler:
    """Scores choices by loading their vans greedily. It holds scratch space, so each thread needs its own."""

    def __init__(self, shift: Shift, seed: tuple[int, int], *, short_of_time: bool = False) -> None:
        """When `short_of_time`, irradiated units rank lower by what their extra minutes could earn elsewhere."""
        extra_minutes = min(shift.minutes_per_unit[shift.irradiators], default=0) * short_of_time
        handicap = extra_minutes * statistics.median(order.weight for order in shift.orders)
        self.shift, self.ways = shift, _ways_by_priority(shift, handicap)
        self.data = data = _data(shift, self.ways)
        self.width = MOST_VISITS * len(shift) + 4
        tally, visits = structs(1, state.Tally)[0], structs(len(shift.vans) * self.width, state.Visit)
        tally.random = np.random.default_rng(seed).integers(2**63)
        counts = (len(shift), len(shift.vans), len(data.order))
        first_visit, space, wanted = (np.zeros(count, np.int64) for count in counts)
        log = np.zeros(((len(data.way) + len(data.own)) * MOST_VISITS * len(shift.vans) + 1, 4), np.int64)
        self.work = Work(tally, visits, first_visit, space, wanted, data.stock.copy(), log)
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
        """Return the rank of a choice once it is loaded, or IMPOSSIBLE if a route breaks a rule."""
        repeats = (
            len(stops) > len(set(stops)) and max(Counter(stops).values()) > MOST_VISITS for stops in choice.routes
        )
        if any(repeats) or not fill(self.data, self.schedule(choice, self._scratch), self.work, 0.0):
            return IMPOSSIBLE
        urgent, value, driving, *_ = self._totals.item()
        return Rank(urgent, round(value, 7), -driving)

    def plan(self, choice: Choice) -> Plan:
        """Return the plan that the fill makes of a choice, or the idle plan if a route breaks a rule."""
        self.work.tally.logging = True
        rank = self.rank(choice)
        self.work.tally.logging = False
        if rank == IMPOSSIBLE:
            return self.shift.idle()
        units: Counter[Delivery] = Counter()
        for number, count, visit, treated_at in self.work.log[: self.work.tally.logged].tolist():
            van, stop = (None, None) if visit == NONE else divmod(visit, self.width)
            at = None if treated_at == NONE else treated_at % self.width
            way = self.ways[number]
            units[Delivery(way.order, way.product, 0, way.mode, van, stop, at)] += count
        return Plan(choice.routes, tuple(delivery._replace(units=count) for delivery, count in units.items()))


def _ways_by_priority(shift: Shift, handicap: float) -> list[Way]:
    """Sort the ways with urgent orders first, and then by value.

    A transfer that needs cheaper orders to be filled first ranks at their joint value. A substitute that the best
    sharing of the stock does not use ranks after the others, since it would take what another order needs more.
    """
    ways = Reach(shift).timely_ways
    reachable = {way.order for way in ways if way.mode != "transfer"}

    unneeded = _unneeded_substitutes(shift, ways)

    def priority(way: Way) -> tuple[bool, bool, float, bool, float]:
        request = shift.orders[way.order]
        cheaper = [order for order in shift.filled_first(way) if shift.orders[order].weight < way.value]
        value = way.value * shift.wanted[way.order] + sum(shift.orders[o].weight * shift.wanted[o] for o in cheaper)
        value /= sum(shift.wanted[order] for order in (way.order, *cheaper))
        value -= handicap * (request.irradiated and way.mode != "collect")
        return (
            not request.urgent,
            (way.order, way.product) in unneeded,
            -round(value, 9),
            request.irradiated,
            request.deadline,
        )

    return sorted((way for way in ways if reachable.issuperset(shift.filled_first(way))), key=priority)


def _unneeded_substitutes(shift: Shift, ways: list[Way]) -> set[tuple[int, str]]:
    """Return the orders and substitutes that would not be paired if the vans could carry everything."""
    substitutes = {(way.order, way.product) for way in ways if way.product != shift.orders[way.order].product}
    if not substitutes:
        return set()
    # One more urgent unit must outweigh whatever it displaces, along a chain through every product.
    urgency = 1 + len(shift.stock) * max(way.value for way in ways)
    values: dict[tuple[int, str], float] = defaultdict(float)
    for way in ways:
        pair = way.order, way.product
        values[pair] = max(values[pair], way.value + urgency * shift.orders[way.order].urgent)
    shares = share_stock(shift, values, math.inf)
    return {pair for pair in substitutes if not shares[pair]}


def _data(shift: Shift, ways: list[Way]) -> Data:
    products = {product: number for number, product in enumerate(shift.stock)}
    order = structs(len(shift.orders), state.Order)
    for number, request in enumerate(shift.orders):
        wanted = shift.wanted.get(number, 0)
        order[number] = (tolerant(request.deadline), request.site, wanted, request.urgent, request.irradiated)
    own_ways, own, way = defaultdict(list), list[int](), structs(len(ways), state.Way)
    for number in (number for number, each in enumerate(ways) if each.mode != "transfer"):
        own_ways[ways[number].order].append(number)
    for number, each in enumerate(ways):
        first = len(own)
        own += [hosts for hosts_order in shift.filled_first(each) for hosts in own_ways[hosts_order]]
        product, is_collected = products[each.product], each.mode == "collect"
        way[number] = (each.value, each.delay, each.order, product, each.site, first, len(own), is_collected)

    site, van = structs(len(shift), state.Site), structs(len(shift.vans), state.Van)
    site.stop_minutes, site.minutes_per_unit = shift.stop_minutes, shift.minutes_per_unit
    best_by_van: dict[int, Way] = {}
    for each in (each for each in ways if each.mode == "van"):
        best_by_van.setdefault(each.order, each)
    for each in best_by_van.values():
        site.worth[each.site] += each.value * shift.wanted[each.order]
    site.worth[shift.irradiators] += site.worth.mean()
    site.irradiates[shift.irradiators] = True
    site.may_collect[[each.site for each in ways if each.mode == "collect"]] = True
    # With no hours given, a finite limit still rules out a route that needs a missing road.
    van[:] = [(each.leaves, min(tolerant(each.return_by), 1e300), each.capacity) for each in shift.vans]
    stock = [(units, shift.unreserved(product)) for product, units in shift.stock.items()]
    minutes = np.array(shift.travel.minutes, dtype=float, order="C")
    useful = {each.site for each in ways} | set(shift.irradiators)
    # On a table of times, the way round by another site can be the quicker one, or the only one.
    useful |= set(range(len(shift))) if shift.case.times is not None or shift.case.distances is not None else set()
    worth_a_stop = np.array(sorted(useful - {shift.centre}), dtype=np.int64)
    stocks = np.array(stock, dtype=np.int64).reshape(-1, 2)
    return Data(
        shift.centre, MOST_VISITS, minutes, site, van, order, way, np.array(own, dtype=np.int64), stocks, worth_a_stop
    )
