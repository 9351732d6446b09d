"""How a depots result reads."""

from engine.reports.content.view import View
from engine.reports.views.common import DESIGN_FIELDS, cost_rows, currency_of
from engine.reports.views.depots import words
from engine.reports.views.depots.scene import depots_scene
from engine.reports.views.depots.tables import depots_tables
from engine.studies.result import Result

COST_LABELS = {
    "fixed": "Depots' fixed costs",
    "handling": "Handling",
    "inbound": "Supply from the centres",
    "min_stock": "Holding minimum stock",
    "dispatch": "Dispatching vans",
    "ordering": "Placing orders",
    "routing": "Van driving",
    "cycle_stock": "Holding working stock",
    "safety_stock": "Holding safety stock",
}


def depots_view(result: Result) -> View:
    """Describe a depots result for pages and files."""
    scene = depots_scene(result)
    return View(
        title="Depots and deliveries",
        headline=words.headline(result),
        details=words.details(result),
        metrics=words.metrics(result),
        scene=scene,
        costs=cost_rows(result, COST_LABELS),
        tables=depots_tables(result, scene),
        currency=currency_of(result),
        period=words.PERIOD,
        list_fields=DESIGN_FIELDS,
    )
