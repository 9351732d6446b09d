"""Plotly charts. They set no text or background colour, and so follow a light or a dark page."""

import html
import textwrap
from typing import Any

import plotly.graph_objects as go

from engine.reports.content import colours
from engine.reports.content.sections import Bars, Chart, Intervals, Lines, Series, Tornado, coloured, lies_flat
from engine.reports.content.view import View
from engine.reports.text import formats

AXIS = {"gridcolor": "rgba(128,128,128,0.2)", "zeroline": False, "automargin": True, "fixedrange": True}
LAYOUT = {
    "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
    "paper_bgcolor": "rgba(0,0,0,0)",
    "plot_bgcolor": "rgba(0,0,0,0)",
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
}


def escape_plotly(text: str) -> str:
    """Plotly reads tags, `$…$` as maths and `%{…}` as a field. It shows entities as the signs themselves."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%", "&#37;")


def cost_chart(view: View) -> go.Figure:
    """Each cost component, today beside the proposal."""
    figure = go.Figure()
    series = [
        ("Today", colours.TODAY, [row.today for row in view.costs]),
        ("Proposal", colours.PROPOSAL, [row.proposal for row in view.costs]),
    ]
    for name, colour, amounts in series:
        if any(amount is not None for amount in amounts):
            figure.add_trace(_bars(view, name, colour, amounts))
    largest = max((amount or 0 for _, _, amounts in series for amount in amounts), default=0)
    figure.update_layout(
        barmode="group",
        bargap=0.28,
        height=110 + 46 * len(view.costs),
        showlegend=len(figure.data) > 1,
        **LAYOUT,
    )
    figure.update_yaxes(autorange="reversed", automargin=True, fixedrange=True, ticklabelstandoff=8)
    figure.update_xaxes(
        title=escape_plotly(view.cost_title),
        range=[0, 1.15 * largest or 1],  # Room for the longest bar's label.
        tickformat=",",
        **AXIS,
    )
    return figure


def _bars(view: View, name: str, colour: str, amounts: list[float | None]) -> go.Bar:
    return go.Bar(
        name=name,
        orientation="h",
        x=amounts,
        y=[escape_plotly(row.label) for row in view.costs],
        marker_color=colour,
        text=[escape_plotly(formats.money(amount, view.currency, view.cost_decimals)) for amount in amounts],
        textposition="outside",
        cliponaxis=False,
        hovertemplate="%{y}: %{text}",
    )


def plotly_chart(chart: Chart) -> go.Figure:
    """Without its title, which the page sets in its own type."""
    figure, flat = go.Figure(), lies_flat(chart)
    for number, (series, colour) in enumerate(coloured(chart)):
        trace = _trace(chart, series, colour, number)
        figure.add_trace(
            trace.update(name=escape_plotly(series.name), hovertext=_tips(chart, series), hoverinfo="text")
        )
    values, places = (figure.update_xaxes, figure.update_yaxes)[:: 1 if flat else -1]
    values(title=escape_plotly(chart.value_title), tickformat=".1~%" if chart.percent else ",", **AXIS)
    places(**_places(chart), **AXIS)
    add_line = figure.add_vline if flat else figure.add_hline
    if isinstance(chart, Tornado):
        add_line(chart.base, line_color="grey", line_width=1)
    if chart.reference:
        add_line(
            chart.reference[1], line_dash="dot", line_color="grey", annotation_text=escape_plotly(chart.reference[0])
        )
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
        return {"title": escape_plotly(chart.x_title)}
    # By position, since two categories may share a name.
    count = len(chart.categories)
    return {
        "title": escape_plotly(chart.category_title) if isinstance(chart, Bars) else None,
        "tickvals": list(range(count)),
        "ticktext": [
            "<br>".join(map(escape_plotly, textwrap.wrap(name, 40, max_lines=2))) for name in chart.categories
        ],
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
    return [escape_plotly(tip) for tip in tips]
