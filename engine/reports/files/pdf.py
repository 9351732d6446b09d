"""A result, or sections alone, as a PDF."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from reportlab.platypus import Flowable

from engine.reports.content.scene import CROWD, Shapes, along_roads
from engine.reports.content.sections import Section
from engine.reports.content.view import REVIEW_TITLE, Column, CostRow, View, ViewTable
from engine.reports.files.pdf_layout import (
    HEIGHT,
    bullets,
    document,
    grid,
    heading,
    height_of,
    image,
    key_figures,
    paragraph,
    rows_that_fit,
    table_parts,
    titled_image,
)
from engine.reports.files.png import section_pictures
from engine.reports.findings.groups import group_sections
from engine.reports.findings.hospital import levels_sections
from engine.reports.pictures.canvas import STAND_IN, printable
from engine.reports.pictures.charts import chart_picture, timeline_pictures
from engine.reports.pictures.map import NO_MAP, map_picture
from engine.reports.text import formats
from engine.reports.text.formats import Calendar
from engine.reports.text.names import case_title
from engine.reports.views import inputs, view_of
from engine.reports.views.dispatch.charts import hours_chart, timeline_chart
from engine.reports.views.dispatch.day import Day
from engine.reports.views.week.charts import stock_bars
from engine.reports.views.week.tables import group_records
from engine.studies.result import Result

MOST_SENTENCES = 7
MAP_INCHES = (3.2, 6.0)
Pictures = list[tuple[str, bytes]]
SHORT_TABLE = 30
LARGE_MAP_INCHES = 7.4
"""The height of the larger map, which still fits on one page with the review."""
LETTERS_NOTE = (
    f"This report cannot print every script. A site with such a name is shown by its id, and other such letters as "
    f"{STAND_IN}. The HTML map and the workbook have them as typed."
)


def answer_page(
    view: View, title: str, sections: Sequence[Section] = (), below: Sequence[Flowable] = ()
) -> list[Flowable]:
    """Lay out one page with the answer, key figures, map and costs, and then whatever is to go `below` them."""
    above = [
        paragraph(title, "kicker"),
        paragraph(view.headline, "headline"),
        *bullets(_first(view.alerts), "alert"),
        *bullets(_first(view.details)),
        *bullets([f"{section.title} {section.warning}" for section in sections if section.warning], "alert"),
        *key_figures(view.metrics),
    ]
    below = [*_costs(view), *below]
    # A map of one site shows nothing.
    if len(view.scene.points) == 1:
        return [*above, *below]
    if view.scene.bounds is None:
        return [*above, paragraph(NO_MAP, "small"), *below]
    # The map takes the room that the words leave, so that the costs stay on the page.
    inches = (HEIGHT - height_of([*above, *below]) - 4) / 72
    return [*above, image(map_picture(view.scene, min(max(inches, MAP_INCHES[0]), MAP_INCHES[1]))), *below]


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
    table = grid(ViewTable(title, columns, rows), has_total=True)
    return [paragraph(title, "caption"), table, paragraph("Rounded figures may not add up exactly.", "small")]


def _review(view: View) -> list[Flowable]:
    """Lay out the review of the plan, which follows page 1."""
    return [*heading(REVIEW_TITLE, room=160), *bullets(view.review)] if view.review else []


def _large_map(view: View) -> list[Flowable]:
    """Draw a crowded map again, larger than page 1 has room for."""
    if len(view.scene.points) <= CROWD or view.scene.bounds is None:
        return []
    return titled_image("The map, larger", map_picture(view.scene, LARGE_MAP_INCHES), "heading")


def _details(result: Result, view: View) -> list[Flowable]:
    """Lay out the sentences that did not fit on page 1, the study's own charts and the short tables."""
    parts = bullets([*view.alerts[MOST_SENTENCES:], *view.details[MOST_SENTENCES:]])
    if result.proposal and result.study in _PICTURES:
        parts += [part for title, png in _PICTURES[result.study](result) for part in titled_image(title, png)]
    parts += [part for table in view.tables if _is_short(table) for part in table_parts(table)]
    return [*heading("Details", room=300), *parts] if parts else []


def _appendix(view: View) -> list[Flowable]:
    """Lay out the long tables, which come last so that a reader reaches the risks first."""
    parts = [part for table in view.tables if not _is_short(table) for part in table_parts(table)]
    return [*heading("Appendix", room=300), *parts] if parts else []


def _is_short(table: ViewTable) -> bool:
    return len(table.rows) <= min(SHORT_TABLE, rows_that_fit(table))


def _stock(result: Result) -> Pictures:
    bars = stock_bars(result.lists["closing_stock"], Calendar(result.case))
    return [(bars.title, chart_picture(bars))] if bars.series else []


def _timelines(result: Result) -> Pictures:
    day = Day(result)
    return [
        (f"{day.shift_name(shift)}: {subject}", png)
        for shift in day.shifts
        for subject, chart in (("each van", timeline_chart), ("receiving hours", hours_chart))
        for png in timeline_pictures(chart(day, shift))
    ]


_PICTURES: dict[str, Callable[[Result], Pictures]] = {"week": _stock, "dispatch": _timelines}
# These sections need no further search, so every report of the study has them.
_FINDINGS: dict[str, Callable[[Result], Sequence[Section]]] = {
    "levels": levels_sections,
    "week": lambda result: group_sections(result.case, "week", group_records(result)),
    "dispatch": lambda result: group_sections(result.case, "dispatch", Day(result).group_records()),
}


def result_pdf(result: Result, shapes: Shapes, sections: Sequence[Section]) -> bytes:
    """Return the PDF report of a result, with any further `sections` after its details."""
    view = view_of(with_printable_names(result))
    if result.proposal and result.study in _FINDINGS:
        sections = [*_FINDINGS[result.study](result), *sections]
    view = replace(view, scene=along_roads(view.still_scene or view.scene, shapes))
    title = f"{view.title}: {case_title(result.case)}"
    answer = [*answer_page(view, title, sections), *_review(view), *_large_map(view), *_details(result, view)]
    return document([*answer, *_closing(sections, result), *_appendix(view)], title)


def sections_pdf(sections: Sequence[Section], title: str, basis: Result | None) -> bytes:
    """Return a PDF of sections, ending with the assumptions and settings of `basis`."""
    return document([paragraph(title, "headline"), *_closing(sections, basis)], title)


def _closing(sections: Sequence[Section], basis: Result | None) -> list[Flowable]:
    parts = [part for section in sections for part in _section(section)]
    if basis:
        parts += _section(inputs.inputs_section(basis))
        if any(STAND_IN in printable(text) for text in (basis.case.name, *(site.label for site in basis.case.sites))):
            parts.append(paragraph(LETTERS_NOTE, "small"))
    return [*parts, paragraph(inputs.DISCLAIMER, "small")]


def _section(section: Section) -> list[Flowable]:
    pictures = section_pictures(section)
    return [
        *heading(section.title, room=380 if section.scene else 280),
        *(paragraph(answer, "answer") for answer in section.sentences[:1]),
        *bullets(section.sentences[1:]),
        *key_figures(section.metrics),
        *(part for title, png in pictures for part in titled_image(title, png)),
        *(part for table in section.tables for part in table_parts(table, "The dashboard has them all.")),
        *(paragraph(note, "small") for note in section.notes),
    ]


def with_printable_names(result: Result) -> Result:
    """Replace each site name that the font cannot print with the site's id."""
    ids = {site.id for site in result.case.sites if STAND_IN in printable(site.label)}
    sites = tuple(replace(site, name=site.id) if site.id in ids else site for site in result.case.sites)
    lists = {
        name: tuple({**row, "name": row["site"]} if row.get("site") in ids else row for row in rows)
        for name, rows in result.lists.items()
    }
    proposal = result.proposal and replace(result.proposal, lists=lists)
    return replace(result, case=replace(result.case, sites=sites), proposal=proposal)
