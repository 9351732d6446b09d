"""Papers to print: what each driver loads and does at each stop, and what each hospital fetches or receives."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from engine.models.evaluation import Record
from engine.reports.content.view import Column, Handout, Slip
from engine.reports.text import formats
from engine.reports.views.common import Cells, table_of
from engine.reports.views.dispatch.day import Day, batches, expiry, irradiation, receiving_hours, substitution, urgency
from engine.studies.result import Result


def dispatch_handouts(result: Result) -> tuple[Handout, ...]:
    """Return the papers to print. A plan that breaks the rules has none, so that nobody drives from it."""
    if not result.has_plan:
        return ()
    pickups = [pickup_list(result)] if result.settings["pickups"] else []
    day = Day(result)
    notes = [delivery_notes(result)] if day.substitutes or day.has_expiry else []
    return manifests(result), *pickups, *notes


def manifests(result: Result) -> Handout:
    """Return the drivers' manifests, with a slip for each van in each shift."""
    day = Day(result)
    return Handout(
        name="manifests",
        title="Driver's manifest",
        note="Keep to the order of the stops.",
        headings=("Shift", "Van"),
        slips=tuple(_slip(day, route) for route in day.lists["routes"]),
        signatures=("Loaded by", "Checked by", "Driver"),
    )


def _slip(day: Day, route: Record) -> Slip:
    trips, rows = day.of_route("trips", route), list[Record]()
    for trip in trips:
        deliveries = sorted(day.of_trip("deliveries", trip), key=lambda row: (bool(row["via"]), row["site"]))
        visits = day.of_trip("visits", trip)
        rows += _at_centre(day, route, trip, deliveries)
        rows += (row for visit in visits for row in _at_stop(day, visit, deliveries))
    cells: Cells = {
        Column("Stop"): "where",
        Column("Arrive"): "when",
        Column("Do"): "task",
        Column("Order"): lambda row: row.get("order", ""),
        Column("Product"): lambda row: row.get("product", ""),
        **_expiry_cells(day),
        Column("Units", decimals=0): lambda row: row.get("units"),
        Column("Note"): "note",
    }
    return Slip(day.shift_name(route["shift"]), table_of(route["vehicle"], rows, cells), tuple(_notes(day, route)))


def _expiry_cells(day: Day) -> Cells:
    return {Column("Expires"): lambda row: expiry(row) if "expires" in row else ""} if day.has_expiry else {}


def _at_centre(day: Day, route: Record, trip: Record, deliveries: list[Record]) -> Iterator[Record]:
    """Yield the rows that say what to load for a trip, by product and expiry date."""
    visits = [visit for visit in day.of_route("visits", route) if visit["trip"] == trip["trip"]]
    where = {"where": "Centre", "when": ""}
    if visits and visits[0]["reload"]:
        where = {"where": f"{visits[0]['stop'] + 1}. Centre", "when": visits[0]["arrives_clock"]}
    has_left = any(visit["fixed"] for visit in visits if not visit["reload"])
    task = ("Loaded already" if has_left else "LOAD") + (f", trip {trip['trip']}" if route["trips"] > 1 else "")
    for batch in batches(deliveries):
        stands_in: Counter[str] = Counter()
        for row in filter(substitution, batch["deliveries"]):
            stands_in[row["substitute_for"]] += row["units"]
        note = _joined(*(f"{units:,} as SUBSTITUTE for {ordered}" for ordered, units in stands_in.items()))
        yield {**batch, **where, "task": task, "note": note}


def _at_stop(day: Day, visit: Record, deliveries: list[Record]) -> Iterator[Record]:
    where = {"where": f"{visit['stop'] + 1}. {day.name(visit['site'])}", "when": visit["arrives_clock"]}
    rows: list[Record] = []
    for row in (row for row in deliveries if row["irradiated_at"] == visit["stop"]):
        note = _joined(f"Take on to stop {row['stop'] + 1}", substitution(row))
        rows.append({**row, "task": "IRRADIATE", "note": note})
    for row in (row for row in deliveries if row["stop"] == visit["stop"]):
        task = f"Set aside for {day.name(row['site'])}" if row["via"] else "Deliver"
        rows.append({**row, "task": task, "note": _marks(row)})
    hours = receiving_hours(visit)
    if visit["starts_clock"] != visit["arrives_clock"]:
        yield {**where, "task": f"WAIT until {visit['starts_clock']}", "note": hours}
        hours = ""
    for number, row in enumerate(rows or [{"task": "Pass through", "note": ""}]):
        remark = "Done or under way" if visit["fixed"] else "" if number else hours
        yield {**row, **where, "note": _joined(row["note"], remark)}


def _marks(delivery: Record) -> str:
    return _joined(urgency(delivery), irradiation(delivery), substitution(delivery))


def _joined(*notes: str) -> str:
    return ", ".join(filter(None, notes))


def _notes(day: Day, route: Record) -> Iterator[str]:
    spare = "; ".join(f"{units:,} of {product}" for product, units in sorted(_spare(day, route).items()))
    if route["lost"]:
        yield "This van is OUT OF SERVICE, and delivers nothing more." + f" Still on board: {spare}." * bool(spare)
        return
    trips, deliveries = day.of_route("trips", route), day.of_route("deliveries", route)
    for trip in trips:
        lead = f"Trip {trip['trip']}: leave" if len(trips) > 1 else "Leave"
        due = f" (due back by {route['return_by_clock']})" if route["return_by_clock"] and trip is trips[-1] else ""
        load = formats.count(trip["load"], "unit") if trip["load"] else "nothing to deliver"
        yield f"{lead} at {trip['leaves_clock']} with {load}. Back at {trip['returns_clock']}{due}."
    if spare:
        yield f"BRING BACK to the centre what is on board and no longer has a stop: {spare}."
    limits = {row["product"]: day.first.max_transit(row["product"]) for row in deliveries}
    for limit in sorted({limit for limit in limits.values() if math.isfinite(limit)}):
        products = sorted(product for product in limits if limits[product] == limit)
        within = f"within {formats.minutes(limit)} of leaving the centre"
        yield f"COLD CHAIN: {formats.listing(products, len(products))} must be delivered {within}. Do not leave early."
    if irradiated := sum(row["units"] for row in deliveries if row["irradiated"]):
        yield f"{formats.count(irradiated, 'unit')} must be IRRADIATED on the way, before delivery."
    if substitutes := sum(row["units"] for row in deliveries if substitution(row)):
        yield f"The load has {formats.count(substitutes, 'SUBSTITUTE unit')}. Pick the product that is listed."


def _spare(day: Day, route: Record) -> Counter[str]:
    """Count the units that a van had on board when the shift was planned again, and that go to nobody."""
    trip = max((visit["trip"] for visit in day.of_route("visits", route) if visit["fixed"]), default=None)
    spare: Counter[str] = Counter()
    if trip and "aboard" in day.lists:
        for row in day.of_route("aboard", route):
            spare[row["product"]] += row["units"]
    for row in (row for row in day.of_route("deliveries", route) if row["trip"] == trip and not row["fixed"]):
        spare[row["product"]] -= row["units"]
    return +spare


SUBSTITUTE_NOTE = "Units marked SUBSTITUTE are not of the group ordered. Your laboratory must accept them before use."
OWN_DUTY = (
    "Units collected from the centre are NOT irradiated. "
    "Irradiating those marked below, before they are used, is your hospital's own duty."
)


def pickup_list(result: Result) -> Handout:
    """Return the slips that tell each hospital what to fetch, from where and when."""
    day, fetched = Day(result), defaultdict(list)
    for row in (row for row in day.lists["deliveries"] if row["mode"] != "van"):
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
    arrivals = {(row["shift"], row["vehicle"], row["stop"]): row["starts_clock"] for row in day.lists["visits"]}

    def when(row: Record) -> str:
        if row["via"]:
            return f"Meet {row['vehicle']} at {arrivals[row['shift'], row['vehicle'], row['stop']]}"
        # The hospital is back when its units arrive, and may have had to wait for them to be ready.
        centre, site, minutes = day.first.centre, day.case.index[row["site"]], day.first.travel.minutes
        sets_out = row["arrives"] - minutes[site, centre] - minutes[centre, site]
        return f"Set out at {day.clock(row['shift'], max(sets_out, 0))}"

    return {
        Column("Fetch from"): lambda row: day.name(day.source(row)),
        Column("When"): when,
        Column("Back at"): "arrives_clock",
        Column("Order"): "order",
        Column("Product"): "product",
        **_expiry_cells(day),
        Column("Units", decimals=0): "units",
        Column("Note"): _marks,
    }


def _pickup_notes(rows: list[Record]) -> tuple[str, ...]:
    return (OWN_DUTY,) if any(row["hospital_must_irradiate"] for row in rows) else ()


def delivery_notes(result: Result) -> Handout:
    """Return a note of all that it receives for each hospital that gets a substitute or units with expiry dates."""
    day = Day(result)
    cells: Cells = {
        Column("Arrives"): "arrives_clock",
        Column("Van"): lambda row: row["vehicle"] or "Collected",
        Column("Order"): "order",
        Column("Product sent"): "product",
        **_expiry_cells(day),
        Column("Units", decimals=0): "units",
        Column("Note"): _marks,
    }
    slips, marked = [], [row for row in day.lists["deliveries"] if substitution(row) or expiry(row)]
    for shift, site in sorted({(row["shift"], row["site"]) for row in marked}):
        rows = [row for row in day.during("deliveries", shift) if row["site"] == site]
        rows.sort(key=lambda row: row["arrives"])
        slips.append(Slip(day.shift_name(shift), table_of(day.name(site), rows, cells), _pickup_notes(rows)))
    return Handout(
        name="delivery_notes",
        title="Delivery note",
        note=SUBSTITUTE_NOTE if day.substitutes else "Check each product and its expiry date against this note.",
        headings=("Shift", "Hospital"),
        slips=tuple(slips),
        signatures=("Handed over by", "Accepted for the laboratory by"),
    )
