"""Charts and timelines as pictures."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter
from numpy.typing import NDArray

from engine.reports.content import colours
from engine.reports.content.sections import Bars, Chart, Intervals, Lines, Tornado, Values, coloured, is_horizontal
from engine.reports.pictures.canvas import INK, MUTED, picture, wrapped
from engine.reports.screen.chart_kinds import SPAN_KINDS, STOPPED, Span, SpanKind, Timeline

TALLEST = 8.0
MOST_UPRIGHT_NAMES = 14
NUMBERS = "{x:,.10g}"


def chart_picture(chart: Chart) -> bytes:
    """Draw a chart as a PNG, without its title, which the page sets in its own type."""
    height = 2.3
    if is_horizontal(chart) and not isinstance(chart, Lines):
        side_by_side = 1 if isinstance(chart, Bars) and chart.stacked else len(chart.series)
        height = min(0.8 + len(chart.categories) * max(0.28, 0.12 * side_by_side), TALLEST)
    return picture(partial(_draw, chart), height)


def _draw(chart: Chart, figure: Figure) -> None:
    figure.set_layout_engine("constrained")
    axes = figure.add_subplot()
    if isinstance(chart, Lines):
        handles = _lines(axes, chart)
    else:
        handles = _intervals(axes, chart) if isinstance(chart, Intervals) else _bars(axes, chart)
        _name_categories(axes, chart)
    values = axes.xaxis if is_horizontal(chart) else axes.yaxis
    values.set_label_text(wrapped(chart.value_title, 90 if is_horizontal(chart) else 30))
    is_whole = not chart.percent and all(value is None or value % 1 == 0 for s in chart.series for value in s.values)
    values.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=is_whole))
    values.set_major_formatter(PercentFormatter(1) if chart.percent else StrMethodFormatter(NUMBERS))
    values.grid(True)
    names = [series.name for series in chart.series]
    if chart.reference:
        rule = axes.axvline if is_horizontal(chart) else axes.axhline
        handles.append(rule(chart.reference[1], color=MUTED, linestyle=":", linewidth=1))
        names.append(chart.reference[0])
    if len(names) > 1:
        labels = [wrapped(name, 34) for name in names]
        columns = 110 // (8 + min(34, max(map(len, labels))))
        figure.legend(handles, labels, loc="outside upper left", ncols=columns, fontsize=7, handlelength=1.4)


def _numbers(values: Values) -> NDArray[np.float64]:
    numbers = np.array(values, dtype=float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _lines(axes: Axes, chart: Lines) -> list[Any]:
    axes.set_xlabel(wrapped(chart.x_title, 90))
    axes.xaxis.set_major_formatter(StrMethodFormatter(NUMBERS))
    return [axes.plot(chart.x, _numbers(s.values), "o-", color=colour, ms=3.5)[0] for s, colour in coloured(chart)]


def _rows(count: int, number: int, among: int, room: float) -> NDArray[np.float64]:
    """Return where one of several series stands within each category."""
    return np.arange(count, dtype=np.float64) + room * ((number + 0.5) / among - 0.5)


def _bars(axes: Axes, chart: Bars | Tornado) -> list[Any]:
    count, stacked = len(chart.categories), isinstance(chart, Bars) and chart.stacked
    among, base = 1 if stacked else len(chart.series), chart.base if isinstance(chart, Tornado) else 0.0
    above, below = np.zeros(count), np.zeros(count)
    draw = axes.barh if is_horizontal(chart) else axes.bar
    handles: list[Any] = []
    for number, (series, colour) in enumerate(coloured(chart)):
        lengths = np.nan_to_num(_numbers(series.values) - base)
        starts = np.where(lengths < 0, below, above) if stacked else base
        handles.append(draw(_rows(count, number % among, among, 0.72), lengths, 0.72 / among, starts, color=colour))
        above, below = above + lengths.clip(min=0), below + lengths.clip(max=0)
    if isinstance(chart, Tornado):
        axes.use_sticky_edges = False
        axes.axvline(base, color=INK, linewidth=0.7)
    return handles


def _intervals(axes: Axes, chart: Intervals) -> list[Any]:
    handles: list[Any] = []
    for number, (series, colour) in enumerate(coloured(chart)):
        rows = _rows(len(chart.categories), number, len(chart.series), 0.6)
        if series.low and series.high:
            axes.hlines(rows, _numbers(series.low), _numbers(series.high), color=colour, linewidth=1.2)
        handles += axes.plot(_numbers(series.values), rows, "o", color=colour, ms=4)
    return handles


def _name_categories(axes: Axes, chart: Bars | Tornado | Intervals) -> None:
    count = max(len(chart.categories), 1)
    every = math.ceil(count / (60 if is_horizontal(chart) else MOST_UPRIGHT_NAMES))
    places, names = range(0, len(chart.categories), every), chart.categories[::every]
    if is_horizontal(chart):
        axes.set_yticks(places, [wrapped(name, 40, 2 if count < 26 else 1) for name in names])
        axes.set_ylim(count - 0.5, -0.5)
    else:
        axes.set_xticks(places, [wrapped(name, 96 * every // count, 3) for name in names])
    if isinstance(chart, Bars):
        (axes.yaxis if chart.horizontal else axes.xaxis).set_label_text(wrapped(chart.category_title, 60))


def timeline_pictures(chart: Timeline) -> list[bytes]:
    """Draw a timeline as PNGs, each with as many rows as fit on a page."""
    inches = 0.24 if chart.is_compact else 0.42
    most = int((TALLEST - 0.6) / inches)
    pages = (replace(chart, rows=chart.rows[first : first + most]) for first in range(0, len(chart.rows), most))
    return [picture(partial(_draw_timeline, page), 0.6 + inches * len(page.rows)) for page in pages]


def _draw_timeline(chart: Timeline, figure: Figure) -> None:
    figure.set_layout_engine("constrained")
    axes, rows, key = figure.add_subplot(), chart.rows, dict[str, Any]()
    for kind in SPAN_KINDS:
        if spans := chart.spans(kind):
            key[kind.name] = _draw_spans(axes, kind, spans, chart.end)
    for row, stop in chart.spans(STOPPED):
        if stop.deadline:
            path = [stop.start, stop.start, stop.deadline[0]], [row - 0.21, row - 0.36, row - 0.36]
            axes.plot(*path, color=colours.ALERT, linewidth=0.6, marker="v", ms=4, markevery=[2])
            key["Deadline, joined to its stop"] = Line2D([], [], color=colours.ALERT, marker="v", ms=4, linewidth=0.6)
    if due_back := [(row.due_back[0], number) for number, row in enumerate(rows) if row.due_back]:
        key["Due back"] = axes.plot(*zip(*due_back, strict=True), "|", color=colours.NEUTRAL, ms=11)[0]
    if chart.now:
        key[chart.now[1]] = axes.axvline(chart.now[0], color=INK, linestyle=":", linewidth=1)
    axes.set_yticks(range(len(rows)), [wrapped(row.name, 26, 1 if chart.is_compact else 2) for row in rows])
    axes.set_xticks(list(chart.ticks), list(chart.ticks.values()))
    axes.set(xlim=(0, 1.02 * chart.end), ylim=(len(rows) - 0.5, -0.6))
    axes.xaxis.grid(True)
    figure.legend(key.values(), key, loc="outside upper left", ncols=7, fontsize=6.5, handlelength=1.4, columnspacing=1)


def _draw_spans(axes: Axes, kind: SpanKind, spans: list[tuple[int, Span]], end: float) -> Patch | Line2D:
    """Draw the spans of one kind, and return their symbol for the key."""
    style: dict[str, Any] = {"facecolor": kind.colour, "edgecolor": "white", "linewidth": 0}
    if kind.is_hatched:
        style |= {"facecolor": "white", "edgecolor": kind.colour, "hatch": "//////", "linewidth": 0.4}
    for row, span in spans:
        own: dict[str, Any] = {
            "facecolor": span.colour or style["facecolor"],
            "linewidth": 0.5 if span.label else style["linewidth"],
        }
        length = span.end - span.start
        axes.barh(row, length, kind.height, span.start, zorder=2, **style | own)
        if span.label:
            # A number that is wider than its bar would be white on white, so it goes underneath.
            fits = length / end > 0.009 * len(span.label) + 0.002
            place, ink = (row, "white") if fits else (row + 0.38, INK)
            middle = span.start + length / 2
            axes.text(middle, place, span.label, color=ink, size=5.5, weight="bold", ha="center", va="center")
    return Patch(**style) if kind.height > 0.1 else Line2D([], [], color=kind.colour, linewidth=1)
