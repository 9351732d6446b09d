"""Cells whose formula failed. The workbook reader gives them as blank, which would hide them."""

import re
import struct
from itertools import product

from engine.case.reading.workbook_parts import Format, attribute, column_number, ods_cells, xls_records

Failed = dict[tuple[int, int], str]
"""The error that each cell shows, by row and column from 0."""

_NO_VALUE = "#NO SAVED VALUE!"
_XLSX_CELL = re.compile(rb"<c ([^<>]*[^/<>])>(<f\b[^<>]*/>|<f\b[^<>]*>[^<]*</f>)?(?:<v ?/>|<v>([^<]*)</v>)?</c>")
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def failed_cells(format: Format, sheet: bytes) -> Failed:
    return {"xlsx": _in_xlsx, "ods": _in_ods, "xls": _in_xls}[format](sheet)


def _in_xlsx(xml: bytes) -> Failed:
    failed: Failed = {}
    if b't="e"' not in xml and b"</f>" not in xml:
        return failed
    for cell in _XLSX_CELL.finditer(xml):
        tag, formula, value = cell.groups()
        is_failed = b't="e"' in tag or (formula and not value and b't="str"' not in tag)
        if is_failed and (place := re.fullmatch(r"([A-Z]+)(\d+)", attribute(tag, "r"))):
            failed[int(place[2]) - 1, column_number(place[1].encode())] = value.decode() if value else _NO_VALUE
    return failed


def _in_ods(xml: bytes) -> Failed:
    failed: Failed = {}
    if b'value-type="error"' not in xml:
        return failed
    for rows, columns, cell in ods_cells(xml):
        if b'value-type="error"' in cell:
            shown = re.search(rb"<text:p>([^<]*)", cell)
            failed |= dict.fromkeys(product(rows, columns), shown[1].decode() if shown else "#VALUE!")
    return failed


def _in_xls(data: bytes) -> Failed:
    failed: Failed = {}
    for kind, body in xls_records(data):
        constant = kind == 0x0205 and body[7:8] == b"\x01"
        if constant or (kind == 0x0006 and body[6:7] == b"\x02" and body[12:14] == b"\xff\xff"):
            failed[struct.unpack_from("<HH", body)] = _XLS_ERRORS.get(body[6 if constant else 8], "#VALUE!")
    return failed
