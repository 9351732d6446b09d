"""One shift: what is ordered, what is in stock, and each way in which an order could travel."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error, warning
from engine.case.reading.cells.clock import minute_of_day
from engine.case.reading.cells.references import same_blood_group, spelled_as_in
from engine.case.settings import Settings
from engine.case.tables import Order, Stock, Vehicle
from engine.case.travel import travel_for
from engine.case.words import nearest, quoted
from engine.models.dispatch.plan import Delivery, Mode, Plan
from engine.models.dispatch.stock import check_expiry, stock_at_centre, stock_left_out
from engine.models.evaluation import Record
from engine.models.operations import check_order_sites, missing_tables, one_centre
from engine.models.siting import Numbers, Siting, limit, tolerant

MOST_VISITS = 2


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
    deadline: float
    weight: float


class Van(NamedTuple):
    """A van has a capacity in units, and hours given in minutes from the start of the shift."""

    id: str
    capacity: int
    leaves: float
    return_by: float


class Way(NamedTuple):
    """How an order could travel."""

    order: int
    mode: Mode
    site: int
    """Where a van unloads it, or the collecting hospital."""
    value: float
    delay: float
    """From the van's arrival, or for collecting from the start of the shift, until the units are in hand."""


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
    number: int = 1

    @property
    def shifts(self) -> int:
        """The number of shifts in the day."""
        return max(self.settings.shifts or 1, *(order.shift for order in self.orders))

    @cached_property
    def minutes_per_unit(self) -> Numbers:
        return self.per_site("minutes_per_unit")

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
    def ways(self) -> list[Way]:
        """Every way that the rules allow for an order that has some stock. A van may still be too late for it."""
        hosts = [site for site in self.own_orders if self.case.sites[site].can_host]
        ways = []
        for order in (order for order in self.wanted if self.available(order) > 0):
            site = self.orders[order].site
            options: list[tuple[Mode, int]] = [("van", site), ("collect", site), *(("transfer", h) for h in hosts)]
            ways += [self.way(order, *option) for option in options if not self.why_not(order, *option)]
        return [way for way in ways if way.delay <= tolerant(self.orders[way.order].deadline)]

    def available(self, order: int) -> int:
        """The stock that an order could take, if it were the only one."""
        request = self.orders[order]
        kept = 0 if request.urgent else self.reserve.get(request.product, 0)
        return max(0, self.stock.get(request.product, 0) - kept)

    def way(self, order: int, mode: Mode, site: int) -> Way:
        """Return the value and delay of sending an order by this mode through this site."""
        request, minutes, settings = self.orders[order], self.travel.minutes, self.settings
        if mode == "van":
            return Way(order, mode, site, request.weight, 0.0)
        source, discount = (
            (site, settings.transfer_discount) if mode == "transfer" else (self.centre, settings.collect_discount)
        )
        leg = float(minutes[source, request.site])
        share = leg / limit(settings.max_pickup_minutes) if 0 < leg < math.inf and settings.max_pickup_minutes else 0
        delay = leg if mode == "transfer" else leg + float(minutes[request.site, self.centre])
        return Way(order, mode, site, request.weight * (1 - discount * share), delay)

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
        if math.isinf(self.way(order, mode, site).delay):
            return "there is no road"
        return (
            "the leg is longer than max_pickup_minutes"
            if leg > tolerant(limit(self.settings.max_pickup_minutes))
            else None
        )

    def filled_first(self, way: Way) -> list[int]:
        """The host's own orders that must be filled before routine units may pass through it."""
        request = self.orders[way.order]
        if way.mode != "transfer" or request.urgent:
            return []
        return [own for own in self.own_orders.get(way.site, ()) if self.orders[own].product == request.product]

    def sent(self, plan: Plan) -> Counter[int]:
        """Return the units that a plan sends for each order."""
        units: Counter[int] = Counter()
        for delivery in plan.deliveries:
            units[delivery.order] += int(delivery.units)
        return units

    def left_after(self, plan: Plan) -> Counter[str]:
        """Return the stock of each product that a plan leaves."""
        left = Counter(self.stock)
        for order, units in self.sent(plan).items():
            left[self.orders[order].product] -= units
        return left

    def after(self, plan: Plan) -> "Shift":
        """Return the next shift, to which unfilled routine orders and leftover stock carry over."""
        sent, number = self.sent(plan), self.number + 1
        carried = {o: n - sent[o] for o, n in self.wanted.items() if n > sent[o] and not self.orders[o].urgent}
        new = {o: order.units for o, order in enumerate(self.orders) if order.shift == number and order.units}
        return replace(self, stock=+self.left_after(plan), wanted=carried | new, number=number)

    def idle(self) -> Plan:
        """Return the plan in which no van leaves."""
        return Plan(((),) * len(self.vans))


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
    return Shift(case, settings, travel_for(case, settings), one_centre(case), orders, vans, stock, reserve, wanted)


def impossible_orders(shift: Shift) -> Iterator[Diagnostic]:
    """Yield a warning for each order whose product is not stocked or cannot be irradiated, and for unusable stock."""
    yield from stock_left_out(shift.case)
    for order in shift.orders:
        if order.product not in shift.stock:
            near = nearest(order.product, same_blood_group(order.product, shift.stock))
            fix = f"Did you mean {quoted(near)}?" if near else "Add it there, or correct this cell."
            message = f"{quoted(order.product)} is not in the stock table, so order {order.id} gets nothing. {fix}"
            yield warning(message, "orders", order.row, "product")
        if order.irradiated and not shift.irradiators:
            message = (
                f"Order {order.id} needs irradiation, but no site has the role irradiation, so no van can bring it."
            )
            yield warning(f"{message} Add such a site, or clear the cell.", "orders", order.row, "irradiated")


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
        deadline=usual_deadline if order.deadline_minutes is None else order.deadline_minutes,
        weight=priority + settings.urgent_bonus * bool(order.urgent),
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
    first = case.records(Order)[0]
    if other := next((order for order in case.records(Order) if order.day != first.day), None):
        message = (
            "These orders are for several days, and dispatch plans one. Keep one day's rows, or use the week study."
        )
        yield error(message, "orders", other.row, "day")


class _BadRecord(Exception):
    """A record does not fit the case. The arguments are the message and the column."""


def plans_from_records(first: Shift, lists: Mapping[str, Sequence[Record]], *, strict: bool) -> list[Plan]:
    """Rebuild each shift's plan. A record that does not fit is an error if `strict`, and otherwise dropped."""
    reader, diagnostics = _Reader(first), list[Diagnostic]()
    for name, read in (("routes", reader.add_route), ("deliveries", reader.add_delivery)):
        for record in lists[name]:
            try:
                read(record)
            except _BadRecord as bad:
                diagnostics.append(error(bad.args[0], name, record.get("row"), bad.args[1]))
    if strict and diagnostics:
        raise CaseError(diagnostics)
    return [Plan(tuple(routes), tuple(sent)) for routes, sent in zip(reader.routes, reader.deliveries, strict=True)]


class _Reader:
    def __init__(self, first: Shift) -> None:
        self.sites = first.case.index
        self.vans = {van.id: number for number, van in enumerate(first.vans)}
        self.orders = {order.id: number for number, order in enumerate(first.orders)}
        self.routes: list[list[tuple[int, ...]]] = [[()] * len(first.vans) for _ in range(first.shifts)]
        self.deliveries: list[list[Delivery]] = [[] for _ in range(first.shifts)]

    def add_route(self, record: Record) -> None:
        routes, van = self.routes[self._shift(record)], _find(self.vans, record.get("vehicle"), "vehicle")
        if routes[van]:
            raise _BadRecord("This van has a route in this shift already. Merge the two rows.", "vehicle")
        routes[van] = tuple(_find(self.sites, stop, "stops") for stop in record["stops"])

    def add_delivery(self, record: Record) -> None:
        shift, order = self._shift(record), _find(self.orders, record["order"], "order")
        delivery = Delivery(order, record["units"], record["mode"])
        if record["mode"] != "collect":
            van = _find(self.vans, record.get("vehicle"), "vehicle")
            stops = len(self.routes[shift][van])
            if not stops:
                raise _BadRecord(
                    "This van has no route in this shift. Give it one, or remove its deliveries.", "vehicle"
                )
            irradiated_at = None if record.get("irradiated_at") is None else _position(record, "irradiated_at", stops)
            delivery = delivery._replace(van=van, stop=_position(record, "stop", stops), irradiated_at=irradiated_at)
        if delivery.units:
            self.deliveries[shift].append(delivery)

    def _shift(self, record: Record) -> int:
        number = 1 if record.get("shift") is None else record["shift"]
        if number not in range(1, len(self.routes) + 1):
            raise _BadRecord(f"The day has shifts 1 to {len(self.routes)}. Give one of them.", "shift")
        return int(number) - 1


def _find(known: Mapping[str, int], name: Any, column: str) -> int:
    if name not in known:
        raise _BadRecord(f'The case has no "{name}". Use an id from its tables.', column)
    return known[name]


def _position(record: Record, column: str, stops: int) -> int:
    if record.get(column) not in range(stops):
        raise _BadRecord(f"Give a position among the van's {stops} stops, counted from 0.", column)
    return int(record[column])
