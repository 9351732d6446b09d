"""One shift: what is ordered, what is in stock, and each way in which an order could travel."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from engine.models.dispatch.plan import Mode, Plan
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
    centre: int
    orders: tuple[Request, ...]
    """Of the whole day."""
    vans: tuple[Van, ...]
    stock: Mapping[str, int]
    reserve: Mapping[str, int]
    wanted: Mapping[int, int]
    """The units still open in this shift, by order."""
    number: int = 1

    @property
    def shifts(self) -> int:
        return max(self.settings.shifts or 1, *(order.shift for order in self.orders))

    @cached_property
    def minutes_per_unit(self) -> Numbers:
        return self.per_site("minutes_per_unit")

    @cached_property
    def irradiators(self) -> list[int]:
        return [position for position, site in enumerate(self.case.sites) if site.role == "irradiation"]

    @cached_property
    def own_orders(self) -> dict[int, list[int]]:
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
        """What rules a way out, whatever else the plan does."""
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
        units: Counter[int] = Counter()
        for delivery in plan.deliveries:
            units[delivery.order] += int(delivery.units)
        return units

    def left_after(self, plan: Plan) -> Counter[str]:
        left = Counter(self.stock)
        for order, units in self.sent(plan).items():
            left[self.orders[order].product] -= units
        return left

    def after(self, plan: Plan) -> "Shift":
        """The next shift. Unfilled routine orders and leftover stock carry over."""
        sent, number = self.sent(plan), self.number + 1
        carried = {o: n - sent[o] for o, n in self.wanted.items() if n > sent[o] and not self.orders[o].urgent}
        new = {o: order.units for o, order in enumerate(self.orders) if order.shift == number and order.units}
        return replace(self, stock=+self.left_after(plan), wanted=carried | new, number=number)

    def idle(self) -> Plan:
        return Plan(((),) * len(self.vans))
