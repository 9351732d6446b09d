"""How a coverage result reads."""

from engine.reports.content.view import View
from engine.reports.views.common import DESIGN_FIELDS, cost_rows, currency_of
from engine.reports.views.coverage import words
from engine.reports.views.coverage.scene import coverage_scene
from engine.reports.views.coverage.tables import coverage_tables
from engine.studies.result import Result

COST_LABELS = {
    "setup": "Setting up centres",
    "running": "Running centres",
    "supply": "Weekly supply runs",
    "emergency": "Emergency trips",
    "routing_vans": "Vans",
    "routing_driving": "Routine van driving",
}


def coverage_view(result: Result) -> View:
    """Describe a coverage result for pages and files."""
    scene = coverage_scene(result)
    return View(
        title="Distribution centres within reach",
        headline=words.headline(result),
        details=words.details(result),
        metrics=words.metrics(result),
        scene=scene,
        costs=cost_rows(result, COST_LABELS),
        tables=coverage_tables(result, scene),
        currency=currency_of(result),
        period=words.period(result),
        list_fields={**DESIGN_FIELDS, "routes": (*DESIGN_FIELDS["routes"], "loads")},
    )
