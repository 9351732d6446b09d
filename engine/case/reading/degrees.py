"""Positions as people write them: degrees, minutes and seconds, compass letters, and both in one cell."""

import re

# "O" is absent: it is west in French and Spanish, but east in German. K, G, D and B are Turkish.
_COMPASS = {"latitude": {"N": 1, "K": 1, "S": -1, "G": -1}, "longitude": {"E": 1, "D": 1, "L": 1, "W": -1, "B": -1}}
_SIGNS = str.maketrans("º˚′’‘´″”“−–", "°°" + "'" * 4 + '"' * 3 + "--")
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([A-Z])? ?([-+])?{_PART}(?:(?: ?[°:] ?|[ -]){_PART}(?:(?: ?[':] ?|[ -]){_PART} ?(?:\"|'')?| ?')?| ?°)? ?([A-Z])?"
)
_POINT = re.compile(r"(?:SRID=4326;)?POINT ?Z? ?\( ?(\S+) (\S+?)(?: \S+)? ?\)")


def angle(text: str, axis: str) -> float | None:
    """Decimal degrees of latitude or longitude, or None if the text is not one."""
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
    """Latitude and longitude from one cell. Compass letters and POINT(x y) state their own order."""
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
    return " ".join(text.translate(_SIGNS).upper().split())
