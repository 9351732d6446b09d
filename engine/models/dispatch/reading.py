"""From a case's tables to its first shift."""

import math
import re
from collections.abc import Iterator

from engine.case.case import Case
from engine.case.problems import CaseError, Problem, error, warning
from engine.case.reading.references import same_blood_group, spelled_as_in
from engine.case.settings import Settings
from engine.case.tables import Order, Stock, Vehicle
from engine.case.travel import travel_for
from engine.case.words import nearest, quoted
from engine.models.dispatch.problem import Request, Shift, Van
from engine.models.operations import missing_tables, one_centre, order_site_faults
from engine.models.siting import limit, tolerant


def first_shift(case: Case) -> Shift:
    """Raises CaseError when the case cannot be read. An order that cannot be met is no reason for that."""
    settings = case.settings_for("dispatch")
    if faults := list(missing_tables(case, "dispatch", Order, Stock, Vehicle)) or list(_faults(case, settings)):
        raise CaseError(faults)
    given_ids = {order.id for order in case.records(Order)}
    orders = tuple(_request(case, settings, order, n, given_ids) for n, order in enumerate(case.records(Order), 2))
    vans = tuple(
        Van(van.id, math.floor(tolerant(van.capacity)), van.available_from or 0.0, limit(van.return_by))
        for van in case.records(Vehicle)
    )
    stock = {row.product: row.units for row in case.records(Stock)}
    reserve = {row.product: row.reserve or 0 for row in case.records(Stock)}
    wanted = {number: order.units for number, order in enumerate(orders) if order.shift == 1 and order.units}
    return Shift(case, settings, travel_for(case, settings), one_centre(case), orders, vans, stock, reserve, wanted)


def minute_of_day(clock: str) -> int | None:
    found = re.fullmatch(r"([01]?\d|2[0-3])(?:[:.h]([0-5]\d)(?::00)?)?", clock.strip())
    return int(found[1]) * 60 + int(found[2] or 0) if found else None


def impossible_orders(shift: Shift) -> Iterator[Problem]:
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


def _request(case: Case, settings: Settings, order: Order, row: int, given_ids: set[str | None]) -> Request:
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
        product=spelled_as_in(order.product, [row.product for row in case.records(Stock)]),
        units=order.units,
        urgent=bool(order.urgent),
        irradiated=bool(order.irradiated),
        deadline=usual_deadline if order.deadline_minutes is None else order.deadline_minutes,
        weight=priority + settings.urgent_bonus * bool(order.urgent),
    )


def _faults(case: Case, settings: Settings) -> Iterator[Problem]:
    yield from order_site_faults(case)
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
