"""The dates of a history: whether they are whole months, and how monthly totals become weekly figures."""

import calendar
import datetime
import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from engine.case.diagnostics import Diagnostic, error, warning
from engine.case.history import Day
from engine.case.reading.cells.columns import Columns
from engine.case.reading.cells.dates import NO_YEAR, Month
from engine.case.reading.layout.header import is_month_header, is_rate_header
from engine.case.reading.layout.sheet import Sheet
from engine.case.words import listed, quoted

_FEWEST_MONTHS = 3
# At five units a month, chance alone leaves fewer than one month in a hundred without use.
_NEVER_IDLE = 5
_ADD_YEAR = "Write months like 2024-03, or add a column headed year."


class Dated(NamedTuple):
    """A date, and the cell that gives it."""

    row: int
    column: str
    day: Day


def dates_of(demand: Columns) -> list[Dated]:
    """Return every date of the demand table with the cell that gives it."""
    cells = zip(demand.rows, demand.values["date"], strict=True)
    return [Dated(row, "date", day) for row, day in cells if day is not None]


def is_monthly(dated: Sequence[Dated], sheet: Sheet) -> bool:
    """Return whether the dates stand for whole months, by their spelling, their header or their spacing."""
    if not dated:
        return False
    if any(isinstance(cell.day, Month) for cell in dated):
        return True
    days = {cell.day for cell in dated}
    dates = [day for day in days if isinstance(day, datetime.date)]
    if len(set(map(_month_index, dates))) < len(dates):
        return False
    if "date" in sheet.mapping and is_month_header(sheet.header[sheet.mapping["date"]]):
        return True
    of_month = {date.day for date in dates}
    at_ends = of_month == {1} or all(date.day == _days_in(_month_index(date)) for date in dates)
    return (len(dates) > 1 and at_ends) or (len(dates) >= _FEWEST_MONTHS and len(of_month) == 1)


def check_months(demand: Columns, dated: Sequence[Dated], sheet: Sheet) -> list[Diagnostic]:
    """Report a monthly history that lacks years, skips months, mixes in days or does not hold totals."""
    if numbered := next((cell for cell in dated if isinstance(cell.day, int)), None):
        return [error(f"A month's number needs its year. {_ADD_YEAR}", "demand", numbered.row, numbered.column)]
    if any(isinstance(cell.day, Month) for cell in dated):
        message = "This is one day, while other figures are for whole months. Use one kind."
        days = [cell for cell in dated if not isinstance(cell.day, Month) and not _is_first(cell.day)]
        if days:
            return errors_at(message, days)
    header = sheet.header[sheet.mapping["units"]] if "units" in sheet.mapping else ""
    if is_rate_header(header):
        message = f"The rows are months, but {quoted(header)} does not sound like a month's total."
        fix = "If it is one, head it units. If not, give one weekly figure for each site."
        return [error(f"{message} {fix}", "demand", sheet.header_row, "units")]
    months = sorted({_month_index(cell.day) for cell in dated})
    if months[0] // 12 == NO_YEAR:
        keys = list(zip(*(demand.values[name] for name in ("site", "product", "date")), strict=True))
        if len(set(keys)) < len(keys) or len(months) < len(_span(set(months))):
            return [error(f"The months may be of several years. {_ADD_YEAR}", "demand", sheet.header_row, "date")]
    fix = "Correct the dates, add the missing months, or keep one side only."
    return [
        error(
            f"There is no month between {_month_name(before)} and {_month_name(after)}. {fix}", "demand", column="date"
        )
        for before, after in pairwise(months)
        if after > before + 1
    ][:1]


def as_weekly(demand: Columns) -> tuple[Columns, list[Diagnostic], str]:
    """Turn monthly totals into a weekly row for each site and product. Also return warnings and a note."""
    rows, weekly = list(demand.dicts()), {}
    recorded: dict[str, set[int]] = defaultdict(set)
    units: dict[tuple[str, str | None], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for row in rows:
        key = row["site"], row["product"]
        if row["date"] is None:
            weekly[key] = row
        elif row["units"] is not None:
            weekly.setdefault(key, row | {"date": None, "units": None, "demand_sd": None})
            recorded[row["site"]].add(_month_index(row["date"]))
            units[key][_month_index(row["date"])] += row["units"]
    # By the figures and not the dates, since a template lists months that are still to come.
    every = _span({month for months in recorded.values() for month in months})
    # An unbroken record that is shorter than the table's began late or ended early.
    spans = {
        site: _span(own) if len(_span(own)) == len(own) >= _FEWEST_MONTHS else every for site, own in recorded.items()
    }
    problems = []
    for (site, product), totals in units.items():
        # Where use is steady, a month with no figure was not reported. Where it is rare, there was none.
        is_steady = len(totals) > 1 and statistics.median(totals.values()) >= _NEVER_IDLE
        months = list(totals if is_steady else spans[site])
        weekly[site, product]["demand"] = 7 * math.fsum(totals.values()) / sum(map(_days_in, months))
        if absent := [_month_name(month) for month in every if month not in totals]:
            own = "Its demand comes from its own months alone. Write 0 for a month with no use"
            rule = "Those count as no use" if len(months) > len(totals) else own
            figure = f"figure of {quoted(product)}" if product and totals.keys() != recorded[site] else "figure"
            problems.append(warning(f"{quoted(site)} has no {figure} for {listed(absent, 4)}. {rule}.", "demand"))
    note = (
        f"Weekly demand comes from monthly totals, {_month_name(every[0])} to {_month_name(every[-1])}: "
        "seven times their sum over the months' days. They give no weekly deviation."
    )
    problems.append(warning(f"{note} Leave out any month that is not complete.", "demand"))
    values = {name: [row[name] for row in weekly.values()] for name in demand.values}
    given = demand.given - {"date", "units"} | {"demand"}
    return replace(demand, rows=[row["row"] for row in weekly.values()], values=values, given=given), problems, note


def _is_first(day: Day) -> bool:
    """A spreadsheet turns a typed month into its first day."""
    return isinstance(day, datetime.date) and day.day == 1


def _month_index(day: Day) -> int:
    assert isinstance(day, datetime.date)
    return 12 * day.year + day.month - 1


def _span(months: set[int]) -> range:
    return range(min(months), max(months) + 1)


def _days_in(month: int) -> int:
    return calendar.monthrange(month // 12, month % 12 + 1)[1]


def _month_name(month: int) -> str:
    year, name = month // 12, calendar.month_name[month % 12 + 1]
    return name if year == NO_YEAR else f"{name} {year}"


def errors_at(message: str, cells: Sequence[Dated]) -> list[Diagnostic]:
    """Return the same error for each of these cells."""
    return [error(message, "demand", cell.row, cell.column) for cell in cells]
