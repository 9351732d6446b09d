"""XLSX, XLS and ODS."""

import io
import zipfile

from engine.case.reading.extent import check_extent, check_size
from engine.case.reading.failed_cells import Failed, failed_cells
from engine.case.reading.grid import FileFault, Grid, Row, as_cell
from engine.case.reading.limits import MOST_UNPACKED_BYTES
from engine.case.reading.workbook_parts import stored_sheets

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_workbook(name: str, data: bytes) -> list[Grid]:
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
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    failed = _inspected(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    grids = []
    for tab in book.sheets_metadata:
        if tab.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(tab.name)
        if sheet.end is None:
            continue
        # Again, for a file whose stored sheets could not be followed.
        check_size(tab.name, sheet.end[0] + 1, sheet.end[1] + 1)
        rows = [
            tuple(["" if cell == "" else as_cell(cell) for cell in row])
            for row in sheet.to_python(skip_empty_area=False)
        ]
        grids.append(Grid(name, _with_failed(rows, failed.get(tab.name, {})), tab=tab.name))
    return grids


def _inspected(data: bytes) -> dict[str, Failed]:
    """The failed cells by sheet name, once each sheet is known to be safe to load."""
    failed = {}
    for tab, format, sheet in stored_sheets(data):
        check_extent(tab, format, sheet)
        failed[tab] = failed_cells(format, sheet)
    return failed


def _with_failed(rows: list[Row], failed: Failed) -> tuple[Row, ...]:
    for (row, column), shown in failed.items():
        if row < len(rows) and rows[row][column : column + 1] == ("",):
            rows[row] = (*rows[row][:column], shown, *rows[row][column + 1 :])
    return tuple(rows)
