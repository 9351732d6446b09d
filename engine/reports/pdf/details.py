"""The plan in detail: each study's own pictures, then its tables."""

from collections.abc import Callable

from reportlab.platypus import Flowable

from engine.reports.days import Calendar
from engine.reports.pdf.front import held_over
from engine.reports.pdf.tables import rows_that_fit, table_parts
from engine.reports.pdf.text import bullets, heading, titled_image
from engine.reports.pictures.charts import chart_picture
from engine.reports.pictures.map import map_picture
from engine.reports.pictures.timeline import timeline_picture
from engine.reports.scene import CROWD
from engine.reports.stock import stock_bars
from engine.reports.views import Table, View
from engine.reports.views.dispatch.day import Day
from engine.reports.views.view import REVIEW_TITLE
from engine.studies.result import Result

Pictures = list[tuple[str, bytes]]
SHORT_TABLE = 30
LARGE_MAP_INCHES = 7.4
"""It still fits on a page with the review."""


def review(view: View) -> list[Flowable]:
    """Set what a planner would ask about the answer, to follow page 1."""
    return [*heading(REVIEW_TITLE, room=160), *bullets(view.review)] if view.review else []


def large_map(view: View) -> list[Flowable]:
    """Draw a crowded map again, larger than page 1 has room for."""
    if len(view.scene.points) <= CROWD or view.scene.bounds is None:
        return []
    return titled_image("The map, larger", map_picture(view.scene, LARGE_MAP_INCHES), "heading")


def details(result: Result, view: View) -> list[Flowable]:
    parts = bullets(held_over(view))
    if result.proposal and result.study in _PICTURES:
        parts += [part for title, png in _PICTURES[result.study](result) for part in titled_image(title, png)]
    parts += [part for table in view.tables if _is_short(table) for part in table_parts(table)]
    return [*heading("Details", room=300), *parts] if parts else []


def appendix(view: View) -> list[Flowable]:
    """Long tables come last, so that they do not stand between a reader and the risks."""
    parts = [part for table in view.tables if not _is_short(table) for part in table_parts(table)]
    return [*heading("Appendix", room=300), *parts] if parts else []


def _is_short(table: Table) -> bool:
    return len(table.rows) <= min(SHORT_TABLE, rows_that_fit(table))


def _stock(result: Result) -> Pictures:
    bars = stock_bars(result.lists["closing_stock"], Calendar(result.case))
    return [(bars.title, chart_picture(bars))] if bars.series else []


def _timelines(result: Result) -> Pictures:
    day = Day(result)
    return [
        (day.shift_name(shift), timeline_picture(day, shift)) for shift in day.shifts if day.during("routes", shift)
    ]


_PICTURES: dict[str, Callable[[Result], Pictures]] = {"week": _stock, "dispatch": _timelines}
