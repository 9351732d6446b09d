"""Text files to grids: their encoding, then CSV and its relatives, or GeoJSON."""

import codecs
import csv
import io
import json
import re
import sys
from itertools import islice
from statistics import multimode
from typing import Any

from engine.case.reading.files.grid import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_LINES,
    TOO_MANY_COLUMNS,
    TOO_MANY_ROWS,
    FileFault,
    Grid,
    Row,
    as_cell,
    clean_text,
)
from engine.case.reading.layout.header import HEADER_SEARCH_ROWS, known_headers
from engine.case.words import quoted

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WIDE = ["utf_16", "utf_16_be", "utf_16_le", "utf_32", "utf_32_be", "utf_32_le"]
_TURKISH_LETTERS = re.compile(rb"[\xd0\xdd\xde\xf0\xfd\xfe]")
_NOT_TEXT = "This is not a spreadsheet or a text table. Save it as XLSX or as CSV UTF-8."

_POSITION = ("latitude", "longitude")

# On a tie the first wins: commas are the likeliest to be part of a name or a number.
SEPARATORS = "\t;|¬,"


def _decode(data: bytes) -> tuple[str, tuple[str, ...]]:
    """Return the text, and a remark if its encoding had to be guessed."""
    if wide := _wide_encoding(data):
        try:
            return data.decode(wide), ()
        except UnicodeDecodeError:
            raise FileFault(_NOT_TEXT) from None
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00")
    if data.count(0) > len(data) / 50 or data.startswith(b"%PDF"):
        raise FileFault(_NOT_TEXT)
    try:
        return data.decode("utf-8"), ()
    except UnicodeDecodeError:
        return _decode_legacy(data)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: digits and Latin letters leave every other byte zero.
    even, odd = data[0:2000:2], data[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 20:
            return encoding
    return None


def _decode_legacy(data: bytes) -> tuple[str, tuple[str, ...]]:
    lines = data.splitlines(keepends=True)
    # Files that were pasted together keep their UTF-8 lines.
    texts = [line.decode("utf-8", "replace") for line in lines]
    legacy = [i for i, text in enumerate(texts) if "\ufffd" in text]
    if all(_accents(texts[i]) > texts[i].count("\ufffd") for i in legacy):
        remark = f"Line {legacy[0] + 1} has a damaged character, shown as \ufffd. Retype it if it matters."
        return "".join(texts), (remark,)
    encoding = _code_page(b"".join(lines[i] for i in legacy[:2000]))
    for i in legacy:
        texts[i] = lines[i].decode(encoding, "replace")
    word = re.search(r"\b\w{0,30}[^\W\x00-\x7f]\w*", "".join(texts[i] for i in legacy[:200]))
    example = f", which gives {quoted(word[0])}" if word else ""
    remark = f"The file is not UTF-8, so it was read as {encoding}{example}."
    return "".join(texts), (f"{remark} If letters look wrong, save it as CSV UTF-8.",)


def _accents(text: str) -> int:
    """Count the letters beyond ASCII that were valid UTF-8, which a code page seldom gives by chance."""
    return sum(character > "\x7f" and character != "\ufffd" for character in text)


def _code_page(data: bytes) -> str:
    """Statistical detection is unreliable on a few accented names, so it is kept for other alphabets."""
    high = sum(byte > 127 for byte in data)
    in_runs = sum(len(run) for run in re.findall(rb"[\x80-\xff]{4,}", data) if len(set(run)) > 2)
    if in_runs > high / 2:
        from charset_normalizer import from_bytes

        # Wide encodings are ruled out by now, and would swallow the commas and the line's end.
        if best := from_bytes(data, cp_exclusion=_WIDE).best():
            return best.encoding
    return "cp1254" if _TURKISH_LETTERS.search(data) else "cp1252"


def _is_geojson(text: str) -> bool:
    return bool(re.match(r"\s*\{", text) and re.search(r'"type"\s*:\s*"Feature(Collection)?"', text))


def _read_geojson(name: str, text: str, remarks: tuple[str, ...]) -> Grid:
    try:
        document = json.loads(text)
        features = document.get("features", [document])
        records = [_feature_cells(feature) for feature in features]
        others = sum(bool(feature.get("geometry")) and not _point(feature) for feature in features)
    except (ValueError, TypeError, AttributeError, LookupError, RecursionError):
        raise FileFault("The GeoJSON is damaged or cut short. Export it again.") from None
    if document.get("crs") and not re.search("CRS84|4326|4258|4269|4283|4674", str(document["crs"])):
        raise FileFault("The GeoJSON is not in latitude and longitude. Export it as WGS 84 (EPSG:4326).")
    if others:
        remarks += (f"Features that are not single points give no position: {others:,}.",)
    header = tuple(dict.fromkeys([*_POSITION, *(key for record in records for key in record)]))
    if len(header) * len(records) > MOST_CELLS:
        raise FileFault(f"The features make a table of over {MOST_CELLS:,} cells. Export fewer properties.")
    rows = (tuple(as_cell(record.get(key)) for key in header) for record in records)
    return Grid(name, (tuple(map(as_cell, header)), *rows), remarks=remarks)


def _feature_cells(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties") or {}
    record = {key.lower() if key.lower() in ("id", *_POSITION) else key: value for key, value in properties.items()}
    if "id" in feature:
        record.setdefault("id", feature["id"])
    if point := _point(feature):
        record.update(longitude=point[0], latitude=point[1])
    return record


def _point(feature: dict[str, Any]) -> list[float] | None:
    geometry = feature.get("geometry") or {}
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind == "MultiPoint" and coordinates and len(coordinates) == 1:
        return coordinates[0]
    return coordinates if kind == "Point" else None


def read_delimited(name: str, data: bytes) -> Grid:
    """Read CSV, its relatives or GeoJSON into a grid. Raises FileFault."""
    text, remarks = _decode(data)
    text = clean_text(text)
    if _is_geojson(text):
        return _read_geojson(name, text, remarks)
    if max(text.count("\n"), text.count("\r")) > 2 * MOST_LINES or _filled_lines(text) > MOST_LINES:
        raise FileFault(f"The file {TOO_MANY_ROWS}")
    if re.match(r'\s*(<[?!a-zA-Z]|\{\s*"|\[\s*[{\[])', text):
        raise FileFault("This is a web page, XML or JSON, not a table. Save it as XLSX or as CSV UTF-8.")
    # Excel hides this line, so it does not count as a row.
    if declared := re.match(r'"?sep=([^"\r\n])"?[^\r\n]*(\r\n|\r|\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(SEPARATORS, key=lambda candidate: _separator_score(text[:100_000], candidate))
    return Grid(name, _rows(text, separator), separator=separator, remarks=remarks)


def _filled_lines(text: str) -> int:
    return sum(map(bool, text.splitlines()))


def _separator_score(text: str, separator: str) -> tuple[int, int]:
    """Count the known headers that a separator reveals, and the rows that it splits."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows = [tuple(row) for row in islice(filter(None, reader), HEADER_SEARCH_ROWS) if len(row) > 1]
    usual = max(multimode(map(len, rows)), default=0)
    # One known word in a row of another width is more likely a title with a comma in it.
    counts = [count for row in rows if (count := known_headers(row)) > 1 or len(row) == usual]
    return max(counts, default=0), len(rows)


def _rows(text: str, separator: str) -> tuple[Row, ...]:
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    start = 0
    try:
        for row in reader:
            if reader.line_num > start + 1:
                # A stray quotation mark would swallow the rows below it without a sign.
                list(csv.reader(lines[start : reader.line_num], reader.dialect, strict=True))
            start = reader.line_num
            if len(row) > MOST_COLUMNS:
                # Excel writes a separator for every cell that was ever formatted.
                if any(row[MOST_COLUMNS:]):
                    raise FileFault(f"Row {len(rows) + 1} {TOO_MANY_COLUMNS}")
                del row[MOST_COLUMNS:]
            rows.append(tuple(map(_cell, row)) if any(row) else ())
    except csv.Error:
        fix = "Close it or remove it."
        raise FileFault(f'Row {len(rows) + 1} opens a quotation mark (") that does not close. {fix}') from None
    return tuple(rows)


def _cell(text: str) -> str:
    # A long history repeats its sites and dates, which then share their memory.
    text = sys.intern(text.strip())
    # Exports write ="007" to stop Excel from dropping the zeros.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text
