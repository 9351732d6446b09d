"""What the header of a column of figures stands for: a product, a blood group, a date or a week."""

import datetime
import re
from collections.abc import Iterable

from engine.case.blood import group_in
from engine.case.reading.cells.dates import names_a_time
from engine.case.reading.files.grid import Cell
from engine.case.reading.layout.product_names import product_in
from engine.case.tables import TABLES
from engine.case.words import folded

LEVELS = " › "
"""What stands between the levels of a header that took several rows."""

WEEK_WORDS = ("week", "wk", "w", "hafta", "semana", "semaine", "sem", "woche", "kalenderwoche", "kw", "cw", "s")
_FIGURE = TABLES["demand"].columns["demand"]
_WORD = rf"(?:{'|'.join(WEEK_WORDS)})"
_YEAR = r"((?:19|20)\d\d)"
_WEEK = re.compile(rf"(?:{_YEAR}[\W_]*)?(?:{_WORD}[\W_]*(?:no?\W*)?(\d\d?)|(\d\d?)\W*{_WORD})(?:[\W_]+{_YEAR})?")


def is_group(text: str) -> bool:
    """Return whether the whole text is a blood group."""
    return group_in(text) is not None


def is_heading(text: str) -> bool:
    """Return whether the text names a product, a blood group, a year, a date or a week."""
    first = text.split(LEVELS)[0]
    is_time = re.fullmatch(_YEAR, first) or (first and names_a_time(first)) or week_in(first)
    return bool(is_time or product_in(first, _FIGURE) or is_group(first))


def week_in(text: str) -> tuple[int, int] | None:
    """Return the year, or 0 for none, and the number of a week such as "Week 3", "2025-W03" or "3. hafta"."""
    match = _WEEK.fullmatch(folded(text[:100]))
    number = int(match[2] or match[3]) if match else 0
    return (int(match[1] or match[4] or 0), number) if match and 1 <= number <= 53 else None


def first_days(weeks: Iterable[tuple[int, int]]) -> dict[tuple[int, int], Cell]:
    """Return the Monday of each week, or its first day's number if any week has no year."""
    weeks = set(weeks)
    if all(year for year, _ in weeks):
        return {(y, n): datetime.date.fromisocalendar(y, 1, 1) + datetime.timedelta(weeks=n - 1) for y, n in weeks}
    numbers = {number for _, number in weeks}
    # Weeks 51, 52, 1 and 2 run over a new year.
    start = max(number for number in numbers if number - 1 not in numbers) if {1, 52} <= numbers else min(numbers)
    return {(year, number): float(7 * ((number - start) % max(numbers)) + 1) for year, number in weeks}
