"""For each study, how its result reads. A new study adds one module and one line here."""

from collections.abc import Callable

from engine.reports.content.view import Column, CostRow, Metric, View, ViewTable
from engine.reports.views.coverage import coverage_view
from engine.reports.views.depots import depots_view
from engine.reports.views.dispatch import dispatch_view
from engine.reports.views.network import network_view
from engine.reports.views.week import week_view
from engine.studies.result import Result

__all__ = ["Column", "CostRow", "Metric", "View", "ViewTable", "view_of"]

_VIEWS: dict[str, Callable[[Result], View]] = {
    "network": network_view,
    "coverage": coverage_view,
    "depots": depots_view,
    "week": week_view,
    "dispatch": dispatch_view,
}


def view_of(result: Result) -> View:
    return _VIEWS[result.study](result)
