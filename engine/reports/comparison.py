"""A comparison of methods as a table and a chart."""

from itertools import cycle
from statistics import fmean

import plotly.graph_objects as go

from engine.analysis.comparison import Comparison, seconds_to_best
from engine.reports import colours
from engine.reports.charts import plain
from engine.reports.views import Column, Table, View
from engine.studies.result import Result


def comparison_table(comparison: Comparison, view: View) -> Table:
    columns = (
        Column("Method"),
        Column("Runs with a plan"),
        *(Column(label, view.currency, 0) for label in ("Best", "Mean", "Spread", "Proven floor")),
        Column("Best found after", "s", 1),
        Column("Time a run", "s", 1),
    )
    rows = [_row(method, results) for method, results in comparison.by_method.items()]
    return Table("Methods compared", columns, tuple(rows))


def _row(method: str, results: list[Result]) -> tuple[str | float | None, ...]:
    plans = [result for result in results if result.has_plan]
    costs = [plan.objective or 0 for plan in plans]
    return (
        method,
        f"{len(plans)} of {len(results)}",
        min(costs, default=None),
        fmean(costs) if costs else None,
        max(costs) - min(costs) if len(costs) > 1 else None,
        max((result.bound for result in results if result.bound is not None), default=None),
        fmean(map(seconds_to_best, plans)) if plans else None,
        fmean(result.seconds for result in results),
    )


def convergence_chart(comparison: Comparison, view: View) -> go.Figure:
    """The best cost so far against time: a line a run, a colour a method."""
    figure = go.Figure()
    for (method, results), colour in zip(comparison.by_method.items(), cycle(colours.PALETTE)):
        for number, result in enumerate(result for result in results if result.has_plan):
            seconds, costs = zip(*result.history, (result.seconds, result.objective), strict=True)
            figure.add_scatter(
                x=seconds,
                y=costs,
                name=plain(method),
                legendgroup=method,
                showlegend=number == 0,
                mode="lines",
                line={"color": colour, "shape": "hv"},
            )
    figure.update_layout(height=320, margin={"l": 10, "r": 10, "t": 30, "b": 10}, legend={"orientation": "h", "y": 1.1})
    figure.update_xaxes(title="Seconds", rangemode="tozero")
    figure.update_yaxes(title=plain(view.cost_title), tickformat=",", range=_near_the_end(comparison))
    return figure


def _near_the_end(comparison: Comparison) -> tuple[float, float] | None:
    """First plans can be so dear that, drawn in full, they would flatten the differences that matter."""
    costs = [result.objective or 0 for result in comparison.results if result.has_plan]
    if not costs:
        return None
    room = max(max(costs) - min(costs), 0.005 * min(costs))
    return min(costs) - room / 5, max(costs) + 2 * room
