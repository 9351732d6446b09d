"""Papers to print: what each driver does at each stop, and what each hospital fetches."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from engine.models.evaluation import Record
from engine.reports.content.view import Column, Handout, Slip, ViewTable
from engine.reports.text import formats
from engine.reports.views.common import Cells, table_of
from engine.reports.views.dispatch.day import Day, irradiation, urgency
from engine.studies.result import Result

COLUMNS = (*map(Column, ("Stop", "Arrive", "Do", "Order", "Product")), Column("Units", decimals=0), Column("Note"))


def dispatch_handouts(result: Result) -> tuple[Handout, ...]:
    """Return the papers to print. A plan that breaks the rules has none, so that nobody drives from it."""
    if not result.has_plan:
        return ()
    return (manifests(result), pickup_list(result)) if result.settings["pickups"] else (manifests(result),)


def manifests(result: Result) -> Handout:
    """Return the drivers' manifests, with a slip for each van in each shift."""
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
    return Slip(day.shift_name(route["shift"]), ViewTable(route["vehicle"], COLUMNS, rows), _notes(route, deliveries))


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


OWN_DUTY = (
    "Units collected from the centre are NOT irradiated. "
    "Irradiating those marked below, before they are used, is your hospital's own duty."
)


def pickup_list(result: Result) -> Handout:
    """Return the slips that tell each hospital what to fetch, from where and when."""
    day, fetched = Day(result), defaultdict(list)
    for row in (row for row in result.lists["deliveries"] if row["mode"] != "van"):
        fetched[row["shift"], row["site"]].append(row)
    slips = (
        Slip(day.shift_name(shift), table_of(day.name(site), rows, _cells(day)), _pickup_notes(rows))
        for (shift, site), rows in sorted(fetched.items())
    )
    return Handout(
        name="pickup_list",
        title="Pick-up list",
        note="What this hospital fetches, from where and when.",
        headings=("Shift", "Hospital"),
        slips=tuple(slips),
        signatures=("Handed over by", "Fetched by"),
    )


def _cells(day: Day) -> Cells:
    arrivals = {(row["shift"], row["vehicle"], row["stop"]): row["arrives_clock"] for row in day.lists["visits"]}

    def when(row: Record) -> str:
        if row["via"]:
            return f"Meet {row['vehicle']} at {arrivals[row['shift'], row['vehicle'], row['stop']]}"
        return f"Set out at {day.clock(row['shift'], 0)}"

    return {
        Column("Fetch from"): lambda row: day.name(day.source(row)),
        Column("When"): when,
        Column("Back at"): "arrives_clock",
        Column("Order"): "order",
        Column("Product"): "product",
        Column("Units", decimals=0): "units",
        Column("Note"): lambda row: ", ".join(filter(None, (urgency(row), irradiation(row)))),
    }


def _pickup_notes(rows: list[Record]) -> tuple[str, ...]:
    return (OWN_DUTY,) if any(row["hospital_must_irradiate"] for row in rows) else ()
