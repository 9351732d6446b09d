"""Dates in their usual spellings, and day numbers."""

import datetime
import re
from collections.abc import Iterable

from engine.case.reading.grid import Cell, text_of
from engine.case.words import plain

Day = datetime.date | int
ORDERS = {"dmy": "Day first", "mdy": "Month first"}

_MONTHS = [plain(names).split() for names in (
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


def date_readings(cell: Cell) -> dict[str, Day]:
    """The day that the cell is under each order that fits it."""
    if isinstance(cell, datetime.date):
        return dict.fromkeys(ORDERS, datetime.date(cell.year, cell.month, cell.day))
    text = plain(text_of(cell)[:100])
    if compact := _COMPACT.fullmatch(text):
        text = "-".join(compact.groups())
    elif number := re.fullmatch(r"(?:day )?(\d{1,5})|(\d{5})[.,]\d+", text):
        count = int(number[1] or number[2])
        return dict.fromkeys(ORDERS, _SERIAL_ZERO + datetime.timedelta(count) if count >= _FIRST_SERIAL else count)
    text = _TIME.sub(" ", text)
    numbers = re.findall(r"\d+", text)
    # The last, since a weekday comes first and the Spanish "mar" is one too.
    months = [month for word in re.findall(r"[a-z]{3,}", text) if (month := _month(word))][-1:]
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
    """The order that a column proves. Blank while it is in doubt, or if it proves both."""
    texts = [cell for cell in set(cells) if isinstance(cell, str)]
    proved = {order for found in map(date_readings, texts) if len(found) == 1 for order in found}
    if not proved and all("/" not in text and "-" not in text for text in texts):
        # No country writes the month first with points.
        return "dmy"
    return proved.pop() if len(proved) == 1 else ""


def _month(word: str) -> str | None:
    fitting = [number for number, names in enumerate(_MONTHS, 1) if any(name.startswith(word) for name in names)]
    return str(fitting[0]) if len(fitting) == 1 else None


def _date(year: str, month: str, day: str) -> datetime.date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return datetime.date(century + int(year), int(month), int(day))
    except ValueError:
        return None
