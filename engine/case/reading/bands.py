"""Sizes as registers publish them: "50-99", "<50", "500+"."""

import re

_FIGURE = r"(\d{1,3}(?:[., ]\d{3})+|\d{1,9})"
_BETWEEN = re.compile(rf"{_FIGURE} ?(?:-|–|—|to|a|à|bis) ?{_FIGURE}")
_BELOW = re.compile(rf"(?:<=?|≤|under|less than|fewer than|up to) ?{_FIGURE}")
_ABOVE = re.compile(rf"(?:>=?|≥|over|more than) ?{_FIGURE}|{_FIGURE} ?(?:\+|or more|and over)")


def band_value(text: str) -> float | None:
    """The middle of a band, or the start of one that has no end."""
    text = text.lower().removesuffix("beds").strip()
    for pattern, share in ((_BETWEEN, 0.5), (_BELOW, 0.5), (_ABOVE, 1)):
        if match := pattern.fullmatch(text):
            return share * sum(float(re.sub(r"\D", "", figure)) for figure in match.groups() if figure)
    return None
