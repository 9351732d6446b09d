"""What each driver does at each stop."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from engine.reports import formats
from engine.reports.views.dispatch.day import Day, irradiation, urgency
from engine.reports.views.drawing import Record
from engine.reports.views.view import Column, Handout, Slip, Table
from engine.studies.result import Result

COLUMNS = (*map(Column, ("Stop", "Arrive", "Do", "Order", "Product")), Column("Units", decimals=0), Column("Note"))


def manifests(result: Result) -> Handout:
    day = Day(result)
    return Handout(
        name="manifests",
        title="Driver's manifest",
        note="Keep to the order of the stops.",
        headings=("Shift", "Van"),
        slips=tuple(_slip(day, route) for route in result.lists["routes"]),
        signatures=("Loaded by", "Checked by", "Driver"),
    )


def _slip(day: Day, route: Record) -> Slip:
    deliveries = sorted(day.of_route("deliveries", route), key=lambda row: (bool(row["via"]), row["site"]))
    rows = tuple(row for visit in day.of_route("visits", route) for row in _at_stop(day, visit, deliveries))
    return Slip(day.shift_name(route["shift"]), Table(route["vehicle"], COLUMNS, rows), _notes(route, deliveries))


def _at_stop(day: Day, visit: Record, deliveries: list[Record]) -> Iterator[tuple[Any, ...]]:
    where = f"{visit['stop'] + 1}. {day.name(visit['site'])}", visit["arrives_clock"]
    irradiated = [row for row in deliveries if row["irradiated_at"] == visit["stop"]]
    unloaded = [row for row in deliveries if row["stop"] == visit["stop"]]
    for row in irradiated:
        yield *where, "IRRADIATE", row["order"], row["product"], row["units"], f"Reload for stop {row['stop'] + 1}"
    for row in unloaded:
        task = f"Set aside for {day.name(row['site'])}" if row["via"] else "Deliver"
        note = ", ".join(filter(None, (urgency(row), irradiation(row))))
        yield *where, task, row["order"], row["product"], row["units"], note
    if not irradiated and not unloaded:
        yield *where, "Pass through", "", "", None, ""


def _notes(route: Record, deliveries: list[Record]) -> tuple[str, ...]:
    load: Counter[str] = Counter()
    for row in deliveries:
        load[row["product"]] += row["units"]
    due = f" (due back by {route['return_by_clock']})" if route["return_by_clock"] else ""
    parts = "; ".join(f"{formats.number(units, 0)} of {product}" for product, units in sorted(load.items()))
    notes = [f"Leave at {route['leaves_clock']}. Back at {route['returns_clock']}{due}."]
    notes.append(f"Load {formats.count(route['load'], 'unit')}: {parts}." if load else "This van carries nothing.")
    if irradiated := sum(row["units"] for row in deliveries if row["irradiated"]):
        notes.insert(1, f"{formats.count(irradiated, 'unit')} must be IRRADIATED on the way, before delivery.")
    return tuple(notes)
