"""A result, or sections alone, as a PDF."""

from collections.abc import Sequence
from dataclasses import replace

from reportlab.platypus import Flowable

from engine.reports import inputs
from engine.reports.pdf.details import appendix, details, large_map, review
from engine.reports.pdf.document import document
from engine.reports.pdf.front import front_page
from engine.reports.pdf.tables import key_figures, table_parts
from engine.reports.pdf.text import bullets, heading, paragraph, titled_image
from engine.reports.pictures.files import section_pictures
from engine.reports.pictures.lettering import STAND_IN, printable
from engine.reports.roads import Shapes, along_roads
from engine.reports.sections import Section
from engine.reports.titles import case_title
from engine.reports.views import view_of
from engine.studies.result import Result

LETTERS_NOTE = (
    f"This report cannot print every script. A site with such a name is shown by its id, and other such letters as "
    f"{STAND_IN}. The HTML map and the workbook have them as typed."
)


def result_pdf(result: Result, shapes: Shapes, sections: Sequence[Section]) -> bytes:
    view = view_of(_with_printable_names(result))
    view = replace(view, scene=along_roads(view.still_scene or view.scene, shapes))
    title = f"{view.title}: {case_title(result.case)}"
    answer = [*front_page(view, title, sections), *review(view), *large_map(view), *details(result, view)]
    return document([*answer, *_closing(sections, result), *appendix(view)], title)


def sections_pdf(sections: Sequence[Section], title: str, basis: Result | None) -> bytes:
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


def _with_printable_names(result: Result) -> Result:
    """An id tells a reader more than a row of stand-ins."""
    ids = {site.id for site in result.case.sites if STAND_IN in printable(site.label)}
    sites = tuple(replace(site, name=site.id) if site.id in ids else site for site in result.case.sites)
    lists = {
        name: tuple({**row, "name": row["site"]} if row.get("site") in ids else row for row in rows)
        for name, rows in result.lists.items()
    }
    proposal = result.proposal and replace(result.proposal, lists=lists)
    return replace(result, case=replace(result.case, sites=sites), proposal=proposal)
