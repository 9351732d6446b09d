"""Papers to print: what each driver does at each stop, and what each hospital fetches."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from engine.models.evaluation import Record
from engine.reports.content.view import Column, Handout, Slip, ViewTable
from engine.reports.text import formats
from engine.reports.views.common import Cells, table_of
from engine.reports.views.dispatch.day import Day, irradiation, substitution, urgency
from engine.studies.result import Result

COLUMNS = (*map(Column, ("Stop", "Arrive", "Do", "Order", "Product")), Column("Units", decimals=0), Column("Note"))


def dispatch_handouts(result: Result) -> tuple[Handout, ...]:
    """Return the papers to print. A plan that breaks the rules has none, so that nobody drives from it."""
    if not result.has_plan:
        return ()
    pickups = [pickup_list(result)] if result.settings["pickups"] else []
    notes = [delivery_notes(result)] if Day(result).substitutes else []
    return manifests(result), *pickups, *notes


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
        note = ", ".join(filter(None, (f"Reload for stop {row['stop'] + 1}", substitution(row))))
        yield *where, "IRRADIATE", row["order"], row["product"], row["units"], note
    for row in unloaded:
        task = f"Set aside for {day.name(row['site'])}" if row["via"] else "Deliver"
        yield *where, task, row["order"], row["product"], row["units"], _marks(row)
    if not irradiated and not unloaded:
        yield *where, "Pass through", "", "", None, ""


def _marks(delivery: Record) -> str:
    return ", ".join(filter(None, (urgency(delivery), irradiation(delivery), substitution(delivery))))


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
    if substitutes := sum(row["units"] for row in deliveries if substitution(row)):
        notes.append(f"The load has {formats.count(substitutes, 'SUBSTITUTE unit')}. Pick the product that is listed.")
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
        Column("Note"): _marks,
    }


def _pickup_notes(rows: list[Record]) -> tuple[str, ...]:
    return (OWN_DUTY,) if any(row["hospital_must_irradiate"] for row in rows) else ()


def delivery_notes(result: Result) -> Handout:
    """Return a note of all that it receives for each hospital that gets a substitute, for its laboratory to sign."""
    day = Day(result)
    cells: Cells = {
        Column("Arrives"): "arrives_clock",
        Column("Van"): lambda row: row["vehicle"] or "Collected",
        Column("Order"): "order",
        Column("Product sent"): "product",
        Column("Units", decimals=0): "units",
        Column("Note"): _marks,
    }
    slips = []
    for shift, site in sorted({(row["shift"], row["site"]) for row in day.substitutes}):
        rows = [row for row in day.during("deliveries", shift) if row["site"] == site]
        slips.append(Slip(day.shift_name(shift), table_of(day.name(site), rows, cells), _pickup_notes(rows)))
    return Handout(
        name="delivery_notes",
        title="Delivery note",
        note="Units marked SUBSTITUTE are not of the group ordered. Your laboratory must accept them before use.",
        headings=("Shift", "Hospital"),
        slips=tuple(slips),
        signatures=("Handed over by", "Accepted for the laboratory by"),
    )
