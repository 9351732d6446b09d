"""A comparison of methods as a table and a chart."""

from itertools import cycle
from statistics import fmean

from engine.analysis.comparison import Comparison, seconds_to_best
from engine.analysis.ranking import maximises, rank, urgent_sent
from engine.reports.content import colours
from engine.reports.content.view import Column, View, ViewTable
from engine.reports.screen.chart_kinds import StepLine, Steps
from engine.studies.result import Result


def comparison_table(comparison: Comparison, view: View) -> ViewTable:
    is_score = any(maximises(result.study) for result in comparison.results)
    figures = ("Best", "Mean", "Spread", "Proven ceiling" if is_score else "Proven floor")
    columns = (
        Column("Method"),
        Column("Runs with a plan"),
        *([Column("Most urgent units", decimals=0)] if is_score else []),
        *(Column(label, "score" if is_score else view.currency, 0) for label in figures),
        Column("Best found after", "s", 1),
        Column("Time a run", "s", 1),
    )
    rows = [_row(method, results) for method, results in comparison.by_method.items()]
    return ViewTable("Methods compared", columns, tuple(rows))


def _row(method: str, results: list[Result]) -> tuple[str | float | None, ...]:
    plans = [result for result in results if result.has_plan]
    costs = [plan.objective or 0 for plan in plans]
    is_score = maximises(results[0].study)
    tightest = min if is_score else max
    return (
        method,
        f"{len(plans)} of {len(results)}",
        *([max(map(urgent_sent, plans), default=None)] if is_score else []),
        min(plans, key=rank).objective if plans else None,
        fmean(costs) if costs else None,
        max(costs) - min(costs) if len(costs) > 1 else None,
        tightest((result.bound for result in results if result.bound is not None), default=None),
        fmean(map(seconds_to_best, plans)) if plans else None,
        fmean(result.seconds for result in results),
    )


def convergence_chart(comparison: Comparison, view: View) -> Steps:
    """Describe the best cost or score so far against time, with a line for each run and a colour for each method."""
    lines = []
    for (method, results), colour in zip(comparison.by_method.items(), cycle(colours.PALETTE)):
        for result in (result for result in results if result.has_plan):
            seconds, costs = zip(*result.history, (result.seconds, result.objective), strict=True)
            lines.append(StepLine(method, colour, seconds, costs))
    return Steps(tuple(lines), "Seconds", view.cost_title if view.costs else "Score", _near_the_end(comparison))


def _near_the_end(comparison: Comparison) -> tuple[float, float] | None:
    """First plans can be so poor that, drawn in full, they would flatten the differences that matter."""
    costs = [result.objective or 0 for result in comparison.results if result.has_plan]
    if not costs:
        return None
    room = max(max(costs) - min(costs), 0.005 * min(costs))
    if maximises(comparison.results[0].study):
        return min(costs) - 2 * room, max(costs) + room / 5
    return min(costs) - room / 5, max(costs) + 2 * room
