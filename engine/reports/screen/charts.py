"""The only module that builds Plotly figures. Everything else describes a chart as plain data.

The figures set no text or background colour, and so follow a light or a dark page.
"""

import html
import textwrap
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from engine.reports.content import colours
from engine.reports.content.sections import Bars, Chart, Intervals, Lines, Series, Tornado, coloured, is_horizontal
from engine.reports.screen.chart_kinds import (
    DRIVING,
    SPAN_KINDS,
    STOPPED,
    Heatmap,
    LabelledBars,
    Panels,
    ScreenChart,
    Span,
    SpanKind,
    Steps,
    Timeline,
)
from engine.reports.text import formats

AXIS = {"gridcolor": "rgba(128,128,128,0.2)", "zeroline": False, "automargin": True, "fixedrange": True}
LAYOUT = {
    "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
    "paper_bgcolor": "rgba(0,0,0,0)",
    "plot_bgcolor": "rgba(0,0,0,0)",
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
}
# Colour-blind readers can tell orange from blue. Both are pale, so that the labels stay legible.
HEATMAP_SCALE = ((0, "#F0A070"), (0.99, "#FBEFD9"), (1, "#BBDDF2"))
SYMBOLS = ("circle", "square", "diamond")


def plotly_chart(chart: ScreenChart) -> go.Figure:
    """Draw any kind of chart, without its title, which the page sets in its own type."""
    match chart:
        case Panels():
            figure = _panels(chart)
        case Steps():
            figure = _steps(chart)
        case Heatmap():
            figure = _heatmap(chart)
        case Timeline():
            figure = _timeline(chart)
        case LabelledBars():
            figure = _labelled_bars(chart)
        case _:
            figure = _series_chart(chart)
    # Step lines can be zoomed, since their first range may leave out the early values.
    axis = AXIS | {"fixedrange": not isinstance(chart, Steps)}
    return figure.update_layout(**LAYOUT).update_xaxes(**axis).update_yaxes(**axis)


def escape_plotly(text: str) -> str:
    """Escape text that Plotly would read as a tag, as maths (`$…$`) or as a field (`%{…}`)."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%", "&#37;")


def _series_chart(chart: Chart) -> go.Figure:
    figure, flat = go.Figure(), is_horizontal(chart)
    for number, (series, colour) in enumerate(coloured(chart)):
        trace = _trace(chart, series, colour, number)
        figure.add_trace(
            trace.update(name=escape_plotly(series.name), hovertext=_tips(chart, series), hoverinfo="text")
        )
    values, places = (figure.update_xaxes, figure.update_yaxes)[:: 1 if flat else -1]
    values(title=escape_plotly(chart.value_title), tickformat=".1~%" if chart.percent else ",")
    places(**_places(chart))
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
    count = len(chart.categories)
    return {
        "title": escape_plotly(chart.category_title) if isinstance(chart, Bars) else None,
        # Categories are placed by position, since two may share a name.
        "tickvals": list(range(count)),
        "ticktext": [
            "<br>".join(map(escape_plotly, textwrap.wrap(name, 40, max_lines=2))) for name in chart.categories
        ],
        "range": [count - 0.5, -0.5] if is_horizontal(chart) else [-0.5, count - 0.5],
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


def _ticks(names: list[str]) -> dict[str, Any]:
    return {"tickvals": list(range(len(names))), "ticktext": list(map(escape_plotly, names))}


def _labelled_bars(chart: LabelledBars) -> go.Figure:
    figure = _series_chart(chart)
    for bars, labels in zip(figure.data, chart.labels, strict=True):
        bars.update(text=list(map(escape_plotly, labels)), textposition="outside", cliponaxis=False)
    largest = max((value or 0 for series in chart.series for value in series.values), default=0)
    # The axis leaves room for the longest bar's label.
    figure.update_xaxes(range=[0, 1.15 * largest or 1]).update_yaxes(ticklabelstandoff=8)
    return figure.update_layout(bargap=0.28, height=110 + 46 * len(chart.categories))


def _panels(chart: Panels) -> go.Figure:
    figure = make_subplots(rows=len(chart.panels), cols=1, shared_xaxes=True, vertical_spacing=0.08)
    for row, panel in enumerate(chart.panels, start=1):
        for line in _series_chart(panel).data:
            marker = {"symbol": SYMBOLS[len(figure.data) % len(SYMBOLS)], "size": 9}
            figure.add_trace(line.update(marker=marker), row=row, col=1)
        figure.update_xaxes(title=escape_plotly(panel.x_title), tickvals=panel.x, row=row)
        figure.update_yaxes(title=escape_plotly(panel.value_title), rangemode="tozero", tickformat=",", row=row)
    if chart.marked_x is not None:
        figure.add_vline(chart.marked_x, line_dash="dot", line_color="grey")
    return figure.update_layout(height=230 * len(chart.panels))


def _steps(chart: Steps) -> go.Figure:
    figure = go.Figure()
    for line in chart.lines:
        is_first = all(trace.legendgroup != line.name for trace in figure.data)
        legend = {"name": escape_plotly(line.name), "legendgroup": line.name, "showlegend": is_first}
        figure.add_scatter(x=line.x, y=line.values, mode="lines", line={"color": line.colour, "shape": "hv"}, **legend)
    figure.update_xaxes(title=escape_plotly(chart.x_title), rangemode="tozero")
    figure.update_yaxes(title=escape_plotly(chart.value_title), tickformat=",", range=chart.value_range)
    return figure.update_layout(height=320)


def _heatmap(chart: Heatmap) -> go.Figure:
    figure = go.Figure().add_heatmap(
        z=chart.shares,
        text=[list(map(escape_plotly, row)) for row in chart.labels],
        texttemplate="%{text}",
        textfont={"color": "#1C2127", "size": 11},
        hoverinfo="skip",
        colorscale=HEATMAP_SCALE,
        zmin=0,
        zmax=1,
        showscale=False,
        xgap=2,
        ygap=2,
    )
    figure.update_xaxes(side="top", showgrid=True, **_ticks(chart.columns))
    figure.update_yaxes(autorange="reversed", showgrid=True, **_ticks(chart.rows))
    return figure.update_layout(height=90 + 20 * len(chart.rows))


def _timeline(chart: Timeline) -> go.Figure:
    figure, rows = go.Figure(), chart.rows
    for kind in SPAN_KINDS:
        if spans := chart.spans(kind):
            _add_spans(figure, kind, spans)
    deadlines = []
    for row, stop in chart.spans(STOPPED):
        if stop.deadline:
            x, y = [stop.start, stop.start, stop.deadline[0]], [row - 0.21, row - 0.36, row - 0.36]
            line = {"color": colours.ALERT, "width": 1}
            figure.add_scatter(x=x, y=y, line=line, mode="lines", showlegend=False, hoverinfo="skip")
            deadlines.append((row - 0.36, *stop.deadline))
    due_back = [(number, *row.due_back) for number, row in enumerate(rows) if row.due_back]
    _add_marks(figure, "Deadline, joined to its stop", deadlines, "triangle-down", colours.ALERT, 11)
    _add_marks(figure, "Due back", due_back, "line-ns-open", colours.NEUTRAL, 24)
    if chart.now:
        line = {"color": colours.NEUTRAL, "dash": "dot"}
        figure.add_scatter(x=[chart.now[0]] * 2, y=[-1, len(rows)], name=chart.now[1], line=line, mode="lines")
    clock = {"tickvals": list(chart.ticks), "ticktext": list(chart.ticks.values())}
    figure.update_xaxes(range=[0, 1.02 * chart.end], showgrid=True, **clock)
    figure.update_yaxes(range=[len(rows) - 0.5, -0.6], showgrid=False, **_ticks([row.name for row in rows]))
    return figure.update_layout(barmode="overlay", height=90 + (32 if chart.is_compact else 62) * len(rows))


def _add_spans(figure: go.Figure, kind: SpanKind, spans: Sequence[tuple[int, Span]]) -> None:
    marker = {
        "color": [span.colour or kind.colour for _, span in spans],
        "line": {"color": "white", "width": int(any(span.label for _, span in spans))},
        "pattern": {"shape": "/", "size": 5, "solidity": 0.45, "fgcolor": kind.colour} if kind.is_hatched else None,
    }
    figure.add_bar(
        name=kind.name,
        showlegend=kind != DRIVING,
        orientation="h",
        base=[span.start for _, span in spans],
        x=[span.end - span.start for _, span in spans],
        y=[row for row, _ in spans],
        width=kind.height,
        marker=marker,
        text=[escape_plotly(span.label) for _, span in spans],
        textposition="inside",
        textfont={"size": 11},
        constraintext="none",
        textangle=0,
        insidetextanchor="middle",
        hovertext=["<br>".join(map(escape_plotly, span.tooltip)) for _, span in spans],
        hoverinfo="text",
    )


def _add_marks(
    figure: go.Figure, name: str, marks: Sequence[tuple[float, float, str]], symbol: str, colour: str, size: int
) -> None:
    """Add one entry to the legend, with a mark for each row, minute and tooltip."""
    if marks:
        y, x, texts = zip(*marks, strict=True)
        marker = {"symbol": symbol, "color": colour, "size": size, "line": {"width": 2, "color": colour}}
        tips = list(map(escape_plotly, texts))
        figure.add_scatter(x=x, y=y, name=name, mode="markers", marker=marker, hovertext=tips, hoverinfo="text")
