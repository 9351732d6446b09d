"""How a coverage result reads."""

from engine.reports.views.coverage.scene import CoverageDrawing
from engine.reports.views.coverage.tables import coverage_tables
from engine.reports.views.coverage.words import details, headline, metrics, period
from engine.reports.views.view import CostRow, View
from engine.reports.views.wording import chosen_sites, currency_of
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
    scene = CoverageDrawing(result).scene()
    today = result.today.costs if result.today else {}
    costs = [CostRow(label, today.get(name), result.costs.get(name)) for name, label in COST_LABELS.items()]
    return View(
        title="Distribution centres within reach",
        headline=headline(result),
        chosen_sites=chosen_sites(scene),
        details=details(result),
        metrics=metrics(result),
        scene=scene,
        costs=tuple(costs) if result.proposal else (),
        tables=coverage_tables(result, scene),
        currency=currency_of(result),
        period=period(result),
        list_fields={"banks": ("site",), "routes": ("kind", "base", "stops", "loads"), "hospitals": ("site",)},
    )
