"""What can be wrong with a dated history, and what to say of how it was read."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from engine.case.history import Series, day_number
from engine.case.problems import Problem, error, warning
from engine.case.reading.columns import Columns
from engine.case.reading.limits import MOST_HISTORY_YEARS
from engine.case.tables import Site
from engine.case.words import quoted


def date_problems(demand: Columns) -> list[Problem]:
    dated = [(row, day) for row, day in zip(demand.rows, demand.values["date"], strict=True) if day is not None]
    numbered = [row for row, day in dated if isinstance(day, int)]
    if 0 < len(numbered) < len(dated):
        fewer = min(numbered, [row for row, day in dated if not isinstance(day, int)], key=len)
        return [error("The column mixes dates and day numbers. Use one kind.", "demand", n, "date") for n in fewer]
    counts = Counter(day for _, day in dated)
    days = sorted(counts, key=day_number)
    gaps = [(day_number(after) - day_number(before), before, after) for before, after in pairwise(days)]
    if len(gaps) > 1 and min(gap for gap, _, _ in gaps) >= 28:
        message = "The dates are a month or more apart. Give a row a day or a week, or a weekly demand for each site."
        return [error(message, "demand", column="date")]
    if sum(gap for gap, _, _ in gaps) > 366 * MOST_HISTORY_YEARS:
        message = f"The history runs from {days[0]} to {days[-1]}; the most is {MOST_HISTORY_YEARS} years."
        too_long = [error(f"{message} Correct or remove the outlying dates.", "demand", column="date")]
    else:
        too_long = []
    usual = sorted(gap for gap, _, _ in gaps)[len(gaps) // 2] if gaps else 0
    problems = too_long
    for gap, before, after in sorted(gaps, key=lambda found: -found[0])[:5]:
        if gap <= max(21, 10 * usual):
            break
        early = [row for row, day in dated if day <= before]
        beyond = min(early, [row for row, day in dated if day >= after], key=len)
        # One mistyped year would add hundreds of empty days, and shrink every mean.
        if gap > 90 and len(beyond) <= max(1, len(dated) / 50):
            message = "This date is far from the rest of the history. Correct it, or leave the row out."
            problems += [error(message, "demand", row, "date") for row in beyond]
        else:
            message = f"There is no row between {before} and {after}. Those {gap - 1:,} days count as no use."
            problems.append(warning(f"{message} If records are missing, keep one side only.", "demand", column="date"))
    return problems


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
