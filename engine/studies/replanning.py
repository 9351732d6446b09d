"""Planning a day's dispatch again while its vans are on the road."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error, warning
from engine.case.reading.cells.clock import clock_minute, minute_of_day
from engine.case.tables import Order, Vehicle
from engine.case.words import listed, quoted
from engine.models.dispatch.evaluate import evaluate
from engine.models.dispatch.moving import with_order_on
from engine.models.dispatch.past import Lists, past_lists, resumed
from engine.models.dispatch.plan import Delivery, Plan, merged
from engine.models.dispatch.problem import Shift
from engine.models.dispatch.records import plans_from_records
from engine.models.dispatch.running import past_at
from engine.studies.dispatch import PLAN_LISTS, price_from
from engine.studies.own_plan import study_of
from engine.studies.plan_lists import PlanField, PlanList, list_faults
from engine.studies.result import Result
from engine.studies.solving import solve

_NUMBER, _TEXT, _FLAG = (PlanField(kind, optional=True) for kind in ("number", "text", "flag"))
_MINUTE = PlanField("number")
_OF_VAN = {"vehicle": PlanField("text"), "shift": _NUMBER}
_TIMED = {**_OF_VAN, "leaves": _NUMBER, "returns": _NUMBER}
RUNNING_LISTS = {
    **PLAN_LISTS,
    "routes": PlanList({**PLAN_LISTS["routes"].fields, **_TIMED, "capacity": _NUMBER, "driving_minutes": _NUMBER}),
    "deliveries": PlanList({
        **PLAN_LISTS["deliveries"].fields, "site": PlanField("site", optional=True), "substitute_for": _TEXT,
        "urgent": _FLAG, "irradiated": _FLAG, "fixed": _FLAG, "arrives": _NUMBER, "deadline": _NUMBER, "expires": _TEXT,
    }),
    "fills": PlanList({"order": _TEXT}, optional=True),
    "trips": PlanList(_TIMED, optional=True),
    "visits": PlanList({
        **_OF_VAN, "site": PlanField("site"), "unloaded": _MINUTE, "arrives": _MINUTE, "starts": _NUMBER,
        "leaves": _MINUTE,
    }, optional=True),
}  # fmt: skip
"""A running plan is read with its times and its orders' details, since the case has changed since it was made."""


def running_lists(case: Case, data: Mapping[str, Any]) -> Lists:
    """Check the data of a running plan's file, whose records each have a `row`, and return its lists."""
    study_of(data, "dispatch")
    # An expiry is a date or a day number, and is only ever compared with another.
    if faults := [fault for fault in list_faults(case, RUNNING_LISTS, data) if fault.column != "expires"]:
        raise CaseError(faults)
    return {name: data[name] for name in RUNNING_LISTS if name in data}


def minute_of(case: Case, time: str) -> float:
    """Return the minutes since the first shift began, from text that gives them or a time of day."""
    settings, text = case.settings_for("dispatch"), time.strip()
    if (clock := clock_minute(text)) is not None:
        minute = clock - (minute_of_day(settings.shift_start) or 0)
        if minute < 0 and minute + 1440 > _day_length(case):
            fault = f"{text} is before the first shift starts, at {settings.shift_start}."
            raise CaseError([error(f"{fault} Give a later time, or correct the setting shift_start.")])
        return minute % 1440
    try:
        minutes = float(text)
    except ValueError:
        minutes = math.nan
    if not 0 <= minutes < 1e9:
        fix = "Write a time of day such as 10:40, or the minutes since the first shift began."
        raise CaseError([error(f"{quoted(text)} is not a time. {fix}")])
    return minutes


def shift_at(case: Case, now: float) -> tuple[int, float]:
    """Return the number of the shift that is running at `now`, and the minutes since that shift began."""
    length = case.settings_for("dispatch").shift_minutes
    number = min(_shifts(case), int(now // length) + 1) if length else 1
    return number, now - (number - 1) * length


def _shifts(case: Case) -> int:
    return max([case.settings_for("dispatch").shifts or 1, *(order.shift or 1 for order in case.records(Order))])


def _day_length(case: Case) -> float:
    length = case.settings_for("dispatch").shift_minutes
    return (_shifts(case) - 1) * length + max([length, *(van.return_by or 0 for van in case.records(Vehicle))])


def replan(
    case: Case,
    running: Lists,
    now: float,
    *,
    lost: Collection[str] = (),
    pins: Mapping[str, str] | None = None,
    start: Lists | None = None,
    **options: Any,
) -> Result:
    """Plan the rest of a day again, and return a plan of the whole day that keeps what has already happened.

    `running` holds the lists of the plan that the drivers have, and `now` is in minutes from the start of the first
    shift. `lost` names vans that are out, beside those that the case no longer has. `pins` maps orders to vans, in
    place of the running plan's pins. The search begins from `start` or else from the running plan, and keeps that
    unless it finds a better one. The other options are those of `solve`.
    """
    first = _first_shift(case, running, now, lost, pins)
    kept = price_from(first, evaluate(first, _still_possible(first, start or running)).lists, strict=False)
    result = solve("dispatch", case, start=kept, **options)
    return replace(result, problems=(*result.problems, *_cautions(case, first, running, now)))


def moved(case: Case, running: Lists, now: float, order: str, van: str) -> Result:
    """Price the running plan with one order moved to a van and pinned there. Nothing else is planned again.

    The result lists the rules that this breaks. An order that gets nothing is added with all its open units.
    """
    pins = {pin["order"]: pin["vehicle"] for pin in running.get("pins", ())} | {order: van}
    shift = first = _first_shift(case, running, now, (), pins)
    number = _position([each.id for each in first.orders], order, "order")
    to = _position([each.id for each in first.vans], van, "van")
    plans, current = plans_from_records(first, running, strict=False), shift_at(case, now)[0]
    is_planned = any(r["order"] == order for r in running["deliveries"])
    for at, plan in enumerate(plans):
        sent = [delivery for delivery in shift.new_deliveries(plan) if delivery.order == number]
        if not is_planned and shift.number >= current and shift.open_units(number):
            sent, is_planned = [Delivery(number, shift.orders[number].product, shift.open_units(number), "van")], True
        if any(delivery.van != to for delivery in sent):
            plans[at] = with_order_on(shift, plan, number, to, sent)
        shift = shift.after(plans[at])
    return price_from(first, evaluate(first, plans).lists, strict=False)


def _position(ids: list[str], name: str, kind: str) -> int:
    if name not in ids:
        raise CaseError([error(f"There is no {kind} {quoted(name)}. Choose from: {listed(ids)}.")])
    return ids.index(name)


def _first_shift(
    case: Case, running: Lists, now: float, lost: Collection[str], pins: Mapping[str, str] | None
) -> Shift:
    vans = [*(van.id for van in case.records(Vehicle)), *(route["vehicle"] for route in running["routes"])]
    for van in lost:
        _position(list(dict.fromkeys(vans)), van, "van")
    past = past_at(case, running, now, lost)
    out = {van["vehicle"] for van in past.get("past_vans", ()) if van["lost"]}
    pins = {pin["order"]: pin["vehicle"] for pin in running.get("pins", ())} if pins is None else pins
    # An order that was pinned to a lost van would otherwise never be sent.
    return resumed(case, past | {"pins": [{"order": o, "vehicle": van} for o, van in pins.items() if van not in out]})


def _still_possible(first: Shift, lists: Lists) -> list[Plan]:
    """Return a day's plans without the stops of lost vans, and without the units that are cancelled or pinned away."""
    shift, plans = first, []
    for plan in plans_from_records(first, lists, strict=False):
        routes = tuple(
            stops if not van.past.is_lost and stops[: len(van.past.stops)] == van.past.stops else idle
            for van, stops, idle in zip(shift.vans, plan.routes, shift.idle().routes, strict=True)
        )
        given, deliveries = Counter[int](), list(shift.fixed)
        for sent in shift.new_deliveries(plan):
            if sent.van is None or (
                routes[sent.van] == plan.routes[sent.van] and shift.may_carry(sent.van, sent.order)
            ):
                units = max(0, min(int(sent.units), shift.open_units(sent.order) - given[sent.order]))
                given[sent.order] += units
                deliveries.append(sent._replace(units=units))
        plans.append(Plan(routes, merged(deliveries)))
        shift = shift.after(plans[-1])
    return plans


def _cautions(case: Case, first: Shift, running: Lists, now: float) -> Iterator[Diagnostic]:
    """Yield a warning for each thing that the dispatcher may have meant otherwise."""
    if now > _day_length(case):
        fault = f"The time now is {now:,g} minutes after the first shift began, when the day is over."
        yield warning(f"{fault} For a time of day, write it like 10:40.")
    known = {record.get("order") for name in ("deliveries", "fills") for record in running.get(name, ())}
    current, minute = shift_at(case, now)
    for row, order in zip(case.records(Order), first.orders, strict=False):
        if not (order.urgent and order.units and now) or order.id in known:
            continue
        if order.shift < current and row.shift is None:
            fault = f"Urgent order {order.id} has no shift, so it belongs to shift 1, which has ended."
            yield warning(f"{fault} If it has just come in, give it shift {current}.", "orders", row.row, "shift")
        elif order.shift == current and row.deadline_minutes is None:
            shift = replace(first, number=current)
            fault = f"Urgent order {order.id} is due at {shift.clock(order.deadline)}, counted from the shift's start."
            fix = f"If it has just come in, give it a deadline_minutes such as {shift.clock(minute + order.deadline)}."
            yield warning(f"{fault} {fix}", "orders", row.row, "deadline_minutes")
    for record in past_lists(first).get("past_deliveries", ()):
        if record["arrives"] > minute and record["shift"] == current and not _is_ordered(case, first, record["order"]):
            where = first.case.site(record["site"]).label
            yield warning(f"Order {record['order']} is cancelled too late: it is already on its way to {where}.")


def _is_ordered(case: Case, first: Shift, order: str) -> bool:
    return any(each.id == order and row.units for row, each in zip(case.records(Order), first.orders, strict=False))
