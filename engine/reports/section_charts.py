"""A section's charts in Plotly. They set no text or background colour, and so follow a light or a dark page."""

import textwrap
from typing import Any

import plotly.graph_objects as go

from engine.reports import formats
from engine.reports.charts import AXIS, LAYOUT, plain
from engine.reports.sections import Bars, Chart, Intervals, Lines, Series, Tornado, coloured, lies_flat


def plotly_chart(chart: Chart) -> go.Figure:
    """Without its title, which the page sets in its own type."""
    figure, flat = go.Figure(), lies_flat(chart)
    for number, (series, colour) in enumerate(coloured(chart)):
        trace = _trace(chart, series, colour, number)
        figure.add_trace(trace.update(name=plain(series.name), hovertext=_tips(chart, series), hoverinfo="text"))
    values, places = (figure.update_xaxes, figure.update_yaxes)[:: 1 if flat else -1]
    values(title=plain(chart.value_title), tickformat=".1~%" if chart.percent else ",", **AXIS)
    places(**_places(chart), **AXIS)
    add_line = figure.add_vline if flat else figure.add_hline
    if isinstance(chart, Tornado):
        add_line(chart.base, line_color="grey", line_width=1)
    if chart.reference:
        add_line(chart.reference[1], line_dash="dot", line_color="grey", annotation_text=plain(chart.reference[0]))
    stacked = isinstance(chart, Bars) and chart.stacked
    row = 30 if stacked else max(30, 20 * len(chart.series))
    figure.update_layout(
        barmode="relative" if stacked else "group",
        height=130 + row * len(chart.categories) if flat and not isinstance(chart, Lines) else 340,
        showlegend=len(chart.series) > 1,
        **LAYOUT,
    )
    return figure


def _trace(chart: Chart, series: Series, colour: str, number: int) -> Any:
    if isinstance(chart, Lines):
        return go.Scatter(x=chart.x, y=series.values, mode="lines+markers", line_color=colour)
    rows = list(range(len(chart.categories)))
    if isinstance(chart, Intervals):
        shift = 0.5 * ((number + 0.5) / len(chart.series) - 0.5)
        whiskers = {"array": _less(series.high, series.values), "arrayminus": _less(series.values, series.low)}
        marker = {"color": colour, "size": 9}
        return go.Scatter(x=series.values, y=[r + shift for r in rows], mode="markers", marker=marker, error_x=whiskers)
    if isinstance(chart, Tornado):
        lengths = _less(series.values, (chart.base,) * len(rows))
        return go.Bar(orientation="h", base=chart.base, x=lengths, y=rows, marker_color=colour)
    if chart.horizontal:
        return go.Bar(orientation="h", x=series.values, y=rows, marker_color=colour)
    return go.Bar(x=rows, y=series.values, marker_color=colour)


def _less(these: tuple[float | None, ...], those: tuple[float | None, ...]) -> list[float | None]:
    return [None if one is None or other is None else one - other for one, other in zip(these, those, strict=False)]


def _places(chart: Chart) -> dict[str, Any]:
    if isinstance(chart, Lines):
        return {"title": plain(chart.x_title)}
    # By position, since two categories may share a name.
    count = len(chart.categories)
    return {
        "title": plain(chart.category_title) if isinstance(chart, Bars) else None,
        "tickvals": list(range(count)),
        "ticktext": ["<br>".join(map(plain, textwrap.wrap(name, 40, max_lines=2))) for name in chart.categories],
        "range": [count - 0.5, -0.5] if lies_flat(chart) else [-0.5, count - 0.5],
        "showgrid": False,
    }


def _tips(chart: Chart, series: Series) -> list[str]:
    def text(value: float | None) -> str:
        return formats.percent(value) if chart.percent and value is not None else formats.number(value)

    places = [f"{x:,g}" for x in chart.x] if isinstance(chart, Lines) else chart.categories
    tips = [f"{series.name}, {place}: {text(value)}" for place, value in zip(places, series.values, strict=False)]
    for row, (low, high) in enumerate(zip(series.low, series.high, strict=False)):
        tips[row] += f" ({text(low)} to {text(high)})"
    return [plain(tip) for tip in tips]
