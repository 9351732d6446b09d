"""Stock through the week, by how long it has left."""

import math
from collections import Counter
from collections.abc import Iterable

import plotly.graph_objects as go

from engine.reports import colours
from engine.reports.days import Calendar
from engine.reports.sections import Bars, Series
from engine.reports.views.drawing import Record

# The most days left in each band, its name and its colour.
BANDS = (
    (0, "Expires that night", colours.PALETTE[5]),
    (2, "1 to 2 days left", colours.PALETTE[1]),
    (7, "3 to 7 days left", colours.PALETTE[6]),
    (30, "8 to 30 days left", colours.PALETTE[0]),
    (math.inf, "Over 30 days left", colours.TODAY),
)


def stock_bars(closing_stock: Iterable[Record], calendar: Calendar) -> Bars:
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


def stock_chart(closing_stock: Iterable[Record], calendar: Calendar) -> go.Figure:
    figure, bars = go.Figure(), stock_bars(closing_stock, calendar)
    for band in bars.series:
        figure.add_bar(name=band.name, x=bars.categories, y=band.values, marker_color=band.colour)
    figure.update_layout(
        barmode="stack",
        height=320,
        margin={"l": 10, "r": 10, "t": 30, "b": 10},
        hovermode="x unified",
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
    )
    figure.update_xaxes(type="category", fixedrange=True)
    figure.update_yaxes(title=bars.value_title, tickformat=",", fixedrange=True)
    return figure
