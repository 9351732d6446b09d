"""Moving one order to another van, with everything else left as it is."""

from collections.abc import Iterator, Sequence
from itertools import chain

from engine.models.dispatch.plan import Delivery, Plan, merged
from engine.models.dispatch.problem import Shift
from engine.models.dispatch.rules import broken_rules
from engine.models.dispatch.timeline import rank_of


def with_order_on(shift: Shift, plan: Plan, order: int, van: int, sent: Sequence[Delivery]) -> Plan:
    """Return the plan with these deliveries of an order at the place on a van's route that breaks the fewest rules."""
    rest = [delivery for delivery in shift.new_deliveries(plan) if delivery.order != order]
    used = {(d.van, at) for d in rest for at in (d.stop, d.irradiated_at)}
    freed = {(d.van, at) for d in sent for at in (d.stop, d.irradiated_at) if d.van is not None and at is not None}
    without = Plan(plan.routes, (*shift.fixed, *rest))
    for source, at in sorted(freed - used, reverse=True):
        if at >= len(shift.vans[source].past.stops):
            without = _without_empty_trip(shift, _spliced(without, source, at, removed=1), source, at)
    places = list(_places(shift, without, order, van, sent))
    # The sort is stable, so the best ranked of those that break equally few rules is taken.
    places.sort(key=lambda place: rank_of(shift, place), reverse=True)
    return min(places, key=lambda place: sum(1 for _ in broken_rules(shift, place)))


def _places(shift: Shift, plan: Plan, order: int, van: int, sent: Sequence[Delivery]) -> Iterator[Plan]:
    """Yield the plan with the order at each stop that the van makes or could add, a further trip included."""
    stops, done, request = plan.routes[van], len(shift.vans[van].past.stops), shift.orders[order]
    options = [(plan, at) for at in range(done, len(stops)) if stops[at] == request.site]
    options += [(_spliced(plan, van, at, request.site), at) for at in range(done, len(stops) + 1)]
    if stops and shift.reload_minutes is not None:
        options.append((_spliced(plan, van, len(stops), shift.centre, request.site), len(stops) + 1))
    for routed, stop in options:
        ways: list[tuple[Plan, int, int | None]] = [(routed, stop, None)]
        if request.irradiated and shift.irradiators:
            ways = [(routed, stop, at) for at in range(stop) if routed.routes[van][at] in shift.irradiators]
            ways += [(_spliced(routed, van, stop, site), stop + 1, stop) for site in shift.irradiators]
        for placed, at, irradiated_at in ways:
            moved = (d._replace(mode="van", van=van, stop=at, irradiated_at=irradiated_at) for d in sent)
            yield Plan(placed.routes, merged(chain(placed.deliveries, moved)))


def _without_empty_trip(shift: Shift, plan: Plan, van: int, at: int) -> Plan:
    """Remove the reload of a trip whose only stop, at this position, has just been removed."""
    stops = plan.routes[van]
    if stops and (shift.centre, *stops, shift.centre)[at : at + 2] == (shift.centre, shift.centre):
        return _spliced(plan, van, max(at - 1, 0), removed=1)
    return plan


def _spliced(plan: Plan, van: int, at: int, *added: int, removed: int = 0) -> Plan:
    """Return the plan with stops added or removed at one position of a van's route."""

    def renumbered(position: int | None) -> int | None:
        return position + len(added) - removed if position is not None and position >= at else position

    stops = plan.routes[van]
    routes = (*plan.routes[:van], (*stops[:at], *added, *stops[at + removed :]), *plan.routes[van + 1 :])
    deliveries = (
        d._replace(stop=renumbered(d.stop), irradiated_at=renumbered(d.irradiated_at)) if d.van == van else d
        for d in plan.deliveries
    )
    return Plan(routes, tuple(deliveries))
