"""CSV, TSV and their relatives."""

import csv
import io
import re
import sys
from itertools import islice
from statistics import multimode

from engine.case.reading.encoding import decode
from engine.case.reading.geojson import is_geojson, read_geojson
from engine.case.reading.grid import FileFault, Grid, Row, clean_text
from engine.case.reading.header import HEADER_SEARCH_ROWS, known_headers
from engine.case.reading.limits import MOST_COLUMNS, MOST_LINES, TOO_MANY_COLUMNS, TOO_MANY_ROWS

# On a tie the first wins: commas are the likeliest to be part of a name or a number.
SEPARATORS = "\t;|¬,"


def read_delimited(name: str, data: bytes) -> Grid:
    text, remarks = decode(data)
    text = clean_text(text)
    if is_geojson(text):
        return read_geojson(name, text, remarks)
    if max(text.count("\n"), text.count("\r")) > 2 * MOST_LINES or _filled_lines(text) > MOST_LINES:
        raise FileFault(f"The file {TOO_MANY_ROWS}")
    if re.match(r'\s*(<[?!a-zA-Z]|\{\s*"|\[\s*[{\[])', text):
        raise FileFault("This is a web page, XML or JSON, not a table. Save it as XLSX or as CSV UTF-8.")
    # Excel hides this line, so it does not count as a row.
    if declared := re.match(r'"?sep=([^"\r\n])"?[^\r\n]*(\r\n|\r|\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(SEPARATORS, key=lambda candidate: _fit(text[:100_000], candidate))
    return Grid(name, _rows(text, separator), separator=separator, remarks=remarks)


def _filled_lines(text: str) -> int:
    return sum(map(bool, text.splitlines()))


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How many headers a separator brings to light, and how many rows it splits."""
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
