"""The trade-off of reach against centres, vans and cost, as a chart and a table."""

from engine.analysis.reach_curve import ReachCurve
from engine.reports.content import colours
from engine.reports.content.sections import Lines, Section, Series
from engine.reports.content.view import Column, ViewTable
from engine.reports.screen.chart_kinds import Panels
from engine.reports.views.common import currency_of, faults
from engine.reports.views.coverage.words import period


def reach_chart(curve: ReachCurve, current_km: float | None = None) -> Panels:
    """Describe the cost above the numbers of centres and vans, for each reach. A reach with no plan is a gap."""
    reaches = tuple(point.reach_km for point in curve.points)
    cost = Series("Cost", tuple(point.cost for point in curve.points), colours.PROPOSAL)
    centres = Series("New distribution centres", tuple(point.centres for point in curve.points), colours.PALETTE[1])
    vans = Series("Vans", tuple(point.vans for point in curve.points), colours.PALETTE[2])
    above = Lines(x=reaches, series=(cost,), value_title=_cost_column(curve).heading)
    x_title = "Longest emergency distance allowed (km)"
    return Panels((above, Lines(x=reaches, series=(centres, vans), value_title="Number", x_title=x_title)), current_km)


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
