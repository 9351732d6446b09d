"""A result as a workbook: a summary to read, then the plan's lists, which can be edited and read back."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from engine.models.evaluation import Records
from engine.reports.content import colours
from engine.reports.content.sections import Section
from engine.reports.content.view import REVIEW_TITLE, Handout, View
from engine.reports.files.plan_file import CUT, join_stops
from engine.reports.text.names import case_title
from engine.reports.views import inputs, view_of
from engine.studies.result import FORMAT, Result

HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": colours.CENTRE}
LONGEST_CELL = 32_767
WIDEST_COLUMN = 70
SUMMARY_WIDTHS = (34, 20, 20, 20)
LINE_HEIGHT = 1.45
"""A line of text, in multiples of the font's size."""


class Book:
    """A workbook in memory."""

    def __init__(self, title: str) -> None:
        self._file = BytesIO()
        self._workbook = Workbook(self._file, {"in_memory": True})
        self._workbook.set_properties({"title": title})
        self._styles: dict[tuple[tuple[str, Any], ...], Any] = {}

    def close(self) -> bytes:
        """Finish the workbook and return the content of its file."""
        self._workbook.close()
        return self._file.getvalue()

    def add_sheet(self, name: str) -> Worksheet:
        """Add an empty sheet that prints in landscape, one page wide."""
        sheet = self._workbook.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        # An id such as 007 is text on purpose.
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        return sheet

    def write(self, sheet: Worksheet, row: int, column: int, value: Any, **style: Any) -> None:
        """Write one cell, so that text is never taken for a formula, a number or a link."""
        value = _cell_value(value)
        if value is None:
            sheet.write_blank(row, column, None, self._style(**style))
        elif not isinstance(value, str):
            sheet.write_number(row, column, value, self._style(**style))
        elif value.startswith("<r>"):
            # XlsxWriter would copy such text into the file as XML. Given in pieces, it is escaped.
            sheet.write_rich_string(row, column, value[0], value[1], value[2:], self._style(**style))
        else:
            sheet.write_string(row, column, value, self._style(**style))

    def add_table(
        self,
        name: str,
        headers: Sequence[str],
        rows: Sequence[Sequence[Any]],
        marks: Sequence[str] = (),
    ) -> Worksheet:
        """Add a sheet with its headers in row 1. `marks` gives a colour for the left edge of each row."""
        sheet = self.add_sheet(name)
        for column, header in enumerate(headers):
            values = [_cell_value(row[column]) for row in rows]
            style = _column_style(values)
            # The whole column has the style, so that an id typed into a new row stays text too.
            sheet.set_column(column, column, _width(header, values), self._style(**style))
            self.write(sheet, 0, column, header, **HEADER)
            for row, value in enumerate(values):
                edge = {"left": 5, "left_color": marks[row]} if marks and column == 0 else {}
                self.write(sheet, row + 1, column, value, **style, **edge)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        if rows:
            sheet.autofilter(0, 0, len(rows), len(headers) - 1)
        return sheet

    def _style(self, **style: Any) -> Any:
        key = tuple(style.items())
        if key not in self._styles:
            self._styles[key] = self._workbook.add_format({"valign": "top", **style})
        return self._styles[key]


def _cell_value(value: Any) -> str | float | None:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple) and all(isinstance(item, str) for item in value):
        value = join_stops(value)
    elif isinstance(value, list | tuple | Mapping):
        value = json.dumps(value, ensure_ascii=False)
    if isinstance(value, str):
        return (value if len(value) <= LONGEST_CELL else value[: LONGEST_CELL - len(CUT)] + CUT) or None
    return value if value is not None and math.isfinite(value) else None


def _column_style(values: list[str | float | None]) -> dict[str, Any]:
    numbers = [value for value in values if value is not None and not isinstance(value, str)]
    texts = [value for value in values if isinstance(value, str)]
    if numbers and texts:
        return {"align": "left"}
    if numbers:
        return {"num_format": "#,##0" if all(value == round(value) for value in numbers) else "#,##0.00"}
    return {"num_format": "@", "text_wrap": any(len(text) > WIDEST_COLUMN for text in texts)}


def _width(header: str, values: list[str | float | None]) -> int:
    lengths = [len(value if isinstance(value, str) else f"{value or 0:,.2f}") for value in values]
    # The header shares its cell with the filter's button.
    return min(max([len(header) + 3, *lengths]) + 2, WIDEST_COLUMN)


def workbook_of(result: Result) -> bytes:
    """Return a result as an Excel workbook."""
    view = view_of(result)
    book = Book(f"{view.title}: {case_title(result.case)}")
    Summary(book).write(result, view)
    for handout in view.handouts:
        _add_handout(book, handout)
    _add_lists(book, "", result.lists, view)
    if result.today:
        _add_lists(book, "today_", result.today.lists, view)
    add_inputs(book, result)
    return book.close()


def _add_lists(book: Book, prefix: str, lists: Mapping[str, Records], view: View) -> None:
    colour_of = {point.site: point.colour for point in view.scene.points}
    for name, records in lists.items():
        fields = [*view.list_fields.get(name, ()), *(field for record in records for field in record)]
        headers = list(dict.fromkeys(fields))
        rows = [[record.get(header) for header in headers] for record in records]
        # The colours are the proposal's, and would mislead on today's lists.
        sites = [] if prefix else [record.get("base") or record.get("site") or record.get("from") for record in records]
        marks = [colour_of.get(str(site), "#FFFFFF") for site in sites]
        book.add_table(prefix + name, headers, rows, marks)


def _add_handout(book: Book, handout: Handout) -> None:
    """Add a handout as one table that can be filtered, with a page break before each slip."""
    columns = handout.slips[0].table.columns if handout.slips else ()
    rows: list[tuple[object, ...]] = []
    breaks = []
    for slip in (slip for slip in handout.slips if slip.table.rows):
        breaks.append(len(rows) + 1)
        rows += [(slip.group, slip.table.title, *row) for row in slip.table.rows]
    sheet = book.add_table(handout.name, [*handout.headings, *(column.heading for column in columns)], rows)
    sheet.set_h_pagebreaks(breaks[1:])


def add_inputs(book: Book, result: Result) -> None:
    """Add the sheets that list a result's settings, assumptions, errors and warnings."""
    settings = [
        (row.name, row.value, row.unit, row.label, "assumed" if row.assumed else None)
        for row in inputs.setting_rows(result)
    ]
    book.add_table("settings", ("setting", "value", "unit", "meaning", "note"), settings)
    book.add_table("assumptions", ("assumption",), [(text,) for text in inputs.assumptions_of(result)])
    diagnostics = [astuple(diagnostic) for diagnostic in inputs.diagnostics_of(result)]
    book.add_table("problems", ("level", "message", "table", "row", "column"), diagnostics)


class Summary:
    """The first sheet, written from the top down."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._sheet = book.add_sheet("summary")
        self._sheet.hide_gridlines(2)
        self._sheet.fit_to_pages(1, 1)
        for column, width in enumerate(SUMMARY_WIDTHS):
            self._sheet.set_column(column, column, width)
        self._row = 0

    def write(self, result: Result, view: View) -> None:
        """Write a result's answer, review, key figures and costs, and how it was made."""
        self._paragraph(f"{view.title}: {case_title(result.case)}", 16, bold=True, font_color=HEADER["bg_color"])
        self._paragraph(view.headline, 13, bold=True)
        for sentence in (*view.alerts, *view.details):
            self._paragraph(sentence, 11)
        if view.review:
            self._heading(REVIEW_TITLE)
            for sentence in view.review:
                self._paragraph(sentence, 11)
        if view.metrics:
            self._heading("Key figures")
            for metric in view.metrics:
                self._cells(metric.label, metric.value, metric.note)
        if view.costs:
            self._costs(view)
        self._heading("How it was made")
        for name in ("study", "status", "method", "seed"):
            self._cells(name, getattr(result, name), align="left")
        self._cells("seconds", round(result.seconds, 1), align="left")
        self._cells("format", FORMAT, align="left")
        self._row += 1
        self._paragraph(inputs.DISCLAIMER, 9, italic=True)

    def write_sections(self, sections: Sequence[Section], title: str) -> None:
        """Write the sentences, key figures and notes of each section."""
        self._paragraph(title, 16, bold=True, font_color=HEADER["bg_color"])
        for section in sections:
            self._heading(section.title)
            for sentence in section.sentences:
                self._paragraph(sentence, 11)
            for metric in section.metrics:
                self._cells(metric.label, metric.value, metric.note)
            for note in section.notes:
                self._paragraph(note, 9)
        self._row += 1
        self._paragraph(inputs.DISCLAIMER, 9, italic=True)

    def _costs(self, view: View) -> None:
        self._heading(view.cost_title, "Today", "Proposal", "Change")
        total = view.cost_total
        for row in (*view.costs, total):
            change = None if row.today is None or row.proposal is None else row.proposal - row.today
            style = {"bold": True, "top": 1} if row is total else {}
            self._cells(row.label, row.today, row.proposal, change, num_format="#,##0.00", **style)

    def _heading(self, title: str, *columns: str) -> None:
        self._row += 1
        for column, text in enumerate([title, *columns, None, None, None][: len(SUMMARY_WIDTHS)]):
            self._book.write(self._sheet, self._row, column, text, **HEADER, align="right" if column else "left")
        self._row += 1

    def _cells(self, *values: object, **style: object) -> None:
        for column, value in enumerate(values):
            self._book.write(self._sheet, self._row, column, value, **style)
        self._row += 1

    def _paragraph(self, text: str, size: int, **style: object) -> None:
        self._sheet.merge_range(self._row, 0, self._row, len(SUMMARY_WIDTHS) - 1, "")
        # Excel does not fit a merged row to its text. Column widths count characters of size 11.
        lines = math.ceil(len(text) * size / 11 / sum(SUMMARY_WIDTHS))
        self._sheet.set_row(self._row, lines * size * LINE_HEIGHT)
        self._cells(text, font_size=size, text_wrap=True, **style)
