"""XLSX, XLS and ODS files to grids, with their failed formulas and within the limits on size."""

import io
import re
import struct
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from engine.case.reading.files.grid import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_LINES,
    MOST_UNPACKED_BYTES,
    TOO_MANY_COLUMNS,
    TOO_MANY_ROWS,
    FileFault,
    Grid,
    Row,
    as_cell,
    filled,
)
from engine.case.reading.files.workbook_parts import (
    Format,
    attribute,
    column_number,
    hidden_columns,
    hidden_rows,
    large_sheets,
    merged_in_ods,
    ods_cells,
    pieces,
    stored_sheets,
    xls_records,
)
from engine.case.words import listed

Block = tuple[range, Sequence[int]]
"""Rows, and the columns in rising order that hold a value in each of them. Both count from 0."""

# A span of this many cells costs little, however empty it is.
_SMALL_SPAN = 1_000_000
_MOST_SPAN_FOR_A_USED_CELL = 10
# A cell that is only formatted has no content, and the reader passes over it.
_XLSX_CONTENT = rb"[^<>]*(?<!/)>\s*<(?!/)"
_XLSX_PLACED = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)??r=["']([A-Za-z]{1,7})(\d+)""" + _XLSX_CONTENT)
_XLSX_ANY = re.compile(rb"<(?:\w+:)?c\b" + _XLSX_CONTENT)
_LAST_BYTES = 50_000
_XLS_VALUES = {0x0006, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E}
_XLS_RUN_OF_NUMBERS = 0x00BD

Failed = dict[tuple[int, int], str]
"""The error that each cell shows, by row and column from 0."""

_NO_VALUE = "#NO SAVED VALUE!"
_XLSX_CELL = re.compile(
    rb"<(?:\w+:)?c\s([^<>]*[^/<>])>\s*(<(?:\w+:)?f\b(?:[^<>]*/>|[^<>]*>[^<]*</(?:\w+:)?f>))?\s*"
    rb"(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v>([^<]*)</(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def _check_extent(tab: str, format: Format, sheet: bytes) -> None:
    """Raise FileFault for a cell far from the table, or a table past the limits."""
    lowest, rightmost, used = _measured(
        {"xlsx": _extent_of_xlsx, "ods": _extent_of_ods, "xls": _extent_of_xls}[format](sheet)
    )
    height, width = lowest[0] + 1, rightmost[1] + 1
    is_sparse = height * width > max(_SMALL_SPAN, _MOST_SPAN_FOR_A_USED_CELL * used[0] * used[1])
    if is_sparse or height > MOST_LINES >= used[0] or width > MOST_COLUMNS >= used[1]:
        outlier = _cell_name(*(lowest if height * used[1] >= width * used[0] else rightmost))
        fix = "Clear it, and any others outside the table."
        raise FileFault(f"Sheet {tab} has a value in cell {outlier}, far from the rest. {fix}")
    _check_size(tab, height, width)


def _check_size(tab: str, height: int, width: int) -> None:
    if height > MOST_LINES:
        raise FileFault(f"Sheet {tab} {TOO_MANY_ROWS}")
    if width > MOST_COLUMNS:
        raise FileFault(f"Sheet {tab} {TOO_MANY_COLUMNS}")
    if height * width > MOST_CELLS:
        span = f"over {MOST_CELLS:,} cells, up to {_cell_name(height - 1, width - 1)}"
        raise FileFault(f"Sheet {tab} spans {span}. Remove the columns that are not needed.")


def _check_large_sheet(tab: str, chunks: Iterable[bytes]) -> None:
    """Refuse an XLSX sheet as soon as it is seen to pass the limit on cells, without holding it in memory.

    Only the last cells of each chunk and those to the right of all before them are looked at, which is quick.
    """
    height = width = cells = 0
    for chunk in chunks:
        places = re.findall(_right_of(width) + _XLSX_CONTENT, chunk) + _XLSX_PLACED.findall(chunk[-_LAST_BYTES:])
        height = max([height, *(int(row) for _, row in places)])
        width = max([width, *(column_number(letters) + 1 for letters, _ in places)])
        # Cells need not give their place, and then can only be counted.
        cells += 0 if places else chunk.count(b"</c>") + chunk.count(b"</x:c>")
        if max(height * width, cells) > MOST_CELLS:
            corner = f", up to {_cell_name(height - 1, width - 1)}" if places else ""
            fix = "Remove the columns that are not needed, and clear any cell outside the table."
            raise FileFault(f"Sheet {tab} spans over {MOST_CELLS:,} cells{corner}. {fix}")


def _right_of(width: int) -> bytes:
    """Return a pattern for the place of a cell beyond the first `width` columns: longer letters, or later ones."""
    last = _cell_name(0, width - 1).removesuffix("1")
    later = [f"{last[:at]}[{chr(ord(c) + 1)}-Z][A-Z]{{{len(last) - at - 1}}}" for at, c in enumerate(last) if c < "Z"]
    return rf' r="({"|".join([*later, f"[A-Z]{{{len(last) + 1},7}}"])})(\d+)'.encode()


def _measured(blocks: Iterable[Block]) -> tuple[tuple[int, int], tuple[int, int], tuple[int, int]]:
    """Return the lowest cell, the rightmost cell, and how many rows and columns hold anything."""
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
        if used_rows * len(used_columns) > MOST_CELLS:
            break
    return lowest, rightmost, (used_rows, len(used_columns))


def _extent_of_xlsx(xml: bytes) -> Iterator[Block]:
    number = 0
    for line in pieces(xml, rb"<(?:\w+:)?row[\s>/]"):
        columns: Sequence[int]
        if cells := _XLSX_PLACED.findall(line):
            number, columns = int(cells[-1][1]), sorted([column_number(letters) for letters, _ in cells])
        else:
            # Cells and rows need not give their place, and then follow one another.
            number, columns = int(attribute(line, "r") or number + 1), range(len(_XLSX_ANY.findall(line)))
        yield range(number - 1, number), columns


def _extent_of_ods(xml: bytes) -> Iterator[Block]:
    return ((rows, columns) for rows, columns, _ in ods_cells(xml))


def _extent_of_xls(data: bytes) -> Iterator[Block]:
    for kind, body in xls_records(data):
        if (kind in _XLS_VALUES or kind == _XLS_RUN_OF_NUMBERS) and len(body) >= 6:
            row, column = struct.unpack_from("<HH", body)
            yield range(row, row + 1), range(column, column + (1 if kind in _XLS_VALUES else len(body) // 6 - 1))


def _cell_name(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(65 + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def _failed_cells(format: Format, sheet: bytes) -> Failed:
    return {"xlsx": _failed_in_xlsx, "ods": _failed_in_ods, "xls": _failed_in_xls}[format](sheet)


def _failed_in_xlsx(xml: bytes) -> Failed:
    failed: Failed = {}
    xml = xml.replace(b"t='e'", b't="e"').replace(b"t='str'", b't="str"')
    if not any(sign in xml for sign in (b't="e"', b"</f>", b":f>")):
        return failed
    for cell in _XLSX_CELL.finditer(xml):
        tag, formula, value = cell.groups()
        is_failed = b't="e"' in tag or (formula and not value and b't="str"' not in tag)
        if is_failed and (place := re.fullmatch(r"([A-Z]+)(\d+)", attribute(tag, "r"))):
            failed[int(place[2]) - 1, column_number(place[1].encode())] = value.decode() if value else _NO_VALUE
    return failed


def _failed_in_ods(xml: bytes) -> Failed:
    failed: Failed = {}
    if b'value-type="error"' not in xml:
        return failed
    for rows, columns, cell in ods_cells(xml):
        if b'value-type="error"' in cell:
            shown = re.search(rb"<text:p>([^<]*)", cell)
            failed |= dict.fromkeys(product(rows, columns), shown[1].decode() if shown else "#VALUE!")
    return failed


def _failed_in_xls(data: bytes) -> Failed:
    failed: Failed = {}
    for kind, body in xls_records(data):
        constant = kind == 0x0205 and body[7:8] == b"\x01"
        if constant or (kind == 0x0006 and body[6:7] == b"\x02" and body[12:14] == b"\xff\xff"):
            failed[struct.unpack_from("<HH", body)] = _XLS_ERRORS.get(body[6 if constant else 8], "#VALUE!")
    return failed


def read_workbook(name: str, data: bytes) -> list[Grid]:
    """Return a grid for each worksheet that has cells. Raises FileFault."""
    try:
        _check_unpacked_size(data)
        return _grids(name, data)
    except (FileFault, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as fault:  # a panic in calamine's native code is not an Exception
        fix = "Open it in a spreadsheet and save it again as XLSX, with no password."
        raise FileFault(f"This is not a workbook, or it is damaged or locked. {fix}") from fault


def _check_unpacked_size(data: bytes) -> None:
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
                limit = f"{MOST_UNPACKED_BYTES // 10**6} MB"
                raise FileFault(f"The workbook unpacks to over {limit}. Keep only the sheets of the case.")


def _grids(name: str, data: bytes) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    inspected = _inspected(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    grids = []
    for tab in book.sheets_metadata:
        if tab.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(tab.name)
        if sheet.end is None:
            continue
        # The size is checked again, in case the stored sheets could not be inspected.
        _check_size(tab.name, sheet.end[0] + 1, sheet.end[1] + 1)
        rows = [
            tuple(["" if cell == "" else as_cell(cell) for cell in row])
            for row in sheet.to_python(skip_empty_area=False)
        ]
        stored = inspected.get(tab.name, _Stored({}, [], [], []))
        merged = (*stored.merged, *((*first, *last) for first, last in sheet.merged_cell_ranges or ()))
        grid = Grid(name, _with_failed(rows, stored.failed), tab=tab.name, merged=merged)
        grids.append(_with_hidden(replace(grid, hidden=tab.visible != SheetVisibleEnum.Visible), stored))
    return grids


class _Stored(NamedTuple):
    """What a stored sheet says that the workbook reader does not tell."""

    failed: Failed
    hidden_rows: list[range]
    hidden_columns: list[range]
    merged: list[tuple[int, int, int, int]]


def _inspected(data: bytes) -> dict[str, _Stored]:
    """Check that each sheet is safe to load, and return what else it holds, by sheet name."""
    for tab, chunks in large_sheets(data):
        _check_large_sheet(tab, chunks)
    inspected = {}
    for tab, format, sheet in stored_sheets(data):
        _check_extent(tab, format, sheet)
        merged = merged_in_ods(sheet) if format == "ods" else []
        inspected[tab] = _Stored(
            _failed_cells(format, sheet), hidden_rows(format, sheet), hidden_columns(sheet), merged
        )
    return inspected


def _with_hidden(grid: Grid, stored: _Stored) -> Grid:
    """Mark the hidden rows that hold anything, and remark on such columns."""
    height, width = range(len(grid.rows)), range(len(grid.rows[0]))
    rows = frozenset(
        at + 1 for run in stored.hidden_rows for at in height[run.start : run.stop] if filled(grid.rows[at])
    )
    columns = [at for run in stored.hidden_columns for at in width[run.start : run.stop]]
    letters = [_cell_name(0, at).removesuffix("1") for at in columns if any(row[at] != "" for row in grid.rows)]
    remark = f"Hidden columns of {grid.source} were read like the others: {listed(letters)}."
    return replace(grid, hidden_rows=rows, remarks=(remark,) if letters else ())


def _with_failed(rows: list[Row], failed: Failed) -> tuple[Row, ...]:
    for (row, column), shown in failed.items():
        if row < len(rows) and rows[row][column : column + 1] == ("",):
            rows[row] = (*rows[row][:column], shown, *rows[row][column + 1 :])
    return tuple(rows)
