"""Stock through the week, by how long it has left."""

import math
from collections import Counter
from collections.abc import Iterable

import plotly.graph_objects as go

from engine.reports import colours
from engine.reports.days import Calendar
from engine.reports.views.drawing import Record

# The most days left in each band, its name and its colour.
BANDS = (
    (0, "Expires that night", colours.PALETTE[5]),
    (2, "1 to 2 days left", colours.PALETTE[1]),
    (7, "3 to 7 days left", colours.PALETTE[6]),
    (30, "8 to 30 days left", colours.PALETTE[0]),
    (math.inf, "Over 30 days left", colours.TODAY),
)


def stock_chart(closing_stock: Iterable[Record], calendar: Calendar) -> go.Figure:
    units: Counter[tuple[str, int]] = Counter()
    for row in closing_stock:
        units[next(name for most, name, _ in BANDS if row["days_left"] <= most), row["day"]] += row["units"]
    figure, days = go.Figure(), [calendar.name(day) for day in calendar.days]
    for _, name, colour in BANDS:
        if any(heights := [units[name, day] for day in calendar.days]):
            figure.add_bar(name=name, x=days, y=heights, marker_color=colour)
    figure.update_layout(
        barmode="stack",
        height=320,
        margin={"l": 10, "r": 10, "t": 30, "b": 10},
        hovermode="x unified",
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
    )
    figure.update_xaxes(type="category", fixedrange=True)
    figure.update_yaxes(title="Units at the end of the day", tickformat=",", fixedrange=True)
    return figure
