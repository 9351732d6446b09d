"""What goes on each truck, and for whom."""

from collections import Counter
from collections.abc import Iterator

from engine.models.evaluation import Record
from engine.reports.content.view import Column, Handout, Slip
from engine.reports.text import formats
from engine.reports.text.formats import Calendar
from engine.reports.views.common import Cells, table_of
from engine.reports.views.week.words import is_rough, strategy
from engine.studies.result import Result

_SUBSTITUTE_CELLS: Cells = {
    Column("Laboratory to accept"): lambda row: f"SUBSTITUTE for {row['ordered']}" if row["ordered"] else ""
}


def week_handouts(result: Result) -> tuple[Handout, ...]:
    """Return the papers to print. A plan that breaks the rules has none, so that nobody loads a truck from it."""
    return (loading_list(result),) if result.has_plan else ()


def loading_list(result: Result) -> Handout:
    """Return the loading list, with a slip for each truck trip."""
    calendar = Calendar(result.case)
    loads: dict[tuple[int, str], list[Record]] = {
        (trip["day"], trip["site"]): [] for trip in result.lists["trips"] if trip["via"] is None
    }
    for row in result.lists["shipments"]:
        loads[row["day"], row["via"] or row["site"]].extend(_lines(row))
    has_substitutes = any(row["ordered"] for rows in loads.values() for row in rows)
    cells = {**_cells(result, calendar), **(_SUBSTITUTE_CELLS if has_substitutes else {})}
    numbers: Counter[int] = Counter()
    slips = []
    for (day, host), rows in loads.items():
        numbers[day] += 1
        title = f"Truck {numbers[day]} to {result.case.site(host).label}"
        table = table_of(title, sorted(rows, key=_packing_order), cells)
        slips.append(Slip(calendar.in_full(day), table, (*_notes(result, rows), *_substitute_notes(rows))))
    rough = " The plan may be far from the cheapest." if is_rough(result) else ""
    return Handout(
        name="loading_list",
        title="Loading list",
        note=f"Strategy: {strategy(result).lower()}.{rough} A unit may be used up to and on its use-by day.",
        headings=("Day", "Truck"),
        slips=tuple(slips),
        signatures=(
            "Loaded by",
            "Checked by",
            "Received by",
            *(["Substitutes accepted by"] if has_substitutes else []),
        ),
    )


def _lines(shipment: Record) -> Iterator[Record]:
    """Split a shipment, so that its substitutes for each product have a line of their own."""
    replaced = shipment.get("stands_in_for") or {}
    for ordered, units in {"": shipment["units"] - sum(replaced.values()), **replaced}.items():
        if units:
            yield {**shipment, "ordered": ordered, "units": units}


def _substitute_notes(rows: list[Record]) -> tuple[str, ...]:
    units = sum(row["units"] for row in rows if row["ordered"])
    return (f"{formats.count(units, 'substitute unit')}, for the laboratory to accept before use.",) if units else ()


def _packing_order(row: Record) -> tuple[bool, str, str, str, int]:
    """Sort a truck's own stop first, and keep each hospital's units together since they are boxed together."""
    return bool(row["via"]), row["site"], row["product"], row["ordered"], row["last_day"]


def _cells(result: Result, calendar: Calendar) -> Cells:
    return {
        Column("For"): lambda row: result.case.site(row["site"]).label + (" (pick-up)" if row["via"] else ""),
        Column("Product"): "product",
        Column("Use by"): lambda row: calendar.in_full(row["last_day"]),
        Column("Days left", decimals=0): lambda row: row["last_day"] - row["day"],
        Column("Units", decimals=0): "units",
    }


def _notes(result: Result, rows: list[Record]) -> tuple[str, ...]:
    if not rows:
        return ("This truck carries nothing.",)
    fetched: Counter[str] = Counter()
    for row in (row for row in rows if row["via"]):
        fetched[row["site"]] += row["units"]
    total = f"{formats.count(sum(row['units'] for row in rows), 'unit')} in all."
    parts = [f"{formats.number(units, 0)} for {result.case.site(site).label}" for site, units in fetched.items()]
    return (total, f"Set aside for pick-up: {formats.listing(parts, len(parts))}.") if parts else (total,)
