"""The days of a plan, as dates when the case has them."""

import datetime

from engine.case.case import Case
from engine.case.tables import Order, Supply


class Calendar:
    def __init__(self, case: Case) -> None:
        days = [*(row.day for row in case.records(Supply)), *(row.day for row in case.records(Order))]
        self.first = min((day for day in days if isinstance(day, datetime.date)), default=None)
        self.days = range(1, case.settings_for("week").days + 1)

    def cell(self, day: int) -> datetime.date | int:
        """As the case's own tables write it."""
        return self.first + datetime.timedelta(day - 1) if self.first else day

    def name(self, day: datetime.date | int) -> str:
        """Such as "Thu 13 Mar" or "Day 1"."""
        day = self.cell(day) if isinstance(day, int) else day
        return f"Day {day}" if isinstance(day, int) else f"{day:%a} {day.day} {day:%b}"

    def in_full(self, day: int) -> str:
        """With the year, since frozen products keep for longer than one."""
        cell = self.cell(day)
        return self.name(day) if isinstance(cell, int) else f"{self.name(day)} {cell.year}"
