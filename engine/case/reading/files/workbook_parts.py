"""A workbook's sheets as they are stored, for what the workbook reader does not tell."""

import html
import io
import re
import struct
import zipfile
from collections.abc import Iterator
from functools import cache, partial, reduce
from typing import Literal

Format = Literal["xlsx", "ods", "xls"]

_XLS_START, _XLS_END, _XLS_SHEET_NAME = 0x0809, 0x000A, 0x0085
_XLS_ROW, _XLS_HIDDEN = 0x0208, 0x20
_CHUNK_BYTES = 4_000_000
_ROW_NUMBER = re.compile(rb"""\sr=["'](\d+)""")
_HIDDEN = re.compile(rb"""\shidden=["'](?:1|true)|:visibility=["'](?:collapse|filter)""")
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell")


def stored_sheets(data: bytes) -> Iterator[tuple[str, Format, bytes]]:
    """Yield the name, the format and the stored bytes of each sheet of a workbook."""
    if not data.startswith(b"PK"):
        yield from ((name, "xls", part) for name, part in _xls_sheets(data))
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            tables = pieces(archive.read("content.xml"), rb"<table:table\s")
            yield from ((attribute(table, "name"), "ods", table) for table in tables)
        else:
            yield from ((name, "xlsx", archive.read(path)) for name, path in _xlsx_paths(archive))


def large_sheets(data: bytes) -> Iterator[tuple[str, Iterator[bytes]]]:
    """Yield the name of each large sheet of an XLSX file, and its XML in chunks that are unpacked on demand."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name, path in _xlsx_paths(archive):
            if archive.getinfo(path).file_size > _CHUNK_BYTES:
                with archive.open(path) as stream:
                    yield name, iter(partial(stream.read, _CHUNK_BYTES), b"")


def hidden_rows(format: Format, sheet: bytes) -> list[range]:
    """Return the runs of rows, counting from 0, that a stored sheet hides or filters out."""
    if format == "xls":
        records = (body for kind, body in xls_records(sheet) if kind == _XLS_ROW and len(body) > 12)
        numbers = [int.from_bytes(body[:2], "little") for body in records if body[12] & _XLS_HIDDEN]
        return [range(number, number + 1) for number in numbers]
    if (b"table:visibility=" if format == "ods" else b"hidden=") not in sheet:
        return []
    hidden, rows = [], range(0)
    for tag in re.findall(rb"<(?:table:table-row|(?:\w+:)?row)(?:\s[^<>]*)?/?>", sheet):
        start = int(place[1]) - 1 if (place := _ROW_NUMBER.search(tag)) else rows.stop
        rows = range(start, start + _repeats(tag, "rows"))
        if _HIDDEN.search(tag):
            hidden.append(rows)
    return hidden


def hidden_columns(sheet: bytes) -> list[range]:
    """Return the runs of columns, counting from 0, that a stored XLSX sheet hides."""
    tags = re.findall(rb"<(?:\w+:)?col\s[^<>]*>", sheet[: max(sheet.find(b"sheetData"), 0)])
    return [range(int(attribute(t, "min") or 1) - 1, int(attribute(t, "max") or 0)) for t in tags if _HIDDEN.search(t)]


def merged_in_ods(table: bytes) -> list[tuple[int, int, int, int]]:
    """Return the top row, left column, bottom row and right column of each merged cell, counting from 0."""
    merged = []
    for rows, columns, cell in ods_cells(table) if b"-spanned" in table else ():
        down, along = (int(attribute(cell, f"number-{what}-spanned") or 1) for what in ("rows", "columns"))
        if down * along > 1:
            merged.append((rows.start, columns.start, rows.start + down - 1, columns.start + along - 1))
    return merged


def pieces(xml: bytes, opening: bytes) -> Iterator[bytes]:
    """Yield the XML from each match of `opening` to the next. It is lazy, since a sheet may have a million rows."""
    start = None
    for match in re.finditer(opening, xml):
        if start is not None:
            yield xml[start : match.start()]
        start = match.start()
    if start is not None:
        yield xml[start:]


def attribute(xml: bytes, name: str) -> str:
    """Return an attribute of the first tag in the XML, or "" if it has none of that name."""
    match = _attribute_pattern(name).match(xml)
    return html.unescape(match[2].decode()) if match else ""


@cache
def _attribute_pattern(name: str) -> re.Pattern[bytes]:
    return re.compile(rb"""(?:(?:[^>"']|"[^"]*"|'[^']*')*?[\s:])??""" + name.encode() + rb"""=(["'])(.*?)\1""")


@cache
def column_number(letters: bytes) -> int:
    """Return the position of a spreadsheet column from its letters: A is 0."""
    return reduce(lambda total, letter: 26 * total + letter - 64, letters.upper(), 0) - 1


def ods_cells(table: bytes) -> Iterator[tuple[range, range, bytes]]:
    """Yield the rows, columns and markup of each cell with a value. One stored cell may stand for a block."""
    row = 0
    for line in pieces(table, rb"<table:table-row[\s>/]"):
        start, *cells = _ODS_CELL.split(line)
        rows, column = range(row, row + _repeats(start, "rows")), 0
        for cell in cells:
            columns = range(column, column + _repeats(cell, "columns"))
            if b"value-type=" in cell or b":formula=" in cell:
                yield rows, columns, cell
            column = columns.stop
        row = rows.stop


def _repeats(xml: bytes, what: str) -> int:
    return int(attribute(xml, f"number-{what}-repeated") or 1) if b"-repeated" in xml else 1


def xls_records(data: bytes, at: int = 0) -> Iterator[tuple[int, bytes]]:
    """Yield the type code and the body of each binary record of an XLS file, from an offset."""
    while 0 <= at <= len(data) - 4:
        kind, size = struct.unpack_from("<HH", data, at)
        yield kind, data[at + 4 : at + 4 + size]
        at += 4 + size


def _xls_sheets(data: bytes) -> Iterator[tuple[str, bytes]]:
    """Yield each sheet's name and bytes. This assumes one unbroken stream, as in a file that was saved whole."""
    start = at = first = data.find(b"\x09\x08\x10\x00\x00\x06\x05\x00")
    names, depth = {}, 0
    for kind, body in xls_records(data, first):
        if depth == 0 and kind != _XLS_START:
            return
        at += 4 + len(body)
        depth += (kind == _XLS_START) - (kind == _XLS_END)
        if kind == _XLS_SHEET_NAME and len(body) > 8:
            name = body[8:].decode("utf-16-le" if body[7] & 1 else "latin-1", "replace")
            names[first + int.from_bytes(body[:4], "little")] = name
        if depth == 0:
            if start in names:
                yield names[start], data[start:at]
            start = at


def _xlsx_paths(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    names = set(archive.namelist())
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= names:
        return
    links = pieces(archive.read("xl/_rels/workbook.xml.rels"), rb"<(?:\w+:)?Relationship\s")
    targets = {attribute(link, "Id"): attribute(link, "Target") for link in links}
    for tag in pieces(archive.read("xl/workbook.xml"), rb"<(?:\w+:)?sheet\s"):
        path = "xl/" + targets.get(attribute(tag, "id"), "").removeprefix("/").removeprefix("xl/")
        if path in names:
            yield attribute(tag, "name"), path
