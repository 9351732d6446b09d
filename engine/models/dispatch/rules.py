"""Each rule that a shift's plan can break."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from engine.case.diagnostics import Diagnostic, error
from engine.case.words import amount
from engine.models.dispatch.plan import Delivery, Plan, trips_of
from engine.models.dispatch.problem import MOST_VISITS, Shift
from engine.models.dispatch.timeline import Timeline, timeline_of, way_of
from engine.models.evaluation import exceeds
from engine.models.tours import Tour, over


class Fault(NamedTuple):
    """A broken rule, with the word for the cause that it would be of an unfilled order."""

    cause: str
    diagnostic: Diagnostic


def broken_rules(shift: Shift, plan: Plan) -> Iterator[Diagnostic]:
    """Yield an error for each rule that the plan breaks. What is in the past is not judged again."""
    timeline, sent, new = timeline_of(shift, plan), shift.sent(plan), shift.new_deliveries(plan)
    for van in range(len(shift.vans)):
        yield from (fault.diagnostic for fault in van_faults(shift, plan, timeline, van))
    yield from _amounts(shift, plan, timeline, sent)
    collectors = {shift.orders[delivery.order].site for delivery in plan.deliveries if delivery.mode == "collect"}
    by_van = {shift.orders[delivery.order].site for delivery in shift.fixed if delivery.mode != "collect"}
    for delivery in new:
        faults = list(_delivery_violations(shift, plan, delivery, sent, collectors))
        if delivery.mode == "collect":
            faults += _collection_violations(shift, plan, delivery, by_van)
        if shift.fixed and delivery.units < 0:
            faults = ["loses a delivery that is already made or under way"]
        yield from (_of_order(shift, delivery, fault) for fault in faults)


def _of_order(shift: Shift, delivery: Delivery, fault: str) -> Diagnostic:
    request = shift.orders[delivery.order]
    return error(f"Order {request.id} {fault}.", "orders", request.row)


def is_legal(shift: Shift, plan: Plan) -> bool:
    """Return whether the plan breaks no rule."""
    return not any(broken_rules(shift, plan))


def van_faults(shift: Shift, plan: Plan, timeline: Timeline, van: int) -> Iterator[Fault]:
    """Yield each rule of space, time and route that one van breaks."""
    vehicle, stops, past = shift.vans[van], plan.routes[van], shift.vans[van].past
    own = [delivery for delivery in shift.new_deliveries(plan) if delivery.van == van and delivery.units > 0]
    yield from (Fault("time", error(f"{vehicle.id} {fault}.")) for fault in _route_violations(shift, stops, van))
    trips = timeline.trips[van]
    for trip in range(len(past.departs), len(trips)):
        what = f"{vehicle.id} carries" if len(trips) == 1 else f"On trip {trip + 1}, {vehicle.id} carries"
        faults = over(what, timeline.load(van, trip), "units", "its capacity", vehicle.capacity)
        yield from (Fault("space", fault) for fault in faults)
    spare = Counter(past.aboard)
    spare.subtract(taken_from_aboard(shift, timeline, own, van))
    for (product, irradiated_at), units in spare.items():
        if units < 0:
            which = product if irradiated_at is None else f"irradiated {product}"
            yield Fault("space", error(f"{vehicle.id} has already left, with {-units:,} too few units of {which}."))
    if stops and exceeds(back := timeline.arrives[van][-1], shift.due_back(van)):
        faults = over(f"{vehicle.id} is back after", back, "minutes", "return_by", vehicle.return_by)
        yield from (Fault("time", fault) for fault in faults)
    for delivery in own:
        for cause, words in _stop_violations(shift, plan, timeline, delivery, van, delivery.stop or 0):
            yield Fault(cause, _of_order(shift, delivery, words))


def taken_from_aboard(
    shift: Shift, timeline: Timeline, new: Iterable[Delivery], van: int
) -> Counter[tuple[str, int | None]]:
    """Return the units that new deliveries take of what a van had on board, in the form of `Past.aboard`."""
    past, taken = shift.vans[van].past, Counter[tuple[str, int | None]]()
    for delivery in new if past.stops else ():
        if delivery.van == van and timeline.trip(van, delivery.stop or 0) < len(past.departs):
            at = delivery.irradiated_at
            taken[delivery.product, at if at is not None and at < len(past.stops) else None] += int(delivery.units)
    return taken


def _route_violations(shift: Shift, stops: tuple[int, ...], van: int) -> Iterator[str]:
    past = shift.vans[van].past
    done, new = len(past.stops), stops[len(past.stops) :]
    if stops[:done] != past.stops:
        yield "does not keep the stops that it has made or is driving to"
    elif not new and not past.is_running:
        return
    elif past.is_lost:
        yield "is out of service, and makes no more stops"
    elif past.is_homeward and new[0] != shift.centre:
        yield "is already on its way back, so its next stop can only be a reload"
    for start, end in Tour(shift.centre, stops).legs[done:]:
        if math.isinf(shift.travel.minutes[start, end]):
            yield f"drives from {shift.name(start)} to {shift.name(end)}, where there is no road"
    trips = trips_of(stops, shift.centre)
    if shift.centre in new and shift.reload_minutes is None:
        yield f"stops at {shift.name(shift.centre)} to reload, but reload_minutes is not set"
    elif not all(trips):
        yield "has a trip with no stops"
    for trip in trips:
        for site, visits in Counter(stops[at] for at in trip if at >= done).items():
            if visits > MOST_VISITS:
                yield f"stops at {shift.name(site)} more often than it may"


def _stop_violations(
    shift: Shift, plan: Plan, timeline: Timeline, delivery: Delivery, van: int, stop: int
) -> Iterator[tuple[str, str]]:
    request, way = shift.orders[delivery.order], way_of(shift, plan, delivery)
    start, left = timeline.starts[van][stop], timeline.departs[van][timeline.trip(van, stop)]
    if stop < len(shift.vans[van].past.stops):
        yield "time", "is added to a stop that is already made or being driven to"
    if (pin := shift.pins.get(delivery.order, van)) != van:
        yield "pinned", f"is pinned to {shift.vans[pin].id}, but goes on {shift.vans[van].id}"
    if exceeds(ready := shift.ready(delivery.order), left):
        yield "not ready", f"is ready at {shift.clock(ready)}, but its van left at {shift.clock(left)}"
    if not request.urgent and exceeds(start, closes := float(shift.closes[way.site])):
        when = f"at {shift.clock(start)}, after it closes at {shift.clock(closes)}"
        yield "hours", f"reaches {shift.name(way.site)} {when}"
    if math.isfinite(way.delay):
        yield from (("time", fault) for fault in _lateness(start + way.delay, request.deadline))
        yield from (("cold chain", fault) for fault in _too_warm(shift, delivery, start + way.delay - left))


def _collection_violations(shift: Shift, plan: Plan, delivery: Delivery, by_van: set[int]) -> Iterator[str]:
    request, way = shift.orders[delivery.order], way_of(shift, plan, delivery)
    if delivery.order in shift.pins:
        yield f"is pinned to {shift.vans[shift.pins[delivery.order]].id}, but is collected"
    if request.site in by_van:
        yield f"is collected, but {shift.name(request.site)} has already had units by van"
    if math.isfinite(way.delay):
        yield from _lateness(way.delay, request.deadline)
        yield from _too_warm(shift, delivery, float(shift.travel.minutes[shift.centre, request.site]))


def _lateness(minute: float, deadline: float) -> Iterator[str]:
    if exceeds(minute, deadline):
        yield f"arrives after {amount(minute, deadline)} minutes; its deadline is {amount(deadline)}"


def _too_warm(shift: Shift, delivery: Delivery, minutes: float) -> Iterator[str]:
    if exceeds(minutes, most := shift.max_transit(delivery.product)):
        limit = f"max_transit_minutes of {delivery.product} is {amount(most)}"
        yield f"travels for {amount(minutes, most)} minutes; {limit}"


def left_at_centre(shift: Shift, plan: Plan, timeline: Timeline) -> Counter[str]:
    """Return the units of each product that never leave the centre under a plan."""
    left, new = Counter({product: shift.at_centre(product) for product in shift.stock}), shift.new_deliveries(plan)
    for delivery in new:
        left[delivery.product] -= int(delivery.units)
    for van in range(len(shift.vans)):
        for (product, _), units in taken_from_aboard(shift, timeline, new, van).items():
            left[product] += units
    return left


def _amounts(shift: Shift, plan: Plan, timeline: Timeline, sent: Counter[int]) -> Iterator[Diagnostic]:
    for order, units in sent.items():
        name = shift.orders[order].id
        yield from over(f"Order {name} gets", units, "units", "what is open of it", shift.wanted.get(order, 0))
    left = left_at_centre(shift, plan, timeline)
    for product, routine in shift.routine_taken(plan).items():
        stock, what = shift.stock.get(product, 0), f"units of {product}"
        yield from over("The plan sends", stock - left[product], what, "the stock", stock)
        if left[product] >= 0:
            yield from over("Routine orders take", routine, what, "stock less reserve", shift.unreserved(product))


def _delivery_violations(
    shift: Shift, plan: Plan, delivery: Delivery, sent: Counter[int], collectors: set[int]
) -> Iterator[str]:
    request, way = shift.orders[delivery.order], way_of(shift, plan, delivery)
    if delivery.units % 1 or delivery.units < 0:
        yield "gets units that are not whole, or negative"
    if reason := shift.why_not_product(delivery.order, delivery.product):
        yield f"is for {request.product}, and cannot take {delivery.product}: {reason}"
    if reason := shift.why_not(delivery.order, delivery.mode, way.site):
        yield f"cannot go by {delivery.mode}: {reason}"
    if any(sent[own] < shift.wanted[own] for own in shift.filled_first(way)):
        yield f"passes through {shift.name(way.site)}, whose own orders for {delivery.product} are not filled"
    if delivery.van is None or delivery.stop is None:
        return
    if request.site in collectors:
        yield f"comes by van, but {shift.name(request.site)} collects, and so gets nothing any other way"
    at, stops = delivery.irradiated_at, plan.routes[delivery.van]
    if request.irradiated and (
        at is None
        or at >= delivery.stop
        or stops[at] not in shift.irradiators
        or shift.centre in stops[at : delivery.stop]
    ):
        yield "is delivered without an earlier stop at an irradiation site on its trip"
    elif at is not None and not request.irradiated:
        yield "is irradiated, which it did not ask for"
