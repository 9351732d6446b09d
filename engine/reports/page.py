"""A result as one HTML page, for a manager: it opens with no network, and prints."""

from functools import partial
from typing import Any

from engine.reports import colours, formats, inputs
from engine.reports.leaflet import asset
from engine.reports.maps import folium_map
from engine.reports.roads import Shapes, along_roads
from engine.reports.scene import Scene
from engine.reports.templates import template
from engine.reports.titles import case_title
from engine.reports.views import view_of
from engine.reports.views.view import REVIEW_TITLE
from engine.studies.result import Result


def page_of(result: Result, shapes: Shapes | None = None) -> str:
    view = view_of(result)
    amounts = [amount or 0 for row in view.costs for amount in (row.today, row.proposal)]
    return template("page.html").render(
        style=asset("page.css"),
        colours=colours,
        disclaimer=inputs.DISCLAIMER,
        view=view,
        review_title=REVIEW_TITLE,
        case_name=case_title(result.case),
        map=_map_parts(along_roads(view.scene, shapes)),
        largest_cost=max(amounts, default=0) or 1,
        money=partial(formats.money, currency=view.currency, decimals=view.cost_decimals),
        settings=inputs.setting_rows(result),
        assumptions=inputs.assumptions_of(result),
        problems=inputs.warning_lines(result),
    )


def _map_parts(scene: Scene) -> dict[str, str] | None:
    """What Folium would put in a page's head, body and script."""
    drawn = folium_map(scene)
    if drawn is None:
        return None
    drawn.render()
    figure: Any = drawn.get_root()
    return {part: getattr(figure, part).render() for part in ("header", "html", "script")}
