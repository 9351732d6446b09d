"""The trade-off of reach against centres, vans and cost, as a chart and a table."""

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from engine.analysis.reach_curve import ReachCurve
from engine.reports.content import colours
from engine.reports.content.sections import Lines, Section, Series
from engine.reports.content.view import Column, ViewTable
from engine.reports.screen.charts import AXIS, LAYOUT, escape_plotly
from engine.reports.views.common import currency_of, faults
from engine.reports.views.coverage.words import period


def reach_chart(curve: ReachCurve) -> go.Figure:
    """Cost above, counts below. A reach with no plan is a gap."""
    figure, points = make_subplots(rows=2, cols=1, shared_xaxes=True, vertical_spacing=0.08), curve.points
    series = (
        ("Cost", 1, colours.PROPOSAL, "circle", [point.cost for point in points]),
        ("New distribution centres", 2, colours.PALETTE[1], "square", [point.centres for point in points]),
        ("Vans", 2, colours.PALETTE[2], "diamond", [point.vans for point in points]),
    )
    reaches = [point.reach_km for point in points]
    for name, row, colour, symbol, values in series:
        marker = {"color": colour, "symbol": symbol, "size": 9}
        line = go.Scatter(name=name, x=reaches, y=values, mode="lines+markers", marker=marker, line_color=colour)
        figure.add_trace(line.update(hovertemplate="%{y:,.0f} at %{x} km"), row=row, col=1)
    figure.update_layout(height=460, **LAYOUT)
    figure.update_xaxes(tickvals=reaches, **AXIS)
    figure.update_yaxes(rangemode="tozero", tickformat=",", **AXIS)
    figure.update_xaxes(title="Longest emergency distance allowed (km)", row=2)
    figure.update_yaxes(title=escape_plotly(_cost_column(curve).heading), row=1)
    figure.update_yaxes(title="Number", row=2)
    return figure


def reach_table(curve: ReachCurve) -> ViewTable:
    columns = (
        Column("Reach", "km", 1),
        Column("New distribution centres", decimals=0),
        Column("Vans", decimals=0),
        _cost_column(curve),
        Column("Longest emergency drive", "minutes", 0),
        Column("Why there is no plan"),
    )
    rows = tuple(
        (p.reach_km, p.centres, p.vans, p.cost, p.figure("longest_emergency_minutes"), " ".join(faults(p.result)))
        for p in curve.points
    )
    width = len(columns) - all(point.result.has_plan for point in curve.points)
    return ViewTable("Reach against cost", columns[:width], tuple(row[:width] for row in rows))


def reach_section(curve: ReachCurve) -> Section:
    cost = _cost_column(curve).heading
    chart = Lines(
        x=tuple(point.reach_km for point in curve.points),
        x_title="Longest emergency distance allowed (km)",
        series=(Series(cost, tuple(point.cost for point in curve.points), colours.PROPOSAL),),
        value_title=cost,
    )
    notes = ("Each reach was planned afresh, with a short search.",)
    return Section(title="What does a shorter reach cost?", charts=(chart,), tables=(reach_table(curve),), notes=notes)


def _cost_column(curve: ReachCurve) -> Column:
    if not curve.points:
        return Column("Cost", decimals=0)
    result = curve.points[0].result
    return Column(f"Cost {period(result)}", currency_of(result), 0)
