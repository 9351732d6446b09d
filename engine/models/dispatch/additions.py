"""Try one more delivery in a plan: to send the units that cost nothing, and to learn what holds others back."""

import bisect
from collections.abc import Iterator

from engine.models.dispatch.plan import Delivery, Plan, merged
from engine.models.dispatch.problem import Shift, Way
from engine.models.dispatch.reach import Reach
from engine.models.dispatch.rules import is_legal, van_faults
from engine.models.dispatch.timeline import timeline_of


def at_stops(shift: Shift, plan: Plan, way: Way) -> Iterator[Delivery]:
    """Yield a delivery of one unit for each stop still to come at which it could travel this way."""
    if way.mode == "collect":
        yield Delivery(way.order, way.product, 1, way.mode)
        return
    for van, stops in enumerate(plan.routes):
        for stop in range(len(shift.vans[van].past.stops), len(stops)):
            if stops[stop] == way.site and shift.may_carry(van, way.order):
                treated: list[int | None] = [None]
                if shift.orders[way.order].irradiated:
                    earlier = (at for at in range(stop) if shift.centre not in stops[at:stop])
                    treated = [at for at in earlier if stops[at] in shift.irradiators]
                yield from (Delivery(way.order, way.product, 1, way.mode, van, stop, at) for at in treated)


def with_delivery(plan: Plan, delivery: Delivery) -> Plan:
    """Return the plan with one more delivery."""
    return Plan(plan.routes, merged((*plan.deliveries, delivery)))


def with_free_units(shift: Shift, plan: Plan) -> Plan:
    """Add to a legal plan the units of no worth that need no more driving, which the score alone leaves behind."""
    if all(way.value > 0 for way in shift.ways):
        return plan
    for way in (way for way in Reach(shift).timely_ways if way.value <= 0):
        plan = _filled(shift, plan, way)
        while _room(shift, plan, way) and way.mode != "collect":
            tried = ((_filled(shift, longer, way), longer) for longer in _stopping_on_the_way(shift, plan, way.site))
            if (fuller := next((fuller for fuller, longer in tried if fuller is not longer), None)) is None:
                break
            plan = fuller
    return plan


def _room(shift: Shift, plan: Plan, way: Way) -> int:
    left = shift.left_after(plan)[way.product]
    if not shift.orders[way.order].urgent:
        left = min(left, shift.unreserved(way.product) - shift.routine_taken(plan)[way.product])
    return max(0, min(left, shift.wanted[way.order] - shift.sent(plan)[way.order]))


def _filled(shift: Shift, plan: Plan, way: Way) -> Plan:
    """Send as many units as fit at the plan's own stops, or return the very same plan if none does."""
    for one in at_stops(shift, plan, way):
        if units := _most_units(shift, plan, one, _room(shift, plan, way)):
            plan = with_delivery(plan, one._replace(units=units))
    return plan


def _most_units(shift: Shift, plan: Plan, one: Delivery, most: int) -> int:
    def is_too_many(units: int) -> bool:
        tried = with_delivery(plan, one._replace(units=units))
        # One van is much quicker to check than the whole plan, and is what usually fails.
        if one.van is not None and any(van_faults(shift, tried, timeline_of(shift, tried, [one.van]), one.van)):
            return True
        return not is_legal(shift, tried)

    return bisect.bisect_left(range(1, most + 1), True, key=is_too_many)


def _stopping_on_the_way(shift: Shift, plan: Plan, site: int) -> Iterator[Plan]:
    """Yield the plan with one more stop, at this site, wherever that adds no driving."""
    minutes = shift.travel.minutes
    for van, stops in enumerate(plan.routes):
        places = (shift.centre, *stops, shift.centre)
        for at in range(len(shift.vans[van].past.stops), len(stops) + 1):
            before, after = places[at : at + 2]
            if minutes[before, site] + minutes[site, after] <= minutes[before, after] + 1e-10:
                routes = (*plan.routes[:van], (*stops[:at], site, *stops[at:]), *plan.routes[van + 1 :])
                yield Plan(routes, tuple(_moved_back(d, at) if d.van == van else d for d in plan.deliveries))


def _moved_back(delivery: Delivery, at: int) -> Delivery:
    stop, treated = (None if old is None else old + (old >= at) for old in (delivery.stop, delivery.irradiated_at))
    return delivery._replace(stop=stop, irradiated_at=treated)
