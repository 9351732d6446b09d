"""Numbers and positions as people write them, with decimal commas, thousands marks, minutes and seconds."""

import re
from collections.abc import Iterable, Set

from engine.case.fields import Field
from engine.case.reading.files.grid import Cell

# "O" is absent: it is west in French and Spanish, but east in German. K, G, D and B are Turkish.
_COMPASS = {"latitude": {"N": 1, "K": 1, "S": -1, "G": -1}, "longitude": {"E": 1, "D": 1, "L": 1, "W": -1, "B": -1}}
_COMPASS_SIGNS = str.maketrans("º˚′’‘´″”“−–", "°°" + "'" * 4 + '"' * 3 + "--")
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([A-Z])? ?([-+])?{_PART}(?:(?: ?[°:] ?|[ -]){_PART}(?:(?: ?[':] ?|[ -]){_PART} ?(?:\"|'')?| ?')?| ?°)? ?([A-Z])?"
)
_POINT = re.compile(r"(?:SRID=4326;)?POINT ?Z? ?\( ?(\S+) (\S+?)(?: \S+)? ?\)")

POINT_UNLESS_COMMA = "point"
"""A mark under which 1.234 is a decimal, while 1,234 stays in doubt."""

_SIGNS = str.maketrans("−–－．，’'\u202f\u2009", "---.,    ")
# Most cells are digits with no mark that could be for thousands, so they get a short cut.
_SIMPLE = re.compile(r"-?\d+(?:([.,])(?:\d\d?|\d{4,}))?")
_CURRENCY = re.compile(r"^(?:[$€£₺₹¥]|TL|TRY|EUR|USD|GBP)\s*|\s*(?:[$€£₺₹¥]|TL|TRY|EUR|USD|GBP)$")


def angle(text: str, axis: str) -> float | None:
    """Return decimal degrees of latitude or longitude, or None if the text is not an angle."""
    match = _ANGLE.fullmatch(_tidy(text))
    if not match:
        return None
    before, sign, *numbers, after = match.groups()
    numbers = [number.replace(",", ".") for number in numbers if number]
    parts = [float(number) for number in numbers]
    direction = _COMPASS[axis].get(before or after) if before or after else -1 if sign == "-" else 1
    if direction is None or (before and after) or (sign == "-" and direction > 0):
        return None
    if any(part > 60 for part in parts[1:]) or any("." in number for number in numbers[:-1]):
        return None
    return direction * sum(part / 60**place for place, part in enumerate(parts))


def pair(text: str, *, longitude_first: bool = False) -> tuple[float, float] | None:
    """Read latitude and longitude from one cell. Compass letters and POINT(x y) state their own order."""
    text = _tidy(text[:100])
    if point := _POINT.fullmatch(text):
        text, longitude_first = f"{point[1]};{point[2]}", True
    text = text.strip("()[] ")
    for separator in (r" ?[;/|] ?", ", ", ",", " "):
        found = set()
        for gap in re.finditer(separator, text):
            first, second = text[: gap.start()], text[gap.end() :]
            orders = [(second, first), (first, second)] if longitude_first else [(first, second), (second, first)]
            both = [(angle(north, "latitude"), angle(east, "longitude")) for north, east in orders]
            found.update([(north, east) for north, east in both if north is not None and east is not None][:1])
        # A lone 41,015 is one number with a decimal comma.
        if len(found) == 1 and not re.fullmatch(r"-?\d+[, ]\d+", text):
            return found.pop()
    return None


def _tidy(text: str) -> str:
    return " ".join(text.translate(_COMPASS_SIGNS).upper().split())


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"[-+]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_STYLES = {".": (_pattern(".", ","), ","), ",": (_pattern(",", "."), ".")}


def readings(text: str, field: Field) -> dict[str, float]:
    """Return the number that the text means under each decimal mark that fits it."""
    if simple := _SIMPLE.fullmatch(text):
        return dict.fromkeys(simple[1] or ".,", float(text.replace(",", ".")))
    if field.unit == "degrees" and (degrees := angle(text, field.name)) is not None:
        marks = set(text) & set(".,")
        return dict.fromkeys(marks if len(marks) == 1 else ".,", degrees)
    text, scale = _without_unit(text, field)
    found = {
        mark: float(text.replace(group, "").replace(" ", "").replace(mark, ".")) / scale
        for mark, (pattern, group) in _STYLES.items()
        if pattern.fullmatch(text)
    }
    if len(set(found.values())) > 1 and field.kind == "integer":
        # 1.200 trucks is not 1.2 trucks.
        found = {mark: value for mark, value in found.items() if value.is_integer()}
    if len(set(found.values())) > 1:
        # A latitude of 41.015 is not 41,015.
        found = {mark: value for mark, value in found.items() if not field.range_fault(value)} or found
    return found


def _without_unit(text: str, field: Field) -> tuple[str, int]:
    """Return the text without the sign of the field's own unit, and what to divide it by."""
    text = text.translate(_SIGNS).strip()
    if field.unit.startswith("money"):
        return _CURRENCY.sub("", text), 1
    if field.unit == "degrees":
        return text.removesuffix("°"), 1
    if field.below == 1 and "%" in text:
        return text.strip("% "), 100
    return (text.removesuffix(field.unit.split()[0]).rstrip() if field.unit else text), 1


def marks_shown(cells: Iterable[Cell], field: Field) -> set[str]:
    """Return the decimal marks proved by cells that can be read in one way only."""
    marks: set[str] = set()
    for cell in set(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell) and len(found := readings(cell, field)) == 1:
            marks.update(found)
    return marks


def settle_mark(own: Set[str], in_file: Set[str], separator: str) -> str:
    """Return the decimal mark that a column proves, else the one that its file proves, else ""."""
    marks = own or in_file
    if len(marks) == 1:
        return next(iter(marks))
    # Commas separate cells where points are decimal, so 1.234 is plain there.
    return POINT_UNLESS_COMMA if separator == "," and "," not in marks else ""
