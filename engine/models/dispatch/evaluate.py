"""The score and the figures of a day's shifts. Every reported number comes from here."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from engine.case.diagnostics import Diagnostic
from engine.case.history import Day
from engine.models.dispatch.causes import Causes
from engine.models.dispatch.plan import Delivery, Plan
from engine.models.dispatch.problem import Shift
from engine.models.dispatch.rules import broken_rules, taken_from_aboard
from engine.models.dispatch.stock import Lots
from engine.models.dispatch.timeline import Timeline, timeline_of, way_of
from engine.models.evaluation import Evaluation, Record, finite
from engine.models.tours import Tour


def evaluate(first: Shift, plans: Sequence[Plan]) -> Evaluation:
    """Score a day's plans. Times are minutes from the start of their shift, and `clock` fields are times of day."""
    lists: dict[str, list[Record]] = {"routes": [], "deliveries": [], "visits": [], "trips": []}
    broken: list[Diagnostic] = []
    sent: Counter[int] = Counter()
    unfilled: dict[int, Record] = {}
    shift, lots = first, Lots(first.case)
    for plan in plans:
        timeline = timeline_of(shift, plan)
        lists["routes"] += _routes(shift, plan, timeline)
        lists["deliveries"] += _deliveries(shift, plan, timeline, lots)
        lists["trips"] += _trips(shift, timeline)
        lists["visits"] += _visits(shift, plan, timeline)
        lead = f"Shift {shift.number}: " if len(plans) > 1 else ""
        broken += (replace(rule, message=lead + rule.message) for rule in broken_rules(shift, plan))
        sent += shift.sent(plan)
        unfilled = {order: record for order, record in unfilled.items() if order not in shift.wanted}
        unfilled |= _unfilled(shift, plan, timeline)
        shift = shift.after(plan)
    lists["unfilled"] = [
        unfilled[o] for o in sorted(unfilled, key=lambda o: (not first.orders[o].urgent, -first.orders[o].weight, o))
    ]
    lists["fills"] = [
        _order(first, o) | {"ordered": order.units, "sent": sent[o]} for o, order in enumerate(first.orders)
    ]
    return Evaluation(
        objective=math.fsum(delivery["value"] for delivery in lists["deliveries"]),
        costs={},
        figures=_figures(lists) | _fair_figures(first, lists["fills"]),
        lists={name: tuple(records) for name, records in lists.items()},
        broken=tuple(broken),
    )


def clock(shift: Shift, minute: float) -> str | None:
    """Return a minute of the shift as a time of day, or None if it is infinite."""
    return shift.clock(minute) if math.isfinite(minute) else None


def _timed(shift: Shift, **minutes: float) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for name, minute in minutes.items():
        record |= {name: finite(minute), f"{name}_clock": clock(shift, minute)}
    return record


def _order(shift: Shift, order: int) -> dict[str, Any]:
    request = shift.orders[order]
    return {
        "order": request.id,
        "site": shift.id(request.site),
        "product": request.product,
        "urgent": request.urgent,
        "irradiated": request.irradiated,
    }


def _routes(shift: Shift, plan: Plan, timeline: Timeline) -> Iterator[Record]:
    for number, (van, stops) in enumerate(zip(shift.vans, plan.routes, strict=True)):
        if stops:
            tour = Tour(shift.centre, stops)
            yield {
                "vehicle": van.id,
                "shift": shift.number,
                "stops": [shift.id(stop) for stop in stops],
                "load": timeline.load(number),
                "trips": len(timeline.trips[number]),
                "trip_loads": [timeline.load(number, trip) for trip in range(len(timeline.trips[number]))],
                "waiting_minutes": math.fsum(_waits(shift, plan, timeline, number, at) for at in range(len(stops))),
                "lost": van.past.is_lost,
                "capacity": van.capacity,
                "km": tour.along(shift.travel.km),
                "driving_minutes": tour.along(shift.travel.minutes),
            } | _timed(
                shift, leaves=timeline.departs[number][0], returns=timeline.arrives[number][-1], return_by=van.return_by
            )


def _trips(shift: Shift, timeline: Timeline) -> Iterator[Record]:
    for van, trips in timeline.trips.items():
        for number, trip in enumerate(trips):
            yield {
                "vehicle": shift.vans[van].id,
                "shift": shift.number,
                "trip": number + 1,
                "load": timeline.load(van, number),
            } | _timed(shift, leaves=timeline.departs[van][number], returns=timeline.arrives[van][trip.stop])


def _waits(shift: Shift, plan: Plan, timeline: Timeline, van: int, stop: int) -> float:
    """Return the minutes that a van waits for a site to open, or at the centre once it has reloaded."""
    if plan.routes[van][stop] == shift.centre:
        return max(
            0.0, round(timeline.leaves[van][stop] - timeline.arrives[van][stop] - (shift.reload_minutes or 0), 9)
        )
    return timeline.starts[van][stop] - timeline.arrives[van][stop]


def _visits(shift: Shift, plan: Plan, timeline: Timeline) -> Iterator[Record]:
    """A stop's deadline is the latest arrival that keeps all of its units on time."""
    deadlines = defaultdict(list)
    for delivery in plan.deliveries:
        latest = shift.orders[delivery.order].deadline - way_of(shift, plan, delivery).delay
        deadlines[delivery.van, delivery.stop].append(latest)
    for van, stops in enumerate(plan.routes):
        for at, site in enumerate(stops):
            times = {
                "arrives": timeline.arrives[van][at],
                "starts": timeline.starts[van][at],
                "leaves": timeline.leaves[van][at],
                "opens": float(shift.opens[site]) or math.inf,
                "closes": float(shift.closes[site]),
            }
            yield {
                "vehicle": shift.vans[van].id,
                "shift": shift.number,
                "stop": at,
                "site": shift.id(site),
                "trip": timeline.trip(van, at) + 1,
                "reload": site == shift.centre,
                "fixed": at < len(shift.vans[van].past.stops),
                "waits": _waits(shift, plan, timeline, van, at),
                "unloaded": timeline.unloaded[van, at],
                "irradiated": timeline.irradiated[van, at],
            } | _timed(shift, **times, deadline=min(deadlines[van, at], default=math.inf))


def _deliveries(shift: Shift, plan: Plan, timeline: Timeline, lots: Lots) -> Iterator[Record]:
    """Yield a record for each delivery and expiry date."""
    parts = [*((d, True) for d in shift.fixed), *((d, False) for d in shift.new_deliveries(plan))]
    if any(delivery.units < 0 for delivery, _ in parts):
        parts = [(delivery, False) for delivery in plan.deliveries]
    parts.sort(key=lambda part: (part[0].van is None, part[0].van or 0, part[0].stop or 0, part[0].order))
    for (delivery, is_fixed), dated in zip(parts, _dealt(shift, plan, timeline, lots, parts), strict=True):
        request, way = shift.orders[delivery.order], way_of(shift, plan, delivery)
        for expires, units in dated:
            decided = {
                "order": request.id,
                "shift": shift.number,
                "units": units,
                "mode": delivery.mode,
                "vehicle": None if delivery.van is None else shift.vans[delivery.van].id,
                "stop": delivery.stop,
                "irradiated_at": delivery.irradiated_at,
            }
            yield (
                decided
                | _order(shift, delivery.order)
                | {
                    "product": delivery.product,
                    "substitute_for": None if delivery.product == request.product else request.product,
                    "expires": expires if expires is None or isinstance(expires, int) else expires.isoformat(),
                    "trip": None if delivery.van is None else timeline.trip(delivery.van, delivery.stop or 0) + 1,
                    "fixed": is_fixed,
                    "pinned": delivery.order in shift.pins,
                    "via": shift.id(way.site) if delivery.mode == "transfer" else None,
                    "hospital_must_irradiate": request.irradiated and delivery.mode == "collect",
                    "value": units * way.value,
                }
                | _timed(shift, arrives=_in_hand(shift, plan, timeline, delivery, is_fixed), deadline=request.deadline)
            )


def _in_hand(shift: Shift, plan: Plan, timeline: Timeline, delivery: Delivery, is_fixed: bool) -> float:
    minute = timeline.in_hand(delivery, way_of(shift, plan, delivery))
    return shift.collected.get(delivery.order, minute) if is_fixed and delivery.van is None else minute


def _dealt(
    shift: Shift, plan: Plan, timeline: Timeline, lots: Lots, parts: Sequence[tuple[Delivery, bool]]
) -> list[list[tuple[Day | None, float]]]:
    """Return the expiry dates of each delivery's units. The first to leave the centre take the earliest."""
    leaving: list[tuple[float, int, str, float]] = []
    for delivery, is_fixed in parts:
        if delivery.van is None:
            leg = float(shift.travel.minutes[shift.centre, shift.orders[delivery.order].site])
            minute = _in_hand(shift, plan, timeline, delivery, is_fixed) - leg if math.isfinite(leg) else leg
        else:
            minute = timeline.departs[delivery.van][timeline.trip(delivery.van, delivery.stop or 0)]
        leaving.append(
            (minute, len(shift.vans) if delivery.van is None else delivery.van, delivery.product, delivery.units)
        )
    # Units that have left and go to nobody keep their dates, so that the dates of past deliveries never change.
    for van, past in enumerate(van.past for van in shift.vans):
        spare = Counter(past.aboard) - taken_from_aboard(shift, timeline, shift.new_deliveries(plan), van)
        leaving += [(max(past.departs, default=0), van, product, units) for (product, _), units in spare.items()]
    dealt = {n: lots.take(*leaving[n][2:]) for n in sorted(range(len(leaving)), key=lambda n: leaving[n][:2])}
    for n, (_, van, product, _) in enumerate(leaving):
        if n >= len(parts) and not shift.vans[van].past.is_lost:
            lots.put_back(product, dealt[n])
    return [dealt[n] for n in range(len(parts))]


def _unfilled(shift: Shift, plan: Plan, timeline: Timeline) -> dict[int, Record]:
    causes, sent = Causes(shift, plan, timeline), shift.sent(plan)
    return {
        order: _order(shift, order)
        | {"shift": shift.number, "ordered": shift.orders[order].units, "units": units - sent[order]}
        | dict(zip(("cause", "reason"), causes.of(order), strict=True))
        for order, units in shift.wanted.items()
        if units > sent[order]
    }


def _figures(lists: dict[str, list[Record]]) -> dict[str, float | None]:
    fills = lists["fills"]
    return {
        "urgent_ordered": sum(fill["ordered"] for fill in fills if fill["urgent"]),
        "urgent_sent": sum(fill["sent"] for fill in fills if fill["urgent"]),
        "ordered": sum(fill["ordered"] for fill in fills),
        "sent": sum(fill["sent"] for fill in fills),
        "hospitals_with_nothing": len(
            {f["site"] for f in fills if f["ordered"]} - {f["site"] for f in fills if f["sent"]}
        ),
        "vans": len({route["vehicle"] for route in lists["routes"]}),
        "driving_minutes": math.fsum(route["driving_minutes"] for route in lists["routes"]),
        "trips": len(lists["trips"]),
        "waiting_minutes": math.fsum(route["waiting_minutes"] for route in lists["routes"]),
    }


def _fair_figures(first: Shift, fills: Sequence[Record]) -> dict[str, float | None]:
    if not first.settings.min_share:
        return {}
    ordered, sent = Counter[str](), Counter[str]()
    for fill in (fill for fill in fills if not fill["urgent"]):
        ordered[fill["site"]] += fill["ordered"]
        sent[fill["site"]] += fill["sent"]
    shares = {site: first.fair_share(units) for site, units in ordered.items()}
    return {"fair_units": sum(min(sent[s], units) for s, units in shares.items()), "fair_wanted": sum(shares.values())}
