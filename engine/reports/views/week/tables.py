"""A week's shortages, expiries and trips, by name."""

from engine.reports.days import Calendar
from engine.reports.views.listing import Cells, table_of
from engine.reports.views.view import Column, Table
from engine.reports.views.week.words import UNKNOWN_CAUSE
from engine.reports.views.wording import currency_of
from engine.studies.result import Result


def week_tables(result: Result) -> tuple[Table, ...]:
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
    shortages = sorted(lists["shortages"], key=lambda row: (not row["urgent"], row["day"]))
    trips = sorted(lists["trips"], key=lambda row: (row["day"], row["via"] or row["site"], bool(row["via"])))
    return (
        table_of("Shortages", shortages, {**urgency, **where, **loss}),
        table_of("Expiries", sorted(lists["expiries"], key=lambda row: row["day"]), {**where, **loss}),
        table_of("Trips", trips, {**where, **trip}),
    )
