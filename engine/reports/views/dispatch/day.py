"""A day's plan, looked up by shift, van and site."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from engine.case.reading.cells.clock import minute_of_day
from engine.case.tables import Order, Stock, Vehicle
from engine.models.dispatch.evaluate import clock
from engine.models.dispatch.problem import Shift, dispatch_problem
from engine.models.dispatch.stock import shift_date
from engine.models.evaluation import Record
from engine.reports.content import colours
from engine.studies.result import Result


class Day:
    """A dispatch result, with look-ups by shift, van and site."""

    def __init__(self, result: Result) -> None:
        self.case, self.lists = result.case, result.lists
        last = max(result.settings["shifts"] or 1, *(order.shift or 1 for order in self.case.records(Order)))
        self.shifts = range(1, last + 1)
        # By row, so that a van keeps its colour while others stay at the centre.
        vans = enumerate(self.case.records(Vehicle))
        self.colours = {van.id: colours.PALETTE[row % len(colours.PALETTE)] for row, van in vans}

    @cached_property
    def first(self) -> Shift:
        return dispatch_problem(self.case)

    def clock(self, shift: int, minute: float) -> str:
        """Return the time of day at a given minute of a shift."""
        return clock(replace(self.first, number=shift), minute) or ""

    def date(self, shift: int) -> datetime.date | None:
        """Return the date on which a shift starts, if the case gives one or its stock has expiry dates."""
        settings = self.first.settings
        days = [_day(settings.shift_date), *(order.day for order in self.case.records(Order)[:1])]
        days += (row.stock_date for row in self.case.records(Stock))
        days.append(shift_date(self.case))
        first = next((day for day in days if isinstance(day, datetime.date)), None)
        start = (minute_of_day(settings.shift_start) or 0) + (shift - 1) * settings.shift_minutes
        return first and first + datetime.timedelta(minutes=start)

    def shift_name(self, shift: int) -> str:
        """Name a shift by its start and any date, and by its number if the day has several."""
        date = self.date(shift)
        start = self.clock(shift, 0) + (f" on {date:%a} {_date_text(date)}" if date else "")
        return f"Shift {shift}, from {start}" if len(self.shifts) > 1 else f"Shift from {start}"

    def van_name(self, record: Record) -> str:
        """Name a record's van, with its shift if the day has several."""
        return f"{record['vehicle']}, shift {record['shift']}" if len(self.shifts) > 1 else str(record["vehicle"])

    def name(self, site: str) -> str:
        """Return the name of the site with this id."""
        return self.case.site(site).label

    def during(self, name: str, shift: int | None) -> list[Record]:
        """Return the records of the list `name` for one shift, or for the whole day if `shift` is None."""
        return [row for row in self.lists[name] if shift in (None, row["shift"])]

    def of_route(self, name: str, route: Record) -> list[Record]:
        """Return the records of the list `name` that belong to one van's route."""
        return [row for row in self.during(name, route["shift"]) if row["vehicle"] == route["vehicle"]]

    def of_trip(self, name: str, trip: Record) -> list[Record]:
        """Return the records of the list `name` that belong to one trip, less the reload that begins it."""
        return [row for row in self.of_route(name, trip) if row["trip"] == trip["trip"] and not row.get("reload")]

    @cached_property
    def has_reloads(self) -> bool:
        """Whether any van makes more than one trip."""
        return any(visit["reload"] for visit in self.lists["visits"])

    @cached_property
    def has_expiry(self) -> bool:
        """Whether any unit that is sent has an expiry date."""
        return any(row["expires"] is not None for row in self.lists["deliveries"])

    def short_after(self, shift: int | None) -> list[Record]:
        """List what is still wanted when a shift ends. The result's own list only covers the end of the day."""
        if shift is None:
            return list(self.lists["unfilled"])
        sent: Counter[str] = Counter()
        for row in (row for row in self.lists["deliveries"] if row["shift"] <= shift):
            sent[row["order"]] += row["units"]
        return [
            {"site": self.first.id(order.site), "units": order.units - sent[order.id], "urgent": order.urgent}
            for order in self.first.orders
            if order.units > sent[order.id] and (order.shift == shift or (order.shift < shift and not order.urgent))
        ]

    @cached_property
    def fair_shares(self) -> list[Record]:
        """Each hospital's fair share of the day, and the routine units that it gets. Empty if the rule is off."""
        if not self.first.settings.min_share:
            return []
        totals: dict[str, Counter[str]] = defaultdict(Counter)
        for fill in (fill for fill in self.lists["fills"] if fill["ordered"] and not fill["urgent"]):
            totals[fill["site"]].update(ordered=fill["ordered"], sent=fill["sent"])
        return [
            {"site": site, "share": self.first.fair_share(total["ordered"]), "sent": total["sent"]}
            for site, total in totals.items()
        ]

    @cached_property
    def substitutes(self) -> list[Record]:
        """The deliveries of another product than the one ordered."""
        return [row for row in self.lists["deliveries"] if row.get("substitute_for")]

    def group_records(self) -> list[Record]:
        """Total the units of each product that are wanted, short, issued, and received as substitutes."""
        totals: dict[str, Counter[str]] = defaultdict(Counter)
        for fill in self.lists["fills"]:
            totals[fill["product"]].update(wanted=fill["ordered"], short=max(0, fill["ordered"] - fill["sent"]))
        for row in self.lists["deliveries"]:
            totals[row["product"]].update(issued=row["units"])
        for row in self.substitutes:
            totals[row["substitute_for"]].update(substituted=row["units"])
        names = ("wanted", "short", "issued", "substituted")
        return [{"product": product} | {name: total[name] for name in names} for product, total in totals.items()]

    def source(self, pickup: Record) -> str:
        """Return the site from which a hospital fetches the units of a pick-up."""
        return str(pickup["via"] or self.first.id(self.first.centre))

    def fills_by(self, field: str) -> list[Record]:
        """Total the units ordered and sent by `site` or by `product`, with the worst served first."""
        groups = defaultdict(list)
        for fill in self.lists["fills"]:
            if fill["ordered"]:
                groups[fill[field]].append(fill)
        totals = [
            {field: key} | {name: sum(fill[name] for fill in fills) for name in ("ordered", "sent")}
            for key, fills in groups.items()
        ]
        return sorted(totals, key=lambda total: total["sent"] / total["ordered"])


def _day(value: str | int | None) -> datetime.date | None:
    try:
        return datetime.date.fromisoformat(value) if isinstance(value, str) else None
    except ValueError:
        return None


def _date_text(date: datetime.date) -> str:
    return f"{date.day} {date:%b %Y}"


def expiry(record: Record) -> str:
    """Return a record's expiry date, such as "3 Apr 2025". It is a day number only if the stock table uses those."""
    if date := _day(record["expires"]):
        return _date_text(date)
    return "" if record["expires"] is None else f"Day {record['expires']}"


def batches(deliveries: Iterable[Record]) -> list[Record]:
    """Total deliveries by product and expiry date, with each product's earliest date first."""
    groups = defaultdict(list)
    for row in deliveries:
        groups[row["product"], row["expires"]].append(row)
    return [
        {
            "product": product,
            "expires": expires,
            "units": sum(row["units"] for row in groups[product, expires]),
            "deliveries": groups[product, expires],
        }
        for product, expires in sorted(groups, key=lambda key: (key[0], key[1] is None, key[1] or 0))
    ]


def receiving_hours(visit: Record) -> str:
    """Say when the site of a stop receives routine units, or nothing if it always does."""
    opens, closes = visit["opens_clock"], visit["closes_clock"]
    if opens and closes:
        return f"Receives {opens} to {closes}"
    return f"Receives from {opens}" if opens else f"Receives until {closes}" if closes else ""


def urgency(delivery: Record) -> str:
    """Return the note that marks a delivery as urgent and gives its deadline, if either applies."""
    due = f"by {delivery['deadline_clock']}" if delivery["deadline_clock"] else ""
    return f"URGENT {due}".strip() if delivery["urgent"] else due


def substitution(delivery: Record) -> str:
    """Return the note that marks a substitute for the hospital's laboratory, if the delivery is one."""
    ordered = delivery.get("substitute_for")
    return f"SUBSTITUTE for {ordered}: laboratory to accept" if ordered else ""


def irradiation(delivery: Record) -> str:
    """Return the note that says whether a delivery is irradiated or must be irradiated by the hospital."""
    if delivery["hospital_must_irradiate"]:
        return "NOT IRRADIATED: the hospital must irradiate"
    return "IRRADIATED" if delivery["irradiated"] else ""
