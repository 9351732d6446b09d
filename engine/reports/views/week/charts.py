"""Stock through the week, by how long it has left."""

import math
from collections import Counter
from collections.abc import Iterable

from engine.models.evaluation import Record
from engine.reports.content import colours
from engine.reports.content.sections import Bars, Series
from engine.reports.text.formats import Calendar

# The most days left in each band, its name and its colour.
BANDS = (
    (0, "Expires that night", colours.PALETTE[5]),
    (2, "1 to 2 days left", colours.PALETTE[1]),
    (7, "3 to 7 days left", colours.PALETTE[6]),
    (30, "8 to 30 days left", colours.PALETTE[0]),
    (math.inf, "Over 30 days left", colours.TODAY),
)


def stock_bars(closing_stock: Iterable[Record], calendar: Calendar) -> Bars:
    """Chart each day's closing stock, stacked by the days that it has left."""
    units: Counter[tuple[str, int]] = Counter()
    for row in closing_stock:
        units[next(name for most, name, _ in BANDS if row["days_left"] <= most), row["day"]] += row["units"]
    bands = (Series(name, tuple(units[name, day] for day in calendar.days), colour) for _, name, colour in BANDS)
    return Bars(
        title="Stock through the week",
        value_title="Units at the end of the day",
        categories=tuple(map(calendar.name, calendar.days)),
        series=tuple(band for band in bands if any(band.values)),
        stacked=True,
    )
