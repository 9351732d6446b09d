"""How far a sheet's values reach. The workbook reader takes memory for every cell up to the last, blank or not."""

import re
import struct
from collections.abc import Iterable, Iterator, Sequence

from engine.case.reading.grid import FileFault
from engine.case.reading.limits import MOST_CELLS, MOST_COLUMNS, MOST_LINES, TOO_MANY_COLUMNS, TOO_MANY_ROWS
from engine.case.reading.workbook_parts import Format, attribute, column_number, ods_cells, pieces, xls_records

Block = tuple[range, Sequence[int]]
"""Rows, and the columns in rising order that hold a value in each of them. Both count from 0."""

# A span of this many cells costs little, however empty it is.
_SMALL_SPAN = 1_000_000
_MOST_SPAN_FOR_A_USED_CELL = 10
# A cell that is only formatted has no content, and the reader passes over it.
_XLSX_CONTENT = rb"[^<>]*(?<!/)>\s*<(?!/)"
_XLSX_PLACED = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)??r=["']([A-Za-z]{1,7})(\d+)""" + _XLSX_CONTENT)
_XLSX_ANY = re.compile(rb"<(?:\w+:)?c\b" + _XLSX_CONTENT)
_XLS_VALUES = {0x0006, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E}
_XLS_RUN_OF_NUMBERS = 0x00BD


def check_extent(tab: str, format: Format, sheet: bytes) -> None:
    """Raises FileFault for a stray cell far from the table, or a table past the limits."""
    lowest, rightmost, used = _measured({"xlsx": _in_xlsx, "ods": _in_ods, "xls": _in_xls}[format](sheet))
    height, width = lowest[0] + 1, rightmost[1] + 1
    is_sparse = height * width > max(_SMALL_SPAN, _MOST_SPAN_FOR_A_USED_CELL * used[0] * used[1])
    if is_sparse or height > MOST_LINES >= used[0] or width > MOST_COLUMNS >= used[1]:
        stray = _cell_name(*(lowest if height * used[1] >= width * used[0] else rightmost))
        fix = "Clear it, and any others outside the table."
        raise FileFault(f"Sheet {tab} has a value in cell {stray}, far from the rest. {fix}")
    check_size(tab, height, width)


def check_size(tab: str, height: int, width: int) -> None:
    if height > MOST_LINES:
        raise FileFault(f"Sheet {tab} {TOO_MANY_ROWS}")
    if width > MOST_COLUMNS:
        raise FileFault(f"Sheet {tab} {TOO_MANY_COLUMNS}")
    if height * width > MOST_CELLS:
        span = f"over {MOST_CELLS:,} cells, up to {_cell_name(height - 1, width - 1)}"
        raise FileFault(f"Sheet {tab} spans {span}. Remove the columns that are not needed.")


def _measured(blocks: Iterable[Block]) -> tuple[tuple[int, int], tuple[int, int], tuple[int, int]]:
    """The lowest cell, the rightmost cell, and how many rows and columns hold anything."""
    lowest = rightmost = (0, 0)
    used_rows, used_columns, latest = 0, set[int](), range(0)
    for rows, columns in blocks:
        if not rows or not columns:
            continue
        used_rows += len(rows) * (rows != latest)
        used_columns.update(columns[: MOST_COLUMNS + 1])
        latest, corner = rows, (rows[-1], columns[-1])
        lowest = max(lowest, corner)
        rightmost = corner if corner[1] > rightmost[1] else rightmost
    return lowest, rightmost, (used_rows, len(used_columns))


def _in_xlsx(xml: bytes) -> Iterator[Block]:
    number = 0
    for line in pieces(xml, rb"<(?:\w+:)?row[\s>/]"):
        columns: Sequence[int]
        if cells := _XLSX_PLACED.findall(line):
            number, columns = int(cells[-1][1]), sorted([column_number(letters) for letters, _ in cells])
        else:
            # Cells and rows need not give their place, and then follow one another.
            number, columns = int(attribute(line, "r") or number + 1), range(len(_XLSX_ANY.findall(line)))
        yield range(number - 1, number), columns


def _in_ods(xml: bytes) -> Iterator[Block]:
    return ((rows, columns) for rows, columns, _ in ods_cells(xml))


def _in_xls(data: bytes) -> Iterator[Block]:
    for kind, body in xls_records(data):
        if (kind in _XLS_VALUES or kind == _XLS_RUN_OF_NUMBERS) and len(body) >= 6:
            row, column = struct.unpack_from("<HH", body)
            yield range(row, row + 1), range(column, column + (1 if kind in _XLS_VALUES else len(body) // 6 - 1))


def _cell_name(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(65 + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"
