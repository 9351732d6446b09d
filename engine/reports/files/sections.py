"""Sections alone as a file. Each writer takes the sections, a title and the result whose inputs they rest on."""

import base64
import re
from collections.abc import Callable, Sequence

from engine.reports.content.sections import Chart, Lines, Section
from engine.reports.content.view import Column, ViewTable
from engine.reports.files.html import template
from engine.reports.files.pdf import sections_pdf
from engine.reports.files.png import section_pictures, sections_png
from engine.reports.files.workbook import Book, Summary, add_inputs
from engine.reports.screen.maps import asset
from engine.reports.views import inputs
from engine.studies.result import Result


def _html(sections: Sequence[Section], title: str, basis: Result | None) -> bytes:
    def pictures(section: Section) -> list[tuple[str, str]]:
        return [(caption, base64.b64encode(png).decode()) for caption, png in section_pictures(section)]

    shown = [*sections, *([inputs.inputs_section(basis)] if basis else [])]
    style, disclaimer = asset("page.css"), inputs.DISCLAIMER
    page = template("sections.html")
    return page.render(title=title, sections=shown, pictures=pictures, style=style, disclaimer=disclaimer).encode()


def _xlsx(sections: Sequence[Section], title: str, basis: Result | None) -> bytes:
    book = Book(title)
    Summary(book).write_sections(sections, title)
    tables = [table for section in sections for table in (*section.tables, *map(_chart_table, section.charts))]
    for number, table in enumerate(tables, 1):
        # Excel wants short, distinct names, without some signs.
        name = " ".join([str(number), *re.findall(r"\w+", table.title)])[:28].strip()
        book.add_table(name, [column.heading for column in table.columns], table.rows, table.colours)
    if basis:
        add_inputs(book, basis)
    return book.close()


def _chart_table(chart: Chart) -> ViewTable:
    """The figures behind a chart, so that it can be drawn again in a spreadsheet."""
    first = (chart.x_title, chart.x) if isinstance(chart, Lines) else (chart.value_title, chart.categories)
    parts = [
        (s.name + end, v) for s in chart.series for end, v in (("", s.values), (", low", s.low), (", high", s.high))
    ]
    names, values = zip(first, *(part for part in parts if part[1]), strict=True)
    return ViewTable(f"Chart {chart.title}", tuple(map(Column, names)), tuple(zip(*values, strict=True)))


WRITERS: dict[str, Callable[[Sequence[Section], str, Result | None], bytes]] = {
    ".pdf": sections_pdf,
    ".html": _html,
    ".xlsx": _xlsx,
    ".png": lambda sections, title, _: sections_png(sections, title),
}
