"""Page 1, which must stand alone: the recommendation, the map, and today against the proposal."""

from collections.abc import Sequence

from reportlab.platypus import Flowable

from engine.reports import formats
from engine.reports.pdf.document import HEIGHT
from engine.reports.pdf.tables import grid, key_figures
from engine.reports.pdf.text import bullets, height_of, image, paragraph
from engine.reports.pictures.map import NO_MAP, map_picture
from engine.reports.sections import Section
from engine.reports.views import Column, CostRow, Table, View

MOST_SENTENCES = 7
MAP_INCHES = (3.2, 6.0)


def front_page(view: View, title: str, sections: Sequence[Section]) -> list[Flowable]:
    above = [
        paragraph(title, "kicker"),
        paragraph(view.headline, "headline"),
        *bullets(_first(view.alerts), "alert"),
        *bullets(_first(view.details)),
        *bullets([f"{section.title} {section.warning}" for section in sections if section.warning], "alert"),
        *key_figures(view.metrics),
    ]
    below = _costs(view)
    if view.scene.bounds is None:
        return [*above, paragraph(NO_MAP, "small"), *below]
    # The map takes the room that the words leave, so that the costs stay on the page.
    inches = (HEIGHT - height_of([*above, *below]) - 4) / 72
    return [*above, image(map_picture(view.scene, min(max(inches, MAP_INCHES[0]), MAP_INCHES[1]))), *below]


def held_over(view: View) -> tuple[str, ...]:
    """The sentences for which page 1 had no room."""
    return (*view.alerts[MOST_SENTENCES:], *view.details[MOST_SENTENCES:])


def _first(sentences: Sequence[str]) -> list[str]:
    more = len(sentences) - MOST_SENTENCES
    return [*sentences[:MOST_SENTENCES], *([f"And {formats.number(more)} more, under Details."] if more > 0 else [])]


def _costs(view: View) -> list[Flowable]:
    total = view.cost_total
    shown = {"Today": total.today is not None, "Proposal": total.proposal is not None}
    shown["Change"] = all(shown.values())
    if not any(shown.values()):
        return []

    def cells(row: CostRow) -> tuple[str | float | None, ...]:
        amounts = row.today, row.proposal, (row.proposal or 0) - (row.today or 0)
        return row.label, *(amount for amount, wanted in zip(amounts, shown.values(), strict=True) if wanted)

    columns = Column(view.cost_title), *(Column(name, decimals=view.cost_decimals) for name in shown if shown[name])
    rows = tuple(map(cells, [*(row for row in view.costs if row.today or row.proposal), total]))
    title = "Today against the proposal" if shown["Change"] else "Where the money goes"
    table = grid(Table(title, columns, rows), has_total=True)
    return [paragraph(title, "caption"), table, paragraph("Rounded figures may not add up exactly.", "small")]
