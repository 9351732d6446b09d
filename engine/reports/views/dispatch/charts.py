"""A day's charts: each van's shift along the clock, and how much of its orders each hospital gets."""

from collections import Counter

import plotly.graph_objects as go

from engine.reports.content import colours
from engine.reports.screen.charts import escape_plotly
from engine.reports.text import formats
from engine.reports.views.dispatch.day import Day
from engine.reports.views.drawing import Record

# Orange to blue, which colour-blind readers can tell apart; pale, so that the figures stay legible.
SCALE = ((0, "#F0A070"), (0.99, "#FBEFD9"), (1, "#BBDDF2"))


def fill_chart(day: Day) -> go.Figure:
    """The worst served hospitals and products come first."""
    sites, products = ([total[field] for total in day.fills_by(field)] for field in ("site", "product"))
    ordered: Counter[tuple[str, str]] = Counter()
    sent: Counter[tuple[str, str]] = Counter()
    for fill in day.lists["fills"]:
        ordered[fill["site"], fill["product"]] += fill["ordered"]
        sent[fill["site"], fill["product"]] += fill["sent"]
    cells = [[(site, product) for product in products] for site in sites]
    heatmap = go.Heatmap(
        z=[[sent[cell] / ordered[cell] if ordered[cell] else None for cell in row] for row in cells],
        text=[[f"{sent[cell]}/{ordered[cell]}" if ordered[cell] else "" for cell in row] for row in cells],
        texttemplate="%{text}",
        textfont={"color": "#1C2127", "size": 11},
        hoverinfo="skip",
        colorscale=SCALE,
        zmin=0,
        zmax=1,
        showscale=False,
        xgap=2,
        ygap=2,
    )
    figure = go.Figure(heatmap)
    figure.update_layout(height=90 + 20 * len(sites), margin={"l": 10, "r": 10, "t": 10, "b": 10})
    # By position, since two hospitals may share a name.
    names = [escape_plotly(day.name(site)) for site in sites]
    plain_axis = {"showgrid": True, "zeroline": False, "fixedrange": True, "automargin": True}
    figure.update_xaxes(
        tickvals=list(range(len(products))), ticktext=list(map(escape_plotly, products)), side="top", **plain_axis
    )
    figure.update_yaxes(tickvals=list(range(len(sites))), ticktext=names, autorange="reversed", **plain_axis)
    return figure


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
        ticktext=[escape_plotly(route["vehicle"]) for route in routes],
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
    lines = [f"{escape_plotly(day.name(visit['site']))}, {visit['arrives_clock']} to {visit['leaves_clock']}"]
    lines += [f"{formats.count(visit[work], 'unit')} {work}" for work in ("irradiated", "unloaded") if visit[work]]
    lines += [f"Must arrive by {visit['deadline_clock']}"] if visit["deadline_clock"] else []
    return "<br>".join(lines)


def _add_marks(figure: go.Figure, name: str, marks: list[Mark], symbol: str, colour: str, size: int) -> None:
    if marks:
        x, y, texts = zip(*marks, strict=True)
        marker = {"symbol": symbol, "color": colour, "size": size, "line": {"width": 2, "color": colour}}
        figure.add_scatter(x=x, y=y, name=name, mode="markers", marker=marker, hovertext=texts, hoverinfo="text")
