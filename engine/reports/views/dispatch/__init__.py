"""How a dispatch result reads."""

from engine.reports.content.view import View
from engine.reports.views.dispatch import words
from engine.reports.views.dispatch.handouts import dispatch_handouts
from engine.reports.views.dispatch.scene import dispatch_scene
from engine.reports.views.dispatch.tables import dispatch_tables
from engine.studies.result import Result

LIST_FIELDS = {
    "routes": ("vehicle", "shift", "stops"),
    "deliveries": ("order", "product", "shift", "units", "mode", "vehicle", "stop", "irradiated_at"),
    "visits": ("vehicle", "shift", "stop", "site"),
    "unfilled": ("order", "site", "product", "units", "cause", "reason"),
}


def dispatch_view(result: Result) -> View:
    """Describe a dispatch result for pages and files."""
    return View(
        title="Dispatch",
        headline=words.headline(result),
        alerts=words.alerts(result),
        details=words.details(result),
        briefing=words.briefing(result),
        metrics=words.metrics(result),
        scene=dispatch_scene(result),
        tables=dispatch_tables(result),
        handouts=dispatch_handouts(result),
        list_fields=LIST_FIELDS,
    )
