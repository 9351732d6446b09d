"""A week day by day, and its shortages, expiries and trips by name."""

from collections import Counter, defaultdict
from collections.abc import Callable

from engine.models.evaluation import Record
from engine.reports.content.view import Column, ViewTable
from engine.reports.text.formats import Calendar
from engine.reports.views.common import Cells, currency_of, table_of
from engine.reports.views.week.trucks import has_tours, trucks_of
from engine.reports.views.week.words import UNKNOWN_CAUSE, substitutes
from engine.studies.result import Result


def week_tables(result: Result) -> tuple[ViewTable, ...]:
    """List the week day by day, and then its shortages, substitutes, expiries and trips, in tables."""
    if result.proposal is None:
        return ()
    case, lists, calendar = result.case, result.lists, Calendar(result.case)
    cost = Column("Cost", currency_of(result), 0)
    where: Cells = {
        Column("Day"): lambda row: calendar.name(row["day"]),
        Column("Site"): lambda row: case.site(row["site"]).label,
    }
    loss: Cells = {
        Column("Product"): "product",
        Column("Units", decimals=0): "units",
        Column("Cause"): lambda row: (row["cause"] or UNKNOWN_CAUSE).capitalize(),
        cost: "cost",
    }
    urgency: Cells = {Column("Order"): lambda row: "Urgent" if row["urgent"] else "Routine"}
    trip: Cells = {
        Column("How"): lambda row: f"Pick-up at {case.site(row['via']).label}" if row["via"] else "Truck",
        Column("Units for the site", decimals=0): "units",
        Column("Units on the truck", decimals=0): "truck_load",
        Column("One way", "minutes", 0): "minutes",
        cost: "cost",
    }
    swap: Cells = {Column("Ordered"): "ordered", Column("Given"): "product", Column("Units", decimals=0): "units"}
    swaps = substitutes(result)
    shortages = sorted(lists["shortages"], key=lambda row: (not row["urgent"], row["day"]))
    trips = sorted(lists["trips"], key=lambda row: (row["day"], row["via"] or row["site"], bool(row["via"])))
    return (
        _day_by_day(result, calendar),
        table_of("Shortages", shortages, {**urgency, **where, **loss}),
        *([table_of("Substitutes", swaps, {**where, **urgency, **swap})] if swaps else []),
        table_of("Expiries", sorted(lists["expiries"], key=lambda row: row["day"]), {**where, **loss}),
        *(
            _tours(result, calendar, where, cost)
            if has_tours(result)
            else [table_of("Trips", trips, {**where, **trip})]
        ),
    )


def group_records(result: Result) -> list[Record]:
    """For each product, count the units wanted, short and issued, and those of its orders that a substitute met."""
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for row in result.lists.get("use", ()):
        ordered = row.get("ordered") or row["product"]
        totals[ordered].update(wanted=row["units"], substituted=row["units"] if ordered != row["product"] else 0)
        totals[row["product"]].update(issued=row["units"])
    for row in result.lists.get("shortages", ()):
        totals[row["product"]].update(wanted=row["units"], short=row["units"])
    fields = "wanted", "short", "issued", "substituted"
    return [{"product": product, **{name: units[name] for name in fields}} for product, units in totals.items()]


def _tours(result: Result, calendar: Calendar, where: Cells, cost: Column) -> list[ViewTable]:
    """List the trucks with their stops, and the pick-ups if there are any."""
    case, trucks = result.case, trucks_of(result)
    columns = (
        Column("Day"), Column("Truck"), Column("Units", decimals=0), Column("There and back", "minutes", 0), cost,
        Column("Stops in order"),
    )  # fmt: skip
    rows = (
        (calendar.name(t.day), t.name, t.total("truck_load"), t.tour_minutes, t.total("cost"), t.route(case))
        for t in trucks
    )
    pickup: Cells = {
        Column("Fetches from"): lambda row: case.site(row["via"]).label,
        Column("Units", decimals=0): "units",
        Column("One way", "minutes", 0): "minutes",
        cost: "cost",
    }
    pickups = [trip for trip in result.lists["trips"] if trip["via"]]
    tours = ViewTable("Tours", columns, tuple(rows))
    return [tours, table_of("Pick-ups", pickups, {**where, **pickup})] if pickups else [tours]


def _day_by_day(result: Result, calendar: Calendar) -> ViewTable:
    def total(name: str, amount: Callable[[Record], int]) -> Callable[[Record], int]:
        return lambda day: sum(amount(row) for row in result.lists[name] if row["day"] == day["day"])

    stops: Cells = {Column("Stops", decimals=0): total("trips", lambda trip: not trip["via"])}
    cells: Cells = {
        Column("Day"): lambda day: calendar.name(day["day"]),
        Column("Truck trips", decimals=0): total("trips", lambda trip: not trip["via"] and not trip.get("stop")),
        **(stops if has_tours(result) else {}),
        Column("Pick-ups", decimals=0): total("trips", lambda trip: bool(trip["via"])),
        Column("Units shipped", decimals=0): total("shipments", lambda row: row["units"]),
        Column("Urgent short", decimals=0): total("shortages", lambda row: row["units"] if row["urgent"] else 0),
        Column("Routine short", decimals=0): total("shortages", lambda row: 0 if row["urgent"] else row["units"]),
        Column("Expired", decimals=0): total("expiries", lambda row: row["units"]),
    }
    return table_of("Day by day", [{"day": day} for day in calendar.days], cells)
