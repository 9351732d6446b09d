"""What each hospital fetches, from where and when."""

from collections import defaultdict

from engine.reports.views.dispatch.day import Day, irradiation, urgency
from engine.reports.views.drawing import Record
from engine.reports.views.listing import Cells, table_of
from engine.reports.views.view import Column, Handout, Slip
from engine.studies.result import Result

OWN_DUTY = (
    "Units collected from the centre are NOT irradiated. "
    "Irradiating those marked below, before they are used, is your hospital's own duty."
)


def pickup_list(result: Result) -> Handout:
    day, fetched = Day(result), defaultdict(list)
    for row in (row for row in result.lists["deliveries"] if row["mode"] != "van"):
        fetched[row["shift"], row["site"]].append(row)
    slips = (
        Slip(day.shift_name(shift), table_of(day.name(site), rows, _cells(day)), _notes(rows))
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


def _notes(rows: list[Record]) -> tuple[str, ...]:
    return (OWN_DUTY,) if any(row["hospital_must_irradiate"] for row in rows) else ()
