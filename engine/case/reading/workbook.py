"""XLSX, XLS and ODS."""

import io
import zipfile

from engine.case.reading.failed_cells import Failed, failed_cells
from engine.case.reading.grid import FileFault, Grid, Row, as_cell
from engine.case.reading.limits import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_LINES,
    MOST_UNPACKED_BYTES,
    TOO_MANY_COLUMNS,
    TOO_MANY_ROWS,
)

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_TOO_WIDE = f"spans over {MOST_CELLS:,} cells. Clear those outside the table."


def read_workbook(name: str, data: bytes) -> list[Grid]:
    try:
        _check_unpacked_size(data)
        return _grids(name, data)
    except (FileFault, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as fault:  # a panic in calamine's native code is not an Exception
        if "Cell limit exceeded" in str(fault):
            raise FileFault(f"A sheet {_TOO_WIDE}") from fault
        fix = "Open it in a spreadsheet and save it again as XLSX, with no password."
        raise FileFault(f"This is not a workbook, or it is damaged or locked. {fix}") from fault


def _check_unpacked_size(data: bytes) -> None:
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
                limit = f"{MOST_UNPACKED_BYTES // 10**6} MB"
                raise FileFault(f"The workbook unpacks to over {limit}. Keep only the sheets of the case.")


def _grids(name: str, data: bytes) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    failed = failed_cells(data, book.sheet_names)
    grids = []
    for tab in book.sheets_metadata:
        if tab.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(tab.name)
        if sheet.end is None:
            continue
        if (sheet.end[0] + 1) * (sheet.end[1] + 1) > MOST_CELLS:
            raise FileFault(f"Sheet {tab.name} {_TOO_WIDE}")
        if sheet.end[0] >= MOST_LINES:
            raise FileFault(f"Sheet {tab.name} {TOO_MANY_ROWS}")
        if sheet.end[1] >= MOST_COLUMNS:
            raise FileFault(f"Sheet {tab.name} {TOO_MANY_COLUMNS}")
        # One stray cell far from the table brings millions of blanks, which need no cleaning.
        rows = [
            tuple(["" if cell == "" else as_cell(cell) for cell in row])
            for row in sheet.to_python(skip_empty_area=False)
        ]
        grids.append(Grid(name, _with_failed(rows, failed.get(tab.name, {})), tab=tab.name))
    return grids


def _with_failed(rows: list[Row], failed: Failed) -> tuple[Row, ...]:
    for (row, column), shown in failed.items():
        if row < len(rows) and rows[row][column : column + 1] == ("",):
            rows[row] = (*rows[row][:column], shown, *rows[row][column + 1 :])
    return tuple(rows)
