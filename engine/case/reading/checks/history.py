"""What can be wrong with a dated history, and how monthly totals become weekly figures."""

import calendar
import datetime
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from engine.case.diagnostics import Diagnostic, error, warning
from engine.case.history import Day, Series, day_number
from engine.case.reading.cells.columns import Columns
from engine.case.reading.cells.dates import NO_YEAR, Month
from engine.case.reading.files.grid import MOST_HISTORY_YEARS
from engine.case.reading.layout.header import is_month_header, is_rate_header
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import Site
from engine.case.words import listed, quoted

_YEARS = range(1990, 2100)


class Dated(NamedTuple):
    """A date, and the cell that gives it."""

    row: int
    column: str
    day: Day


def dates_of(demand: Columns) -> list[Dated]:
    cells = zip(demand.rows, demand.values["date"], strict=True)
    return [Dated(row, "date", day) for row, day in cells if day is not None]


def date_problems(dated: Sequence[Dated]) -> list[Diagnostic]:
    numbered = [cell for cell in dated if isinstance(cell.day, int)]
    if 0 < len(numbered) < len(dated):
        fewer = min(numbered, [cell for cell in dated if not isinstance(cell.day, int)], key=len)
        return _errors("The history mixes dates and day numbers. Use one kind.", fewer)
    days = sorted({cell.day for cell in dated}, key=day_number)
    if numbered and len(days) <= MOST_HISTORY_YEARS and all(day_number(day) in _YEARS for day in days):
        return _errors("These look like years. Give a row a day, a week or a month, or a weekly demand.", numbered[:1])
    gaps = [(day_number(after) - day_number(before), before, after) for before, after in pairwise(days)]
    if len(gaps) > 1 and min(gap for gap, _, _ in gaps) >= 28:
        message = "The dates are four weeks or more apart, yet are not calendar months."
        return [error(f"{message} Give a row a day, a week or a month, or a weekly demand.", "demand", column="date")]
    problems = []
    if sum(gap for gap, _, _ in gaps) > 366 * MOST_HISTORY_YEARS:
        message = f"The history runs from {days[0]} to {days[-1]}; the most is {MOST_HISTORY_YEARS} years."
        problems.append(error(f"{message} Correct or remove the outlying dates.", "demand", column="date"))
    usual = sorted(gap for gap, _, _ in gaps)[len(gaps) // 2] if gaps else 0
    for gap, before, after in sorted(gaps, key=lambda found: -found[0])[:5]:
        if gap <= max(21, 10 * usual):
            break
        last = day_number(before)
        early = [cell for cell in dated if day_number(cell.day) <= last]
        beyond = min(early, [cell for cell in dated if day_number(cell.day) > last], key=len)
        # One mistyped year would add hundreds of empty days, and shrink every mean.
        if gap > 90 and len(beyond) <= max(1, len(dated) / 50):
            problems += _errors("This date is far from the rest of the history. Correct it, or leave it out.", beyond)
        else:
            message = f"There is no row between {before} and {after}. Those {gap - 1:,} days count as no use."
            problems.append(warning(f"{message} If records are missing, keep one side only.", "demand", column="date"))
    return problems


def _errors(message: str, cells: Sequence[Dated]) -> list[Diagnostic]:
    return [error(message, "demand", cell.row, cell.column) for cell in cells]


def series_problems(history: Mapping[str, Series], sites: Sequence[Site]) -> list[Diagnostic]:
    problems = []
    for site in sites:
        if (series := history.get(site.id)) and series.is_partial:
            message = f"The history of {quoted(site.label)} runs only from {series.start} to {series.end}."
            problems.append(warning(f"{message} Its demand comes from those days alone.", "sites", site.row, "demand"))
    if history and (longest := max(len(series.units) for series in history.values())) < 28:
        problems.append(warning(f"The history covers only {longest} days, so its figures are rough.", "demand"))
    return problems


def history_notes(history: Mapping[str, Series]) -> list[str]:
    if not history:
        return []
    start = min((series.start for series in history.values()), key=day_number)
    end = max((series.end for series in history.values()), key=day_number)
    span = f"day {start} to day {end}" if isinstance(start, int) else f"{start} to {end}"
    return [
        f"Weekly demand comes from the history, {span}. Rows of one day add up, days with no row count as zero, "
        "and the deviation is that of the whole weeks' totals."
    ]


_FEWEST_MONTHS = 3
_ADD_YEAR = "Write months like 2024-03, or add a column headed year."


def is_monthly(dated: Sequence[Dated], sheet: Sheet) -> bool:
    """By the spelling or the header; else when the dates are all firsts, all lasts or the same day of their months."""
    if not dated:
        return False
    if any(isinstance(cell.day, Month) for cell in dated):
        return True
    days = {cell.day for cell in dated}
    dates = [day for day in days if isinstance(day, datetime.date)]
    if len(set(map(_number, dates))) < len(dates):
        return False
    if "date" in sheet.mapping and is_month_header(sheet.header[sheet.mapping["date"]]):
        return True
    of_month = {date.day for date in dates}
    at_ends = of_month == {1} or all(date.day == _length(_number(date)) for date in dates)
    return (len(dates) > 1 and at_ends) or (len(dates) >= _FEWEST_MONTHS and len(of_month) == 1)


def month_problems(demand: Columns, dated: Sequence[Dated], sheet: Sheet) -> list[Diagnostic]:
    if numbered := next((cell for cell in dated if isinstance(cell.day, int)), None):
        return [error(f"A month's number needs its year. {_ADD_YEAR}", "demand", numbered.row, numbered.column)]
    if any(isinstance(cell.day, Month) for cell in dated):
        message = "This is one day, while other figures are for whole months. Use one kind."
        days = [cell for cell in dated if not isinstance(cell.day, Month) and not _is_first(cell.day)]
        if days:
            return [error(message, "demand", cell.row, cell.column) for cell in days]
    header = sheet.header[sheet.mapping["units"]] if "units" in sheet.mapping else ""
    if is_rate_header(header):
        message = f"The rows are months, but {quoted(header)} does not sound like a month's total."
        fix = "If it is one, head it units. If not, give one weekly figure for each site."
        return [error(f"{message} {fix}", "demand", sheet.header_row, "units")]
    months = sorted({_number(cell.day) for cell in dated})
    if months[0] // 12 == NO_YEAR:
        keys = list(zip(*(demand.values[name] for name in ("site", "product", "date")), strict=True))
        if len(set(keys)) < len(keys) or len(months) < len(_span(set(months))):
            return [error(f"The months may be of several years. {_ADD_YEAR}", "demand", sheet.header_row, "date")]
    fix = "Correct the dates, add the missing months, or keep one side only."
    return [
        error(f"There is no month between {_name(before)} and {_name(after)}. {fix}", "demand", column="date")
        for before, after in pairwise(months)
        if after > before + 1
    ][:1]


def as_weekly(demand: Columns) -> tuple[Columns, list[Diagnostic], str]:
    """One weekly row for each site and product, what to check, and the rule as a note."""
    rows, weekly = list(demand.dicts()), {}
    recorded: dict[str, set[int]] = defaultdict(set)
    units = defaultdict(list)
    for row in rows:
        key = row["site"], row["product"]
        if row["date"] is None:
            weekly[key] = row
        elif row["units"] is not None:
            weekly.setdefault(key, row | {"date": None, "units": None, "demand_sd": None})
            recorded[row["site"]].add(_number(row["date"]))
            units[key].append(row["units"])
    # By the figures and not the dates, since a template lists months that are still to come.
    every = _span({month for months in recorded.values() for month in months})
    # An unbroken record that is shorter than the table's began late or ended early.
    spans = {
        site: _span(own) if len(_span(own)) == len(own) >= _FEWEST_MONTHS else every for site, own in recorded.items()
    }
    problems = []
    for key, totals in units.items():
        weekly[key]["demand"] = 7 * math.fsum(totals) / sum(map(_length, spans[key[0]]))
    for site, own in recorded.items():
        if absent := [_name(month) for month in every if month not in own]:
            rule = "Those count as no use" if spans[site] == every else "Its demand comes from its own months alone"
            problems.append(warning(f"{quoted(site)} has no figure for {listed(absent, 4)}. {rule}.", "demand"))
    note = (
        f"Weekly demand comes from monthly totals, {_name(every[0])} to {_name(every[-1])}: "
        "seven times their sum over the months' days. They give no weekly deviation."
    )
    problems.append(warning(f"{note} Leave out any month that is not complete.", "demand"))
    values = {name: [row[name] for row in weekly.values()] for name in demand.values}
    given = demand.given - {"date", "units"} | {"demand"}
    return replace(demand, rows=[row["row"] for row in weekly.values()], values=values, given=given), problems, note


def _is_first(day: Day) -> bool:
    """A spreadsheet turns a typed month into its first day."""
    return isinstance(day, datetime.date) and day.day == 1


def _number(day: Day) -> int:
    assert isinstance(day, datetime.date)
    return 12 * day.year + day.month - 1


def _span(months: set[int]) -> range:
    return range(min(months), max(months) + 1)


def _length(month: int) -> int:
    return calendar.monthrange(month // 12, month % 12 + 1)[1]


def _name(month: int) -> str:
    year, name = month // 12, calendar.month_name[month % 12 + 1]
    return name if year == NO_YEAR else f"{name} {year}"
