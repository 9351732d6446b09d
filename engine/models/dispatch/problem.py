"""One shift: what is ordered, what is in stock, and each way in which an order could travel."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error, warning
from engine.case.reading.cells.clock import minute_of_day
from engine.case.reading.cells.references import same_blood_group, spelled_as_in
from engine.case.settings import Settings
from engine.case.substitution import Substitution
from engine.case.tables import Order, Stock, Vehicle
from engine.case.travel import travel_for
from engine.case.words import nearest, quoted
from engine.models.dispatch.plan import Mode, Plan
from engine.models.dispatch.stock import check_expiry, stock_at_centre, stock_left_out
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
    exact_group: bool
    deadline: float
    weight: float


class Van(NamedTuple):
    """A van has a capacity in units, and hours given in minutes from the start of the shift."""

    id: str
    capacity: int
    leaves: float
    return_by: float


class Way(NamedTuple):
    """How the units of one product could travel to fill an order."""

    order: int
    product: str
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
    substitution: Substitution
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
        return [way for way in ways if way.delay <= tolerant(self.orders[way.order].deadline)]

    def unreserved(self, product: str) -> int:
        """Return the stock of a product that routine orders may take."""
        return max(0, self.stock.get(product, 0) - self.reserve.get(product, 0))

    def available(self, order: int, product: str) -> int:
        """Return the stock of a product that an order could take, if it were the only one."""
        return self.stock.get(product, 0) if self.orders[order].urgent else self.unreserved(product)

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
        delay = leg if mode == "transfer" else leg + float(minutes[request.site, self.centre])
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
    travel, substitution = travel_for(case, settings), Substitution(case, "dispatch")
    return Shift(case, settings, travel, one_centre(case), orders, vans, stock, reserve, wanted, substitution)


def impossible_orders(shift: Shift) -> Iterator[Diagnostic]:
    """Yield a warning for each order whose product is not stocked or cannot be irradiated, and for unusable stock."""
    yield from stock_left_out(shift.case)
    yield from shift.substitution.check(order.product for order in shift.orders)
    for number, order in enumerate(shift.orders):
        if order.product not in shift.stock:
            gets = "only substitutes" if shift.substitutes(number) else "nothing"
            near = nearest(order.product, same_blood_group(order.product, shift.stock))
            fix = f"Did you mean {quoted(near)}?" if near else "Add it there, or correct this cell."
            message = f"{quoted(order.product)} is not in the stock table, so order {order.id} gets {gets}. {fix}"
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
        exact_group=bool(order.exact_group),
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
