"""Times of day where minutes from the start of the shift belong."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from engine.case.diagnostics import Diagnostic, warning
from engine.case.settings import SETTINGS

FROM_SHIFT_START = ("available_from", "return_by", "deadline_minutes", "urgent_deadline_minutes")

_CLOCK = re.compile(r"\d\d?[:h][0-5]\d(?::\d\d)?(?: ?[ap]m)?|\d\d? ?[ap]m", re.IGNORECASE)
# These would pass for numbers, but only a time of day is written with a zero in front.
_LEADING_ZERO = re.compile(r"0\d[.,][0-5]\d|0\d[0-5]\d")
_FIRST_HOUR, _DAY = 5, 1440
# 10, 12 and 24 hours are common as real limits in minutes.
_ROUND_LIMITS = (600, 720, _DAY)


class Minutes(NamedTuple):
    """A number of minutes, and the cell that gives it."""

    row: int | None
    column: str
    value: float


def is_clock(text: str) -> bool:
    """Return whether the text can only be a time of day."""
    return bool(_CLOCK.fullmatch(text) or _LEADING_ZERO.fullmatch(text))


def clock_minute(text: str) -> int | None:
    """Return the minutes after midnight of a text that can only be a time of day, and otherwise None."""
    bare = re.sub(r"^(?:by|before|until) | ?(?:uhr|hrs|hs)$|(?<=:\d\d) ?h$", "", text.lower().replace(".m.", "m"))
    is_time = is_clock(bare) or text.lower().endswith("uhr") or re.fullmatch(r"\d\d?\.\d\d ?[ap]m", bare)
    return minute_of_day(bare) if is_time else None


def minute_of_day(clock: str) -> int | None:
    """Convert a time such as "08:30" or "2 pm" to minutes after midnight, or return None if it is not a time."""
    found = re.fullmatch(r"(\d\d?)(?:[:.,h]?([0-5]\d)(?::[0-5]\d)?|h)? ?(?:([ap])m)?", clock.strip().lower())
    if not found or int(found[1]) > (12 if found[3] else 23 if int(found[2] or 0) else 24):
        return None
    hour = int(found[1]) % 12 + 12 * (found[3] == "p") if found[3] else int(found[1])
    return hour * 60 + int(found[2] or 0)


def check_clock_times(table: str, cells: Iterable[Minutes], settings: Mapping[str, Any]) -> list[Diagnostic]:
    """Warn of minutes that look like times of day. One that is plausible as minutes needs a second sign."""
    cells = [cell for cell in cells if 0 < cell.value <= 2400]
    start, length = (settings.get(name, SETTINGS[name].default) for name in ("shift_start", "shift_minutes"))
    suspects = _as_hhmm(cells, length) | _as_hours(cells) | _as_days(cells)
    fix = f"If it is, write the minutes from the start of its shift instead (the first starts at {start})."
    problems = []
    for (row, column, value), minute in sorted(suspects.items()):
        message = f"{value:g} was read as minutes, but looks like the time of day {minute // 60:02}:{minute % 60:02}."
        problems.append(warning(f"{message} {fix}", table, row, column))
    return problems


def _as_hhmm(cells: list[Minutes], shift_length: float) -> dict[Minutes, int]:
    """Find times written as 1030, if they lie well beyond both the shift and the table's other values."""
    fitting = {cell for cell in cells if cell.value >= 100 * _FIRST_HOUR and cell.value % 100 in range(60)}
    longest = max((cell.value for cell in cells if cell not in fitting and cell.value <= _DAY), default=0)
    found = [cell for cell in fitting if cell.value > max(shift_length, 1.5 * longest)]
    if all(cell.value in _ROUND_LIMITS and cell.column != "available_from" for cell in found):
        return {}
    return {cell: _minute(cell.value) for cell in found}


def _as_hours(cells: list[Minutes]) -> dict[Minutes, int]:
    """Find times written as 10.30 or 16, unless other fractions show that the table counts parts of a minute."""
    digits = {cell: round(100 * cell.value, 6) for cell in cells}
    fitting = [cell for cell in cells if _FIRST_HOUR <= cell.value <= 24 and digits[cell] % 100 in range(60)]
    fractions = [cell for cell in fitting if cell.value % 1]
    if len(fractions) < sum(cell.value % 1 > 0 for cell in cells):
        return {}
    # Halves and quarters of a minute may be meant, but no van is due back within 24 minutes.
    telling = [cell for cell in fitting if cell.value % 0.25 or cell.column == "return_by"]
    if not telling:
        return {}
    found = fitting if len(fitting) == len(cells) else [*fractions, *telling]
    return {cell: _minute(digits[cell]) for cell in found}


def _as_days(cells: list[Minutes]) -> dict[Minutes, int]:
    """Find times written as a fraction of a day: 0.4375 is a spreadsheet's 10:30 that lost its format."""
    return {cell: round(cell.value * _DAY) for cell in cells if _FIRST_HOUR / 24 <= cell.value < 1}


def _minute(digits: float) -> int:
    return int(digits // 100 * 60 + digits % 100)
