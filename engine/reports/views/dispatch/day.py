"""A day's plan, looked up by shift, van and site."""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import cached_property

from engine.case.tables import Order, Vehicle
from engine.models.dispatch.evaluate import clock
from engine.models.dispatch.problem import Shift, dispatch_problem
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

    def shift_name(self, shift: int) -> str:
        """Name a shift by its start, and by its number if the day has several."""
        start = self.clock(shift, 0)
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
