"""How a set of stock levels reads."""

from weakref import WeakKeyDictionary

from engine.reports.content.view import View
from engine.reports.views.common import cost_rows, currency_of
from engine.reports.views.levels import words
from engine.reports.views.levels.handouts import door_sheets
from engine.reports.views.levels.scene import levels_scene
from engine.reports.views.levels.stock_count import stock_count
from engine.reports.views.levels.tables import levels_tables
from engine.studies.result import Result

COST_LABELS = {
    "purchase": "Units ordered",
    "holding": "Keeping stock",
    "shortage": "Shortages",
    "disposal": "Disposing of expired units",
    "substitution": "Using other groups",
}
# A page asks for the view at every redraw, and 1,000 hospitals have 168,000 levels.
_views: WeakKeyDictionary[Result, View] = WeakKeyDictionary()


def levels_view(result: Result) -> View:
    """Describe a set of levels for pages and files."""
    if result not in _views:
        count = stock_count(result)
        _views[result] = View(
            title="Stock levels",
            headline=words.headline(result),
            alerts=(*words.missed_targets(result), *count.faults),
            details=words.details(result),
            briefing=words.briefing(result),
            metrics=words.metrics(result.lists["outcomes"], result.proposal.figures) if result.proposal else (),
            scene=levels_scene(result),
            costs=cost_rows(result, COST_LABELS),
            tables=levels_tables(result),
            # Nobody should order from levels that break a rule.
            handouts=(door_sheets(result, count),) if result.has_plan else (),
            currency=currency_of(result),
            period=words.PERIOD,
            list_fields={"levels": ("site", "product", "weekday", "level")},
        )
    return _views[result]
