"""Dates in their usual spellings, and day numbers."""

import datetime
import re
from collections.abc import Iterable

from engine.case import aliases
from engine.case.history import Day
from engine.case.reading.files.grid import Cell, text_of
from engine.case.words import folded, words_of

ORDERS = {"dmy": "Day first", "mdy": "Month first"}
NO_YEAR = 1

_MONTHS = [folded(names).split() for names in (
    "january ocak enero janvier janeiro januar jänner", "february şubat febrero février fevereiro februar",
    "march mart marzo mars março märz mrz", "april nisan abril avril", "may mayıs mayo mai maio",
    "june haziran junio juin junho juni", "july temmuz julio juillet julho juli", "august ağustos agosto août",
    "september eylül septiembre septembre setembro", "october ekim octubre octobre outubro oktober",
    "november kasım noviembre novembre novembro", "december aralık diciembre décembre dezembro dezember",
)]  # fmt: skip
_TIME = re.compile(r"(?:t|\b)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?(?:z|utc|gmt)? ?(?:[-+]\d\d:?\d*)?")
# No log counts its days this high: from here on, a number is a spreadsheet's date that lost its format.
_FIRST_SERIAL = 25_000
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:t?\d{6}z?)?")
_DAY_WORD = "|".join(map(folded, aliases.DAY))
# A program that keeps whole numbers as decimals writes day 3 as 3.0 or 3E+00.
_DAY_NUMBER = re.compile(rf"(?:(?:{_DAY_WORD}) ?)?(\d{{1,5}})(?:[.,]00?)?(?:e\+00)?|(\d{{5}})[.,]\d+")
_YEAR = re.compile(r"(?:19|20)\d\d")


class Month(datetime.date):
    """A whole month, as its first day."""


def date_readings(cell: Cell) -> dict[str, Day]:
    """Return the day that the cell means under each order of day and month that fits it."""
    if isinstance(cell, datetime.date):
        return dict.fromkeys(ORDERS, datetime.date(cell.year, cell.month, cell.day))
    text = folded(text_of(cell)[:100])
    if compact := _COMPACT.fullmatch(text):
        text = "-".join(compact.groups())
    elif number := _DAY_NUMBER.fullmatch(text):
        count = int(number[1] or number[2])
        return dict.fromkeys(ORDERS, _SERIAL_ZERO + datetime.timedelta(count) if count >= _FIRST_SERIAL else count)
    text = _TIME.sub(" ", text)
    numbers = re.findall(r"\d+", text)
    # The last, since a weekday comes first and the Spanish "mar" is one too.
    months = [str(month) for word in re.findall(r"[a-z]{3,}", text) if (month := month_number(word))][-1:]
    if months and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        parts = dict.fromkeys(ORDERS, (year, months[0], day))
    elif len(numbers) == 3 and len(numbers[0]) == 4:
        parts = dict.fromkeys(ORDERS, (numbers[0], numbers[1], numbers[2]))
    elif len(numbers) == 3:
        parts = {"dmy": (numbers[2], numbers[1], numbers[0]), "mdy": (numbers[2], numbers[0], numbers[1])}
    else:
        return {}
    return {order: date for order, three in parts.items() if (date := _date(*three))}


def settle_order(cells: Iterable[Cell]) -> str:
    """Return the order of day and month that a column proves, or "" if it proves neither or both."""
    texts = [cell for cell in set(cells) if isinstance(cell, str)]
    proved = {order for found in map(date_readings, texts) if len(found) == 1 for order in found}
    if not proved and all("/" not in text and "-" not in text for text in texts):
        # No country writes the month first with points.
        return "dmy"
    return proved.pop() if len(proved) == 1 else ""


def month_of(text: str) -> Month | None:
    """Read a month such as 2024-03, 202403, 03/2024, March 2024 or Mar-24. A name alone falls in NO_YEAR."""
    if named := month_number(text):
        return Month(NO_YEAR, named, 1)
    words = [word for word in words_of(text[:100]) if word != "de"]
    if len(words) == 1 and len(words[0]) == 6:
        words = [words[0][:4], words[0][4:]]
    if len(words) != 2:
        return None
    month, year = words[::-1] if _YEAR.fullmatch(words[0]) else words
    if named := month_number(month):
        # "Mar 24" is a day with no year, while "Mar-24" is how a spreadsheet shows a month.
        first = _date(year, str(named), "1") if year.isdecimal() and (len(year) == 4 or "-" in text) else None
    else:
        first = _date(year, month, "1") if month.isdecimal() and _YEAR.fullmatch(year) else None
    return Month(first.year, first.month, 1) if first else None


def month_number(name: str) -> int | None:
    """Return 1 to 12 for a month's name or at least its first three letters, else None."""
    word = folded(name[:100]).removesuffix(".")
    fitting = [number for number, names in enumerate(_MONTHS, 1) if any(n.startswith(word) for n in names)]
    return fitting[0] if len(fitting) == 1 and len(word) > 2 else None


def names_a_time(text: str) -> bool:
    """Return whether a label is a date or a month. A small bare number is too ambiguous to count."""
    if any(isinstance(day, int) for day in date_readings(text).values()):
        return text[0].isalpha()
    return bool(date_readings(text) or month_of(text))


def _date(year: str, month: str, day: str) -> datetime.date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return datetime.date(century + int(year), int(month), int(day))
    except ValueError:
        return None
