"""Each van's shift along the clock."""

import plotly.graph_objects as go

from engine.reports import colours, formats
from engine.reports.charts import plain
from engine.reports.views.dispatch.day import Day
from engine.reports.views.drawing import Record

MOST_TICKS = 12
Mark = tuple[float, float, str]
"""Its minute, its row and its tooltip."""


def timeline_chart(day: Day, shift: int) -> go.Figure:
    figure, routes = go.Figure(), day.during("routes", shift)
    deadlines: list[Mark] = []
    limits: list[Mark] = []
    for row, route in enumerate(routes):
        visits = day.of_route("visits", route)
        _add_van(figure, day, row, route, visits)
        deadlines += [
            (visit["deadline"], row - 0.36, f"Stop {visit['stop'] + 1} by {visit['deadline_clock']}")
            for visit in visits
            if visit["deadline"] is not None
        ]
        if route["return_by"] is not None:
            limits.append((route["return_by"], row, f"Due back by {route['return_by_clock']}"))
    _add_marks(figure, "Deadline, joined to its stop", deadlines, "triangle-down", colours.ALERT, 11)
    _add_marks(figure, "Due back", limits, "line-ns-open", colours.NEUTRAL, 24)
    end = max([1, *(route["returns"] or 0 for route in routes), *(mark[0] for mark in (*deadlines, *limits))])
    step = next((step for step in (5, 10, 15, 30, 60, 120) if end / step <= MOST_TICKS), end / MOST_TICKS)
    ticks = [step * number for number in range(int(end / step) + 1)]
    figure.update_layout(
        barmode="overlay",
        height=90 + 62 * len(routes),
        margin={"l": 10, "r": 10, "t": 30, "b": 10},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    )
    labels = [day.clock(shift, tick) for tick in ticks]
    figure.update_xaxes(range=[0, 1.02 * end], tickvals=ticks, ticktext=labels, showgrid=True, fixedrange=True)
    figure.update_yaxes(
        range=[len(routes) - 0.5, -0.6],
        tickvals=list(range(len(routes))),
        ticktext=[plain(route["vehicle"]) for route in routes],
        showgrid=False,
        zeroline=False,
        fixedrange=True,
    )
    return figure


def _add_van(figure: go.Figure, day: Day, row: int, route: Record, visits: list[Record]) -> None:
    colour, quiet = day.colours[route["vehicle"]], {"mode": "lines", "showlegend": False, "hoverinfo": "skip"}
    figure.add_scatter(x=[route["leaves"], route["returns"]], y=[row, row], line={"color": colour}, zorder=-1, **quiet)
    figure.add_bar(
        orientation="h",
        base=[visit["arrives"] for visit in visits],
        x=[(visit["leaves"] or 0) - (visit["arrives"] or 0) for visit in visits],
        y=[row] * len(visits),
        width=0.42,
        marker={"color": colour, "line": {"color": "white", "width": 1}},
        text=[str(visit["stop"] + 1) for visit in visits],
        textposition="inside",
        textangle=0,
        insidetextanchor="middle",
        hovertext=[_at_stop(day, visit) for visit in visits],
        hoverinfo="text",
        showlegend=False,
    )
    for visit in (visit for visit in visits if visit["deadline"] is not None):
        x, y = [visit["arrives"], visit["arrives"], visit["deadline"]], [row - 0.21, row - 0.36, row - 0.36]
        figure.add_scatter(x=x, y=y, line={"color": colours.ALERT, "width": 1}, **quiet)


def _at_stop(day: Day, visit: Record) -> str:
    lines = [f"{plain(day.name(visit['site']))}, {visit['arrives_clock']} to {visit['leaves_clock']}"]
    lines += [f"{formats.count(visit[work], 'unit')} {work}" for work in ("irradiated", "unloaded") if visit[work]]
    lines += [f"Must arrive by {visit['deadline_clock']}"] if visit["deadline_clock"] else []
    return "<br>".join(lines)


def _add_marks(figure: go.Figure, name: str, marks: list[Mark], symbol: str, colour: str, size: int) -> None:
    if marks:
        x, y, texts = zip(*marks, strict=True)
        marker = {"symbol": symbol, "color": colour, "size": size, "line": {"width": 2, "color": colour}}
        figure.add_scatter(x=x, y=y, name=name, mode="markers", marker=marker, hovertext=texts, hoverinfo="text")
