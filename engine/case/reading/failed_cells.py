"""Cells whose formula failed. The workbook reader gives them as blank, which would hide them."""

import html
import io
import re
import struct
import zipfile
from collections.abc import Iterator
from functools import reduce

Failed = dict[tuple[int, int], str]
"""The error that each cell shows, by row and column from 0."""

_NO_VALUE = "#NO SAVED VALUE!"
_XLSX_CELL = re.compile(rb"<c ([^<>]*[^/<>])>(<f\b[^<>]*/>|<f\b[^<>]*>[^<]*</f>)?(?:<v ?/>|<v>([^<]*)</v>)?</c>")
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def failed_cells(data: bytes, tabs: list[str]) -> dict[str, Failed]:
    """By sheet name."""
    if not data.startswith(b"PK"):
        return dict(zip(tabs, _in_xls(data), strict=False))
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            return dict(zip(tabs, _in_ods(archive.read("content.xml")), strict=False))
        return {tab: _in_xlsx(archive.read(path)) for tab, path in _xlsx_parts(archive)}


def _attribute(tag: bytes, name: str) -> str:
    match = re.search(rb"(?:^|[\s:])" + name.encode() + rb'="([^"]*)"', tag)
    return html.unescape(match[1].decode()) if match else ""


def _xlsx_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    names = set(archive.namelist())
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= names:
        return
    links = re.findall(rb"<Relationship [^<>]*>", archive.read("xl/_rels/workbook.xml.rels"))
    targets = {_attribute(link, "Id"): _attribute(link, "Target") for link in links}
    for tag in re.findall(rb"<sheet [^<>]*>", archive.read("xl/workbook.xml")):
        path = "xl/" + targets.get(_attribute(tag, "id"), "").removeprefix("/xl/")
        if path in names:
            yield _attribute(tag, "name"), path


def _in_xlsx(xml: bytes) -> Failed:
    failed: Failed = {}
    if b't="e"' not in xml and b"</f>" not in xml:
        return failed
    for cell in _XLSX_CELL.finditer(xml):
        tag, formula, value = cell.groups()
        is_failed = b't="e"' in tag or (formula and not value and b't="str"' not in tag)
        if is_failed and (place := re.fullmatch(r"([A-Z]+)(\d+)", _attribute(tag, "r"))):
            column = reduce(lambda total, letter: 26 * total + ord(letter) - 64, place[1], 0)
            failed[int(place[2]) - 1, column - 1] = value.decode() if value else _NO_VALUE
    return failed


def _in_ods(xml: bytes) -> Iterator[Failed]:
    if b'value-type="error"' not in xml:
        return
    for table in xml.split(b"<table:table ")[1:]:
        failed: Failed = {}
        row = 0
        for line in re.split(rb"<table:table-row(?=[ >/])", table)[1:]:
            start, *cells = re.split(rb"<table:(?:covered-)?table-cell", line)
            column = 0
            for cell in cells:
                if b'value-type="error"' in cell:
                    shown = re.search(rb"<text:p>([^<]*)", cell)
                    failed[row, column] = shown[1].decode() if shown else "#VALUE!"
                column += int(_attribute(cell, "number-columns-repeated") or 1)
            row += int(_attribute(start, "number-rows-repeated") or 1)
        yield failed


def _in_xls(data: bytes) -> list[Failed]:
    """Walks the records from the workbook's first. They lie in one piece in files saved whole."""
    sheets: list[Failed] = []
    at, depth = data.find(b"\x09\x08\x10\x00\x00\x06\x05\x00"), 0
    while 0 <= at <= len(data) - 4:
        kind, size = struct.unpack_from("<HH", data, at)
        body, at = data[at + 4 : at + 4 + size], at + 4 + size
        if depth == 0 and kind != 0x0809:
            break
        if depth == 0:
            sheets.append({})
        depth += (kind == 0x0809) - (kind == 0x000A)
        constant = kind == 0x0205 and body[7:8] == b"\x01"
        if constant or (kind == 0x0006 and body[6:7] == b"\x02" and body[12:14] == b"\xff\xff"):
            sheets[-1][struct.unpack_from("<HH", body)] = _XLS_ERRORS.get(body[6 if constant else 8], "#VALUE!")
    # The first part describes the workbook, and is no sheet.
    return sheets[1:]
