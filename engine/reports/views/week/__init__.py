"""How a week's result reads."""

from engine.reports.content.view import View
from engine.reports.text.formats import Calendar
from engine.reports.views.common import cost_rows, currency_of
from engine.reports.views.week import words
from engine.reports.views.week.handouts import week_handouts
from engine.reports.views.week.scene import trips_scene, week_scene
from engine.reports.views.week.tables import week_tables
from engine.studies.result import Result

COST_LABELS = {
    "trucks": "Trucks",
    "pickups": "Pick-ups",
    "centre_holding": "Holding stock at the centre",
    "site_holding": "Holding stock at hospitals",
    "disposal": "Disposing of expired units",
    "shortage": "Routine shortages",
    "urgent_shortage": "Urgent shortages",
    "substitution": "Giving another blood group",
}
LIST_FIELDS = {
    "trips": ("day", "site", "via", "truck", "stop"),
    "shipments": ("day", "site", "via", "product", "age", "units"),
    "use": ("day", "site", "product", "age", "units", "urgent", "ordered"),
    "shortages": ("day", "site", "product", "units", "urgent", "cause"),
    "expiries": ("day", "site", "product", "units", "cause"),
    "closing_stock": ("day", "site", "product", "days_left", "units"),
}


def week_view(result: Result) -> View:
    """Describe a week's result for pages and files."""
    return View(
        title="The week's shipments",
        headline=words.headline(result),
        details=words.details(result),
        metrics=words.metrics(result),
        scene=week_scene(result),
        still_scene=trips_scene(result, Calendar(result.case).days) if result.proposal else None,
        costs=cost_rows(result, COST_LABELS),
        tables=week_tables(result),
        handouts=week_handouts(result),
        currency=currency_of(result),
        period=words.period(result),
        list_fields=LIST_FIELDS,
    )
