"""The score and the figures of a day's shifts. Every reported number comes from here."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from engine.case.diagnostics import Diagnostic
from engine.case.reading.cells.clock import minute_of_day
from engine.models.dispatch.causes import Causes
from engine.models.dispatch.plan import Plan
from engine.models.dispatch.problem import Shift
from engine.models.dispatch.rules import broken_rules
from engine.models.dispatch.timeline import Timeline, timeline_of, way_of
from engine.models.evaluation import Evaluation, Record, finite
from engine.models.tours import Tour


def evaluate(first: Shift, plans: Sequence[Plan]) -> Evaluation:
    """Score a day's plans. Times are minutes from the start of their shift, and `clock` fields are times of day."""
    lists: dict[str, list[Record]] = {"routes": [], "deliveries": [], "visits": []}
    broken: list[Diagnostic] = []
    sent: Counter[int] = Counter()
    unfilled: dict[int, Record] = {}
    shift = first
    for plan in plans:
        timeline = timeline_of(shift, plan)
        lists["routes"] += _routes(shift, plan, timeline)
        lists["deliveries"] += _deliveries(shift, plan, timeline)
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
        figures=_figures(lists),
        lists={name: tuple(records) for name, records in lists.items()},
        broken=tuple(broken),
    )


def clock(shift: Shift, minute: float) -> str | None:
    """Return a minute of the shift as a time of day, or None if it is infinite."""
    start = (minute_of_day(shift.settings.shift_start) or 0) + (shift.number - 1) * shift.settings.shift_minutes
    return "{:02}:{:02}".format(*divmod(round(start + minute) % 1440, 60)) if math.isfinite(minute) else None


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
                "capacity": van.capacity,
                "km": tour.along(shift.travel.km),
                "driving_minutes": tour.along(shift.travel.minutes),
            } | _timed(shift, leaves=van.leaves, returns=timeline.arrives[number][-1], return_by=van.return_by)


def _visits(shift: Shift, plan: Plan, timeline: Timeline) -> Iterator[Record]:
    """A stop's deadline is the latest arrival that keeps all of its units on time."""
    deadlines = defaultdict(list)
    for delivery in plan.deliveries:
        latest = shift.orders[delivery.order].deadline - way_of(shift, plan, delivery).delay
        deadlines[delivery.van, delivery.stop].append(latest)
    for van, stops in enumerate(plan.routes):
        for at, site in enumerate(stops):
            times = {"arrives": timeline.arrives[van][at], "leaves": timeline.leaves[van][at]}
            yield {
                "vehicle": shift.vans[van].id,
                "shift": shift.number,
                "stop": at,
                "site": shift.id(site),
                "unloaded": timeline.unloaded[van, at],
                "irradiated": timeline.irradiated[van, at],
            } | _timed(shift, **times, deadline=min(deadlines[van, at], default=math.inf))


def _deliveries(shift: Shift, plan: Plan, timeline: Timeline) -> Iterator[Record]:
    for delivery in sorted(plan.deliveries, key=lambda d: (d.van is None, d.van or 0, d.stop or 0, d.order)):
        request, way = shift.orders[delivery.order], way_of(shift, plan, delivery)
        decided = {
            "order": request.id,
            "shift": shift.number,
            "units": delivery.units,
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
                "via": shift.id(way.site) if delivery.mode == "transfer" else None,
                "hospital_must_irradiate": request.irradiated and delivery.mode == "collect",
                "value": delivery.units * way.value,
            }
            | _timed(shift, arrives=timeline.in_hand(delivery, way), deadline=request.deadline)
        )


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
    }
