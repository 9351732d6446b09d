"""Writing cells and plain tables, such that text is never taken for a formula, a number or a link."""

import json
import math
from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from engine.reports.content import colours
from engine.reports.files.plan_file import CUT, join_stops

HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": colours.CENTRE}
LONGEST_CELL = 32_767
WIDEST_COLUMN = 70


class Book:
    """A workbook in memory."""

    def __init__(self, title: str) -> None:
        self._file = BytesIO()
        self._workbook = Workbook(self._file, {"in_memory": True})
        self._workbook.set_properties({"title": title})
        self._styles: dict[tuple[tuple[str, Any], ...], Any] = {}

    def close(self) -> bytes:
        self._workbook.close()
        return self._file.getvalue()

    def add_sheet(self, name: str) -> Worksheet:
        sheet = self._workbook.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        # An id such as 007 is text on purpose.
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        return sheet

    def write(self, sheet: Worksheet, row: int, column: int, value: Any, **style: Any) -> None:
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
        """A sheet with its headers in row 1. `marks` colours the edge of each row."""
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
