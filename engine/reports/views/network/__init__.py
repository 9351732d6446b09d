"""How a network result reads."""

from functools import partial

from engine.reports.content.view import View
from engine.reports.views.common import DESIGN_FIELDS, cost_rows, currency_of
from engine.reports.views.network import words
from engine.reports.views.network.review import review_of
from engine.reports.views.network.scene import network_scene
from engine.reports.views.network.tables import network_tables
from engine.studies.result import Result

COST_LABELS = {
    "fixed": "Banks' fixed costs",
    "handling": "Handling",
    "safety_stock": "Holding safety stock",
    "cycle_stock": "Holding working stock",
    "site_stock": "Holding stock at hospitals",
    "vehicles": "Vans and trucks",
    "weekly_routing": "Weekly truck driving",
    "daily_routing": "Daily van driving",
    "emergency": "Emergency trips",
    "freight": "Freight to remote sites",
    "centre_transfers": "Transfers between centres",
}
LIST_FIELDS = {**DESIGN_FIELDS, "centres": ("site",), "centre_transfers": ("from", "to", "units")}


def network_view(result: Result) -> View:
    """Describe a network result for pages and files."""
    scene = network_scene(result)
    return View(
        title="Blood bank network",
        headline=words.headline(result),
        alerts=words.alerts(result),
        details=words.details(result),
        write_review=partial(review_of, result),
        metrics=words.metrics(result),
        scene=scene,
        costs=cost_rows(result, COST_LABELS),
        tables=network_tables(result, scene),
        currency=currency_of(result),
        period=words.PERIOD,
        list_fields=LIST_FIELDS,
    )
