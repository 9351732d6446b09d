"""One cell to one value of its declared kind."""

import datetime
import math
import re
from typing import Any

from engine.case import aliases
from engine.case.diagnostics import Fix
from engine.case.fields import Field
from engine.case.history import Day
from engine.case.reading.cells.clock import FROM_SHIFT_START, is_clock
from engine.case.reading.cells.dates import ORDERS, date_readings, month_of
from engine.case.reading.cells.numbers import POINT_UNLESS_COMMA, readings
from engine.case.reading.files.grid import Cell, text_of
from engine.case.words import fold, folded, quoted

_YESNO = {folded(word): True for word in aliases.YES} | {folded(word): False for word in aliases.NO}
_NO_LIMIT = {"none", "off", "no limit", "unlimited", "inf", "infinity", "∞"}
_UNKNOWN = {"na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "\\n", "-", "--", "–", "—", "?", "unknown"}
_UNKNOWN |= {"not available", "n/d", "s/d", "k.a.", "bilinmiyor", "desconocido", "inconnu", "unbekannt"}
_ERROR = re.compile(r"#(?:N/A|NV|YOK|N/D|[A-ZÀ-Ş¡¿/0_ ]{3,16}[!?])|Err:\d{3}")
_PLACEHOLDER = re.compile(r"-9{2,}|-1|9{4,}")

_FIGURE = r"(\d{1,3}(?:[., ]\d{3})+|\d{1,9})"
_BETWEEN = re.compile(rf"{_FIGURE} ?(?:-|–|—|to|a|à|bis) ?{_FIGURE}")
_BELOW = re.compile(rf"(?:<=?|≤|under|less than|fewer than|up to) ?{_FIGURE}")
_ABOVE = re.compile(rf"(?:>=?|≥|over|more than) ?{_FIGURE}|{_FIGURE} ?(?:\+|or more|and over)")


class BadValue(Exception):
    """A cell that cannot be used. The message says what to write instead."""

    def __init__(self, message: str, *fixes: Fix) -> None:
        super().__init__(message)
        self.fixes = fixes


def means_no_limit(cell: Cell) -> bool:
    """Return whether the cell switches a limit off, as "none" does."""
    return cell == math.inf or (isinstance(cell, str) and cell.lower() in _NO_LIMIT)


def means_unknown(cell: Cell) -> bool:
    """Return whether the cell stands for a missing value, as "n/a" does."""
    return isinstance(cell, str) and (cell.lower() in _UNKNOWN or is_error(cell))


def is_error(cell: Cell) -> bool:
    """Return whether the cell shows a formula that failed, such as #DIV/0!."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def is_placeholder(value: float) -> bool:
    """Return whether the number is a usual code for a missing value, such as -999."""
    return (value < 0 or value >= 9999) and bool(_PLACEHOLDER.fullmatch(text_of(float(value))))


def parse(cell: Cell, field: Field, mark: str = POINT_UNLESS_COMMA) -> Any:
    """Return a filled cell's value. `mark` decides a number or a date that reads both ways. Raises BadValue."""
    if field.kind in ("number", "integer"):
        return _in_range(_number(cell, field, mark), field)
    text = text_of(cell)
    if field.kind == "yesno":
        if (answer := _YESNO.get(folded(text).removesuffix(".0"))) is None:
            raise BadValue(f"{quoted(text)} is neither yes nor no. Write yes or no, or leave it blank.")
        return answer
    if field.kind == "choice":
        if (choice := choice_of(text, field)) is None:
            raise BadValue(f"{quoted(text)} is not known here. Write one of: {', '.join(field.choices)}.")
        return choice
    if field.kind == "date":
        return (field.takes_months and month_of(text)) or _date(cell, mark)
    return " ".join(text.split())


def choice_of(text: str, field: Field) -> str | None:
    """Return the field's choice that the text names in any known language, or None."""
    word = fold(text)
    for choice in field.choices:
        if word in map(fold, (choice, *aliases.CHOICES.get(choice, ()))):
            return choice
    return None


def _number(cell: Cell, field: Field, mark: str) -> float:
    if isinstance(cell, float):
        return cell
    if isinstance(cell, datetime.date):
        fix = "Format the column as numbers and type it again."
        raise BadValue(f"The spreadsheet has made this number a date ({text_of(cell)}). {fix}")
    text = text_of(cell)
    if field.name in FROM_SHIFT_START and is_clock(text):
        raise BadValue(
            f"{quoted(text)} looks like a time of day. Write the minutes from the start of the shift: "
            "for 09:30 in a shift from 08:00, write 90."
        )
    found = readings(text, field)
    if not found:
        unit = f" ({field.unit})" if field.unit and not field.unit.startswith("money") else ""
        raise BadValue(f"{quoted(text)} is not a number. Write digits only{unit}.")
    if len(found) == 1 or found["."] == found[","]:
        return next(iter(found.values()))
    if mark == POINT_UNLESS_COMMA and "," not in text:
        mark = "."
    if mark in found:
        return found[mark]
    small, large = sorted(found.values(), key=abs)
    raise BadValue(
        f"{quoted(text)} could be {small:g} or {large:g}: its mark may be for decimals or for thousands. "
        f"Write {large:g} with no mark, or {text}0 for the decimal; or choose the mark (--decimal point or comma).",
        Fix(f"Decimal point: {found['.']:g}", "decimal", "."),
        Fix(f"Decimal comma: {found[',']:g}", "decimal", ","),
    )


def _in_range(value: float, field: Field) -> float | int:
    if not math.isfinite(value):
        raise BadValue("The number is too large. Write an ordinary one.")
    if fault := field.range_fault(value):
        hint = f" For {value:g}%, write {value / 100:g}." if field.below == 1 and 50 <= value < 100 else ""
        if value < -1 and is_placeholder(value):
            hint = " It looks like a placeholder for an unknown value: give the real one, or clear the cell."
        raise BadValue(f"{value:.10g} is out of range. It must be {fault}.{hint}")
    if field.kind != "integer":
        return value + 0.0  # turns -0.0 into 0.0
    if not value.is_integer():
        raise BadValue(f"{value:.10g} is not a whole number. Round it.")
    return int(value)


def _date(cell: Cell, order: str) -> Day:
    found = date_readings(cell)
    if not found:
        raise BadValue(f"{quoted(text_of(cell))} is not a date. Write it as year-month-day: 2024-03-31.")
    if order in found:
        return found[order]
    if len(set(found.values())) > 1:
        raise BadValue(
            f"{quoted(text_of(cell))} could be {found['dmy']} or {found['mdy']}: the file does not settle whether "
            "the day or the month comes first. Choose the order (--dates dmy or --dates mdy).",
            *(Fix(f"{label}: {found[order]:%d %B %Y}", "dates", order) for order, label in ORDERS.items()),
        )
    if order in ORDERS:
        raise BadValue(f"{quoted(text_of(cell))} is not a date with the {ORDERS[order].lower()}. Correct it.")
    return next(iter(found.values()))


def band_value(text: str) -> float | None:
    """Return the middle of a band such as "50-99", or the start of one that has no end."""
    text = text.lower().removesuffix("beds").strip()
    for pattern, share in ((_BETWEEN, 0.5), (_BELOW, 0.5), (_ABOVE, 1)):
        if match := pattern.fullmatch(text):
            return share * sum(float(re.sub(r"\D", "", figure)) for figure in match.groups() if figure)
    return None
