"""How a network result reads."""

from engine.reports.views.network.scene import network_scene
from engine.reports.views.network.tables import network_tables
from engine.reports.views.network.words import PERIOD, details, headline, metrics
from engine.reports.views.view import CostRow, View
from engine.reports.views.wording import chosen_sites, currency_of
from engine.studies.result import Result

COST_LABELS = {
    "fixed": "Banks' fixed costs",
    "handling": "Handling",
    "safety_stock": "Holding safety stock",
    "cycle_stock": "Holding working stock",
    "vehicles": "Vans and trucks",
    "weekly_routing": "Weekly truck driving",
    "daily_routing": "Daily van driving",
}


def network_view(result: Result) -> View:
    scene = network_scene(result)
    today = result.today.costs if result.today else {}
    costs = [CostRow(label, today.get(name), result.costs.get(name)) for name, label in COST_LABELS.items()]
    return View(
        title="Blood bank network",
        headline=headline(result),
        chosen_sites=chosen_sites(scene),
        details=details(result),
        metrics=metrics(result),
        scene=scene,
        costs=tuple(costs) if result.proposal or result.today else (),
        tables=network_tables(result, scene),
        currency=currency_of(result),
        period=PERIOD,
        list_fields={"banks": ("site",), "routes": ("kind", "base", "stops"), "hospitals": ("site",)},
    )
