"""One shift: what is ordered, what is in stock, and each way in which an order could travel."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.case.blood import general_product
from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.reading.cells.clock import minute_of_day
from engine.case.reading.cells.references import spelled_as_in
from engine.case.settings import Settings
from engine.case.substitution import Substitution
from engine.case.tables import Order, Stock, Vehicle
from engine.case.travel import travel_for
from engine.case.words import quoted
from engine.models.dispatch.plan import Delivery, Mode, Past, Plan, merged
from engine.models.dispatch.stock import check_expiry, stock_at_centre
from engine.models.operations import check_order_sites, missing_tables, one_centre
from engine.models.paths import shortest_from, shortest_way
from engine.models.siting import Numbers, Siting, limit, tolerant

MOST_VISITS = 2
"""How often one trip may stop at a site."""


class Request(NamedTuple):
    """An order, with its blanks filled in."""

    id: str
    row: int | None
    shift: int
    site: int
    product: str
    units: int
    urgent: bool
    irradiated: bool
    exact_group: bool
    deadline: float
    weight: float
    ready: float = 0.0


class Van(NamedTuple):
    """A van has a capacity in units, and hours given in minutes from the start of the shift."""

    id: str
    capacity: int
    leaves: float
    return_by: float
    past: Past = Past()


class Way(NamedTuple):
    """How the units of one product could travel to fill an order."""

    order: int
    product: str
    mode: Mode
    site: int
    """Where a van unloads it, or the collecting hospital."""
    value: float
    delay: float
    """From the start of the van's stop, or for collecting from the start of the shift, until the units are in hand."""


@dataclass(frozen=True, eq=False)
class Shift(Siting):
    """This is the dispatch problem of one shift: its open orders, its stock and its vans."""

    centre: int
    orders: tuple[Request, ...]
    """The orders of the whole day, not only of this shift."""
    vans: tuple[Van, ...]
    stock: Mapping[str, int]
    reserve: Mapping[str, int]
    wanted: Mapping[int, int]
    """The units still open in this shift, by order."""
    substitution: Substitution
    number: int = 1
    now: float = 0.0
    """No trip that is still to be planned leaves before this minute."""
    fixed: tuple[Delivery, ...] = ()
    """The deliveries that are made or under way. Every plan includes them, and `stock` and `wanted` count them."""
    collected: Mapping[int, float] = field(default_factory=dict)
    """The minute at which each order with a fixed collection has it in hand."""
    pins: Mapping[int, int] = field(default_factory=dict)
    """The only van that may carry an order, for the orders that have one."""

    @property
    def shifts(self) -> int:
        """The number of shifts in the day."""
        return max(self.settings.shifts or 1, *(order.shift for order in self.orders))

    @cached_property
    def minutes_per_unit(self) -> Numbers:
        return self.per_site("minutes_per_unit")

    @cached_property
    def opens(self) -> Numbers:
        """The minute of this shift from which each site receives routine units."""
        return (np.array([site.opens or 0.0 for site in self.case.sites]) - self._since_start_of(1)).clip(min=0)

    @cached_property
    def closes(self) -> Numbers:
        """The last minute of this shift at which a stop with routine units may start at each site."""
        return np.array([limit(site.closes) for site in self.case.sites]) - self._since_start_of(1)

    @property
    def reload_minutes(self) -> float | None:
        """A van's time at the centre between trips, or None if each van makes one trip."""
        return self.settings.reload_minutes

    def ready(self, order: int) -> float:
        """Return the minute of this shift from which an order may leave the centre."""
        request = self.orders[order]
        return max(0.0, request.ready - self._since_start_of(request.shift))

    def clock(self, minute: float) -> str:
        """Return a minute of this shift as a time of day."""
        start = (minute_of_day(self.settings.shift_start) or 0) + self._since_start_of(1)
        return "{:02}:{:02}".format(*divmod(round(start + minute) % 1440, 60))

    def _since_start_of(self, number: int) -> float:
        return (self.number - number) * self.settings.shift_minutes

    def max_transit(self, product: str) -> float:
        """Return the most minutes that a product may take from the centre into a hospital's hands."""
        limits = self._transit_limits
        if not limits:
            return math.inf
        own = spelled_as_in(product, limits)
        return limits.get(own if own in limits else general_product(product, limits) or "", math.inf)

    @cached_property
    def _transit_limits(self) -> dict[str, float]:
        limits: dict[str, float] = {}
        for row in self.case.products:
            if row.max_transit_minutes is not None:
                limits[row.id] = min(limits.get(row.id, math.inf), row.max_transit_minutes)
        return limits

    @cached_property
    def fair_units(self) -> dict[int, int]:
        """The routine units that each hospital still lacks of its fair share of the day's orders so far."""
        ordered, lacking = Counter[int](), Counter[int]()
        for number, order in enumerate(self.orders):
            if self.settings.min_share and not order.urgent and order.shift <= self.number:
                ordered[order.site] += order.units
                lacking[order.site] += self.wanted.get(number, 0)
        shares = {site: self.fair_share(units) - (units - lacking[site]) for site, units in ordered.items()}
        return {site: units for site, units in shares.items() if units > 0}

    def fair_share(self, ordered: int) -> int:
        """Return the units that make a hospital's fair share of the routine units that it ordered."""
        return math.ceil(round((self.settings.min_share or 0) * ordered, 9))

    def rules_set(self) -> list[str]:
        """Name the rules in force that go beyond one trip a van with deadlines."""
        sites = list(self.own_orders)
        is_set = {
            "receiving hours (opens, closes)": self.opens[sites].any() or np.isfinite(self.closes[sites]).any(),
            "several trips (reload_minutes)": self.reload_minutes is not None,
            "ready times (ready_minutes)": any(map(self.ready, self.wanted)),
            "the cold chain (max_transit_minutes)": any(self.max_transit(p) < math.inf for p in self.stock),
            "fair shares (min_share)": self.fair_units,
            "orders pinned to a van": self.pins,
            "a shift that is under way": self.now or self.fixed or any(van.past != Past() for van in self.vans),
        }
        return [rule for rule, holds in is_set.items() if holds]

    @cached_property
    def irradiators(self) -> list[int]:
        """The positions of the irradiation sites."""
        return [position for position, site in enumerate(self.case.sites) if site.role == "irradiation"]

    @cached_property
    def own_orders(self) -> dict[int, list[int]]:
        """The open orders of each site that has any."""
        by_site = defaultdict(list)
        for order in self.wanted:
            by_site[self.orders[order].site].append(order)
        return dict(by_site)

    @cached_property
    def choices(self) -> dict[int, list[str]]:
        """For each open order, its own product and then the stocked ones that may stand in for it, best first."""
        return {order: [self.orders[order].product, *self.substitutes(order)] for order in self.wanted}

    def substitutes(self, order: int) -> list[str]:
        """Return the other stocked products that may fill an order, best first."""
        ordered = self.orders[order].product
        others = (product for product in self.stock if product != ordered and self.substitution.is_on)
        allowed = (product for product in others if not self.why_not_product(order, product))
        return sorted(allowed, key=lambda product: self.substitution.rank(ordered, product) or 0)

    @cached_property
    def ways(self) -> list[Way]:
        """Every way that the rules allow for an order that has some stock. A van may still be too late for it."""
        hosts = [site for site in self.own_orders if self.case.sites[site].can_host]
        ways = []
        for order, choices in self.choices.items():
            site, products = self.orders[order].site, [product for product in choices if self.available(order, product)]
            options: list[tuple[Mode, int]] = [("van", site), ("collect", site), *(("transfer", h) for h in hosts)]
            allowed = (option for option in options if products and not self.why_not(order, *option))
            ways += [self.way(order, product, *option) for option in allowed for product in products]
        return [w for w in ways if w.delay <= tolerant(self.orders[w.order].deadline) and self._is_left_open(w)]

    def _is_left_open(self, way: Way) -> bool:
        """Return whether the past, the pins and the cold chain of a collection leave this way open."""
        collects, site = way.mode == "collect", self.orders[way.order].site
        if not self.open_units(way.order) or self._has_collected.get(site, collects) != collects:
            return False
        return not collects or (
            way.order not in self.pins
            and self.travel.minutes[self.centre, site] <= tolerant(self.max_transit(way.product))
        )

    @cached_property
    def _has_collected(self) -> dict[int, bool]:
        return {self.orders[delivery.order].site: delivery.mode == "collect" for delivery in self.fixed}

    @cached_property
    def _fixed_amounts(self) -> tuple[Counter[int], Counter[str], Counter[str]]:
        """The units sent by order, the stock left and the routine units by product, after the fixed deliveries."""
        plan = Plan((), self.fixed)
        return self.sent(plan), self.left_after(plan), self.routine_taken(plan)

    def open_units(self, order: int) -> int:
        """Return the units of an order that are wanted and not yet in a fixed delivery."""
        return max(0, self.wanted.get(order, 0) - self._fixed_amounts[0][order])

    @cached_property
    def _aboard(self) -> tuple[Counter[str], Counter[str], Counter[str]]:
        """The spare units of each product on the vans that are running, homeward and lost."""
        running, homeward, lost = Counter[str](), Counter[str](), Counter[str]()
        for past in (van.past for van in self.vans):
            for (product, _), units in past.aboard.items():
                (lost if past.is_lost else homeward if past.is_homeward else running)[product] += units
        return running, homeward, lost

    def at_centre(self, product: str) -> int:
        """Return the units of a product that have not left the centre."""
        return max(0, self._fixed_amounts[1][product] - sum(aboard[product] for aboard in self._aboard))

    def in_play(self, product: str) -> int:
        """Return the units of a product that can still be given to an order, at the centre or on a running van."""
        return self.at_centre(product) + self._aboard[0][product]

    def routine_left(self, product: str) -> int:
        """Return the units of a product that routine orders may take beyond the fixed deliveries."""
        return min(self.in_play(product), self.unreserved(product) - self._fixed_amounts[2][product])

    def new_deliveries(self, plan: Plan) -> tuple[Delivery, ...]:
        """Return a plan's deliveries less the fixed ones. A fixed one that the plan lacks has negative units."""
        if not self.fixed:
            return plan.deliveries
        return merged((*plan.deliveries, *(delivery._replace(units=-delivery.units) for delivery in self.fixed)))

    def may_carry(self, van: int, order: int) -> bool:
        """Return whether a van is in service, and the order is not pinned to another."""
        return not self.vans[van].past.is_lost and self.pins.get(order, van) == van

    def first_leaving(self, van: int) -> float:
        """Return the first minute at which a van that has not left yet may do so."""
        return max(self.vans[van].leaves, self.now)

    def due_back(self, van: int) -> float:
        """Return a van's return_by, or the minute at which it is back with no more deliveries, if that is later."""
        past, stops = self.vans[van].past, self._homeward_routes[van]
        back = past.leaves[-1] if past.stops else self.first_leaving(van)
        for start, end in pairwise((*stops[len(past.stops) - 1 :], self.centre)) if stops else ():
            leg = self.travel.minutes[start, end]
            back += (leg if math.isfinite(leg) else 0) + (self.stop_minutes[end] if end != self.centre else 0)
        return max(self.vans[van].return_by, float(back))

    @cached_property
    def _homeward_routes(self) -> tuple[tuple[int, ...], ...]:
        """Each van's past stops, and then those that it must pass if no road leads straight back."""
        minutes, routes = self.travel.minutes, []
        for past in (van.past for van in self.vans):
            passed: list[int] = []
            if past.is_running and math.isinf(minutes[last := past.stops[-1], self.centre]):
                passed = shortest_way(minutes, shortest_from(minutes, last), last, self.centre)[:-1]
            routes.append((*past.stops, *passed))
        return tuple(routes)

    def unreserved(self, product: str) -> int:
        """Return the stock of a product that routine orders may take."""
        free = self.stock.get(product, 0) - self._aboard[2][product] - self.reserve.get(product, 0)
        return max(self._fixed_amounts[2][product], free)

    def available(self, order: int, product: str) -> int:
        """Return the stock of a product that an order could take, if it were the only one."""
        return self.in_play(product) if self.orders[order].urgent else self.routine_left(product)

    def worth_kept(self, order: int, product: str) -> float:
        """Return the share of a unit's value that is left when this product fills the order."""
        rank = self.substitution.rank(self.orders[order].product, product) or 0
        return max(0.0, 1 - self.substitution.discount * rank)

    def why_not_product(self, order: int, product: str) -> str | None:
        """Return the reason why no plan may fill the order with this product, or None if there is none."""
        request, rules = self.orders[order], self.substitution
        if rules.rank(request.product, product) is None:
            return "it is not compatible" if rules.is_on else "substitution is off"
        if (
            rules.rank_for_order(request.product, product, urgent=request.urgent, exact_group=request.exact_group)
            is None
        ):
            return "the order is for its exact group" if request.exact_group else "it stands in only on urgent orders"
        if not request.urgent and self.worth_kept(order, product) < 1e-9:
            return "substitution_discount leaves it no worth on a routine order"
        return None

    def way(self, order: int, product: str, mode: Mode, site: int) -> Way:
        """Return the value and delay of filling an order with this product, by this mode through this site."""
        request, minutes, settings = self.orders[order], self.travel.minutes, self.settings
        value = request.weight * self.worth_kept(order, product)
        if mode == "van":
            return Way(order, product, mode, site, value, 0.0)
        source, discount = (
            (site, settings.transfer_discount) if mode == "transfer" else (self.centre, settings.collect_discount)
        )
        leg = float(minutes[source, request.site])
        share = leg / limit(settings.max_pickup_minutes) if 0 < leg < math.inf and settings.max_pickup_minutes else 0
        delay = leg
        if mode == "collect":
            delay += max(self.now + float(minutes[request.site, self.centre]), self.ready(order))
        return Way(order, product, mode, site, value * (1 - discount * share), delay)

    def why_not(self, order: int, mode: Mode, site: int) -> str | None:
        """Return the reason why no plan may send the order this way, or None if there is none."""
        hospital = self.orders[order].site
        if mode == "van":
            return None if site == hospital else f"the stop is {self.name(site)}, not its hospital"
        if not self.settings.pickups:
            return "pickups is off"
        if not self.case.sites[hospital].can_collect:
            return f"{self.name(hospital)} cannot collect"
        if mode == "transfer" and (
            site == hospital or not self.case.sites[site].can_host or site not in self.own_orders
        ):
            return f"{self.name(site)} is not another hospital that can host and has orders of its own"
        leg = self.travel.minutes[site if mode == "transfer" else self.centre, hospital]
        if math.isinf(self.way(order, self.orders[order].product, mode, site).delay):
            return "there is no road"
        return (
            "the leg is longer than max_pickup_minutes"
            if leg > tolerant(limit(self.settings.max_pickup_minutes))
            else None
        )

    def filled_first(self, way: Way) -> list[int]:
        """The host's own orders that must be filled before routine units may pass through it."""
        if way.mode != "transfer" or self.orders[way.order].urgent:
            return []
        return [own for own in self.own_orders.get(way.site, ()) if self.orders[own].product == way.product]

    def sent(self, plan: Plan) -> Counter[int]:
        """Return the units that a plan sends for each order."""
        units: Counter[int] = Counter()
        for delivery in plan.deliveries:
            units[delivery.order] += int(delivery.units)
        return units

    def left_after(self, plan: Plan) -> Counter[str]:
        """Return the stock of each product that a plan leaves."""
        left = Counter(self.stock)
        for delivery in plan.deliveries:
            left[delivery.product] -= int(delivery.units)
        return left

    def routine_taken(self, plan: Plan) -> Counter[str]:
        """Return the units of each product that a plan sends for routine orders."""
        units: Counter[str] = Counter()
        for delivery in plan.deliveries:
            units[delivery.product] += 0 if self.orders[delivery.order].urgent else int(delivery.units)
        return units

    def after(self, plan: Plan) -> "Shift":
        """Return the next shift, to which unfilled routine orders and leftover stock carry over."""
        sent, number = self.sent(plan), self.number + 1
        carried = {o: n - sent[o] for o, n in self.wanted.items() if n > sent[o] and not self.orders[o].urgent}
        new = {o: order.units for o, order in enumerate(self.orders) if order.shift == number and order.units}
        return replace(
            self,
            stock=self.left_after(plan) - self._aboard[2],
            wanted=carried | new,
            number=number,
            vans=tuple(van._replace(past=Past(is_lost=van.past.is_lost)) for van in self.vans),
            now=0.0,
            fixed=(),
            collected={},
        )

    def idle(self) -> Plan:
        """Return the plan in which nothing more is delivered."""
        return Plan(self._homeward_routes, self.fixed)


def dispatch_problem(case: Case) -> Shift:
    """Build the day's first shift, or raise CaseError. An order that cannot be met is not an error."""
    settings = case.settings_for("dispatch")
    if diagnostics := list(missing_tables(case, "dispatch", Order, Stock, Vehicle)) or list(
        _check_case(case, settings)
    ):
        raise CaseError(diagnostics)
    given_ids = {order.id for order in case.records(Order)}
    stock, reserve = stock_at_centre(case)
    orders = tuple(_request(case, order, n, given_ids, stock) for n, order in enumerate(case.records(Order), 2))
    vans = tuple(
        Van(van.id, math.floor(tolerant(van.capacity)), van.available_from or 0.0, limit(van.return_by))
        for van in case.records(Vehicle)
    )
    wanted = {number: order.units for number, order in enumerate(orders) if order.shift == 1 and order.units}
    travel, substitution = travel_for(case, settings), Substitution(case, "dispatch")
    return Shift(case, settings, travel, one_centre(case), orders, vans, stock, reserve, wanted, substitution)


def _request(case: Case, order: Order, row: int, given_ids: set[str | None], stock: Mapping[str, int]) -> Request:
    settings = case.settings_for("dispatch")
    priority = next(p for p in (order.priority, case.site(order.site).priority, 1.0) if p is not None)
    usual_deadline = settings.urgent_deadline_minutes if order.urgent else math.inf
    made_id = str(order.row or row)
    while made_id in given_ids:
        made_id = f"row {made_id}"
    return Request(
        id=order.id or made_id,
        row=order.row,
        shift=order.shift or 1,
        site=case.index[order.site],
        product=spelled_as_in(order.product, stock),
        units=order.units,
        urgent=bool(order.urgent),
        irradiated=bool(order.irradiated),
        exact_group=bool(order.exact_group),
        deadline=usual_deadline if order.deadline_minutes is None else order.deadline_minutes,
        weight=priority + settings.urgent_bonus * bool(order.urgent),
        ready=order.ready_minutes or 0.0,
    )


def _check_case(case: Case, settings: Settings) -> Iterator[Diagnostic]:
    yield from check_order_sites(case)
    yield from check_expiry(case)
    if minute_of_day(settings.shift_start) is None:
        message = f"{quoted(settings.shift_start)} is not a time of day. Write it like 08:30."
        yield error(message, "settings", column="shift_start")
    for van in case.records(Vehicle):
        if limit(van.return_by) < (van.available_from or 0):
            message = f"{van.id} must be back before it may leave. Both are minutes from the start of the shift."
            yield error(message, "vehicles", van.row, "return_by")
    for site in case.sites:
        if limit(site.closes) < (site.opens or 0):
            message = f"{site.label} closes before it opens. Write both as times of day, like 08:30, or as minutes."
            yield error(message, "sites", site.row, "closes")
    first = case.records(Order)[0]
    if other := next((order for order in case.records(Order) if order.day != first.day), None):
        fix = "Set shift_date to one of the days, keep one day's rows, or use the week study."
        message = f"These orders are for several days, and dispatch plans one. {fix}"
        yield error(message, "orders", other.row, "day")
