"""A whole case as one workbook, which reads back as the same case."""

import io
from typing import Any

from engine.case.case import Case
from engine.case.reading.about import ABOUT_SHEET, about_rows
from engine.case.reading.grid import Cell, text_of
from engine.case.writing import tables_of


def case_workbook(case: Case) -> bytes:
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "bg_color": "#E8EEF4", "bottom": 1})
        for name, (header, *rows) in {**tables_of(case), ABOUT_SHEET: about_rows(case)}.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(header) - 1, 16)
            for column, cell in enumerate(header):
                sheet.write_string(0, column, text_of(cell), heading)
            for number, row in enumerate(rows, 1):
                for column, cell in enumerate(row):
                    _write(sheet, number, column, cell)
    return stream.getvalue()


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, and some floats need 17."""

    def __format__(self, spec: str) -> str:
        return text_of(float(self))


def _write(sheet: Any, row: int, column: int, cell: Cell) -> None:
    if isinstance(cell, float):
        sheet.write_number(row, column, _Exact(cell))
    elif cell != "":
        # Always as a string, so that the name "=1+1" is no formula.
        sheet.write_string(row, column, text_of(cell))
