"""What goes on each truck and for whom, and where each driver stops."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from engine.case.blood import split_product
from engine.models.evaluation import Record
from engine.reports.content.view import Column, Handout, Slip
from engine.reports.text import formats
from engine.reports.text.formats import Calendar
from engine.reports.views.common import Cells, table_of
from engine.reports.views.week.trucks import Truck, has_tours, trucks_of
from engine.reports.views.week.words import is_rough, strategy
from engine.studies.result import Result

_SUBSTITUTE_CELLS: Cells = {
    Column("Laboratory to accept"): lambda row: f"SUBSTITUTE for {row['ordered']}" if row["ordered"] else ""
}


def week_handouts(result: Result) -> tuple[Handout, ...]:
    """Return the papers to print. A plan that breaks the rules has none, so that nobody loads a truck from it."""
    if not result.has_plan:
        return ()
    return (loading_list(result), driver_sheets(result)) if has_tours(result) else (loading_list(result),)


def loading_list(result: Result) -> Handout:
    """Return the loading list, with a slip for each truck trip."""
    calendar, loads = Calendar(result.case), _loads(result)
    has_substitutes = any(row["ordered"] for _, rows in loads for row in rows)
    cells = {**_cells(result, calendar), **(_SUBSTITUTE_CELLS if has_substitutes else {})}
    slips = []
    for truck, rows in loads:
        table = table_of(truck.title(result.case), rows, cells)
        order = ("Load the last stop first.",) if len(truck.stops) > 1 and rows else ()
        slips.append(
            Slip(calendar.in_full(truck.day), table, (*_notes(result, rows), *order, *_substitute_notes(rows)))
        )
    rough = " The plan may be far from the cheapest." if is_rough(result) else ""
    keeps = "A unit may be used up to and on its use-by day."
    if not calendar.first:
        keeps = "Days left count from the day of delivery, so a unit with 0 must be used that day."
    return Handout(
        name="loading_list",
        title="Loading list",
        note=f"Strategy: {strategy(result).lower()}.{rough} {keeps}",
        headings=("Day", "Truck"),
        slips=tuple(slips),
        signatures=(
            "Loaded by",
            "Checked by",
            "Received by",
            *(["Substitutes accepted by"] if has_substitutes else []),
        ),
    )


def driver_sheets(result: Result) -> Handout:
    """Return a sheet for each truck's driver, with the stops in order, the minutes and what to unload at each."""
    case, calendar = result.case, Calendar(result.case)
    cells: Cells = {
        Column("Stop"): lambda row: f"{row['stop']}. {case.site(row['site']).label}",
        Column("Drive", "minutes", 0): "minutes",
        Column("Arrives after"): lambda row: _hours(row["arrives"]),
        Column("Units", decimals=0): "units",
        Column("Unload"): "unload",
    }
    slips = []
    for truck, rows in _loads(result):
        table = table_of(truck.title(case), list(_unloading(result, truck, rows)), cells)
        back = "" if truck.tour_minutes is None else f" Back at the centre after {_hours(truck.tour_minutes)}."
        summary = (
            f"{formats.count(len(truck.stops), 'stop')}, {formats.count(sum(row['units'] for row in rows), 'unit')}."
        )
        slips.append(Slip(calendar.in_full(truck.day), table, (summary + back,)))
    stop = result.settings.get("truck_stop_minutes")
    stopping = f"allow {formats.minutes(stop)} at each stop" if stop else "allow no time for unloading"
    return Handout(
        name="driver_sheets",
        title="Drivers' sheets",
        note=f"Times count from leaving the centre, and {stopping}. The loading list gives the blood groups.",
        headings=("Day", "Truck"),
        slips=tuple(slips),
        signatures=("Driver", "Left at", "Back at"),
    )


def _loads(result: Result) -> list[tuple[Truck, list[Record]]]:
    """Return each truck with the lines of its load in packing order, each with the number of its stop."""
    unloaded: dict[tuple[int, str], list[Record]] = defaultdict(list)
    for row in result.lists["shipments"]:
        unloaded[row["day"], row["via"] or row["site"]].extend(_lines(row))

    def load(truck: Truck) -> Iterator[Record]:
        for number, site in enumerate(truck.sites, 1):
            yield from ({**row, "stop": number} for row in sorted(unloaded[truck.day, site], key=_packing_order))

    return [(truck, list(load(truck))) for truck in trucks_of(result)]


def _unloading(result: Result, truck: Truck, load: list[Record]) -> Iterator[Record]:
    """Yield a row for each stop, and another for each hospital that fetches its units from there."""
    for number, stop in enumerate(truck.stops, 1):
        boxes: dict[str, Counter[str]] = defaultdict(Counter)
        for row in (row for row in load if row["stop"] == number):
            # A driver counts by component. The blood groups are on the loading list.
            boxes[row["site"]][split_product(row["product"])[0] or row["product"]] += row["units"]
        times = {"minutes": stop["minutes"], "arrives": stop.get("arrives")}
        for site, units in (boxes or {stop["site"]: Counter()}).items():
            contents = ", ".join(f"{formats.number(count, 0)} × {product}" for product, count in units.items())
            whose = "" if site == stop["site"] else f"For {result.case.site(site).label} to fetch: "
            unload = whose + contents if units else "Nothing"
            yield {"stop": number, "site": stop["site"], "units": units.total(), "unload": unload, **times}
            times = dict.fromkeys(times)


def _hours(minutes: float | None) -> str:
    """Say a time on the road to the minute, such as "2 h 05 min"."""
    if minutes is None:
        return ""
    hours, rest = divmod(round(minutes), 60)
    return f"{hours} h {rest:02} min" if hours else f"{rest} min"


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
    """Sort a stop's own units first, and keep each hospital's units together since they are boxed together."""
    return bool(row["via"]), row["site"], row["product"], row["ordered"], row["last_day"]


def _cells(result: Result, calendar: Calendar) -> Cells:
    is_numbered = has_tours(result)

    def receiver(row: Record) -> str:
        stop = f"Stop {row['stop']}: " if is_numbered else ""
        return stop + result.case.site(row["site"]).label + (" (pick-up)" if row["via"] else "")

    use_by: Cells = {Column("Use by"): lambda row: calendar.in_full(row["last_day"])}
    return {
        Column("For"): receiver,
        Column("Product"): "product",
        **(use_by if calendar.first else {}),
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
