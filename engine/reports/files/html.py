"""Results and handouts as HTML pages that open with no network. The templates escape whatever they are given."""

from functools import cache, partial
from typing import Any

from jinja2 import Environment, FunctionLoader, Template

from engine.reports.content import colours
from engine.reports.content.scene import Scene, Shapes, along_roads
from engine.reports.content.view import REVIEW_TITLE, Handout
from engine.reports.screen.maps import asset, folium_map
from engine.reports.text import formats
from engine.reports.text.names import case_title
from engine.reports.views import inputs, view_of
from engine.studies.result import Result


@cache
def template(name: str) -> Template:
    """Load a bundled HTML template that escapes every value put into it."""
    environment = Environment(loader=FunctionLoader(asset), autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.get_template(name)


def page_of(result: Result, shapes: Shapes | None = None) -> str:
    """Return a result as one self-contained HTML page, with an interactive map."""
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
    """Return what Folium would put in a page's head, body and script, or None if there is no map."""
    drawn = folium_map(scene)
    if drawn is None:
        return None
    drawn.render()
    figure: Any = drawn.get_root()
    return {part: getattr(figure, part).render() for part in ("header", "html", "script")}


def handout_page(handout: Handout, case_name: str) -> bytes:
    """Return a handout as an HTML page on which each slip prints on its own sheet of paper."""
    return template("handout.html").render(handout=handout, case_name=case_name).encode()
