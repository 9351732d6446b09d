"""Words as people type them, and numbers as messages quote them."""

import difflib
import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache


@lru_cache(maxsize=20_000)
def folded(text: str) -> str:
    """Return the text without case, accents or repeated spaces. Signs stay, since A+ is not A-."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def fold(text: str) -> str:
    """Return only the letters and digits, so that "Demand SD" and "demand_sd" are one word."""
    return "".join(words_of(text))


def words_of(text: str) -> list[str]:
    """Split text into words, without case or accents."""
    return re.findall(r"[^\W_]+", folded(text))


def nearest(text: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the known word most like the text, or None if none is as similar as `cutoff`."""
    by_plain = {folded(word): word for word in known}
    matches = difflib.get_close_matches(folded(text)[:200], by_plain, n=1, cutoff=cutoff)
    return by_plain[matches[0]] if matches else None


def quoted(text: str) -> str:
    """Quote a cell for a message, on one line and cut short."""
    line = " ".join(text.split())
    return f'"{line[:57]}…"' if len(line) > 60 else f'"{line}"'


def listed(words: Iterable[str], most: int = 8) -> str:
    """Join words with commas, and only count those beyond the first `most`."""
    items = list(words)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def amount(value: float, unlike: float | None = None) -> str:
    """Write a short number, with as many decimals as it takes to tell it from `unlike`."""
    decimals = 1 if unlike is not None else 4
    while unlike is not None and decimals < 8 and round(value, decimals) <= round(unlike, decimals) < value:
        decimals += 1
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def rounded_up(value: float) -> float:
    """Round a value up to a limit that is short enough to type."""
    step = 1 if value >= 10 else 100
    return math.ceil(value * step - 1e-9) / step
