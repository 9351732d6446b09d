"""What can be wrong with a dated history, and what to say of how it was read."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from engine.case.history import Day, Series, day_number
from engine.case.problems import Problem, error, warning
from engine.case.reading.columns import Columns
from engine.case.reading.limits import MOST_HISTORY_YEARS
from engine.case.tables import Site
from engine.case.words import quoted

_YEARS = range(1990, 2100)


class Dated(NamedTuple):
    """A date, and the cell that gives it."""

    row: int
    column: str
    day: Day


def dates_of(demand: Columns) -> list[Dated]:
    cells = zip(demand.rows, demand.values["date"], strict=True)
    return [Dated(row, "date", day) for row, day in cells if day is not None]


def date_problems(dated: Sequence[Dated]) -> list[Problem]:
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


def _errors(message: str, cells: Sequence[Dated]) -> list[Problem]:
    return [error(message, "demand", cell.row, cell.column) for cell in cells]


def series_problems(history: Mapping[str, Series], sites: Sequence[Site]) -> list[Problem]:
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
