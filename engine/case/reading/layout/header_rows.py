"""Headers that take two or three rows, rows of HXL tags, and merged cells, made plain without moving any row."""

import re
from dataclasses import replace
from itertools import islice, pairwise

from engine.case.reading.files.grid import Cell, Grid, Row, filled, text_of
from engine.case.reading.layout.header import HEADER_SEARCH_ROWS, is_derived, known_headers
from engine.case.reading.layout.headings import LEVELS, is_heading
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import TABLES

_HXL_TAG = re.compile(r"#[a-z][a-z0-9_]*(\s*\+[a-z][a-z0-9_]*)*", re.IGNORECASE)
_HXL_COLUMNS = {
    "latitude": r"#geo.*\+lat", "longitude": r"#geo.*\+lon", "date": r"#date$", "id": r"#loc.*\+(code|id)",
    "name": r"#loc(.*\+name|$)", "product": r"#item(.*\+name|$)", "beds": r"#.*\+beds$",
}  # fmt: skip
_FIGURE = re.compile(r"-?(?!0\d)\d[\d.,]*")
_YEAR = re.compile(r"(19|20)\d\d")
_AMOUNTS = ("units", "demand", "demand_sd", "reserve", "size", "weekly_supply", "count")


def flatten_header(grid: Grid) -> Grid:
    """Return the grid with its header in one row. The header's other rows become blank."""
    top = list(islice((at for at, row in enumerate(grid.rows) if filled(row)), HEADER_SEARCH_ROWS))
    changes: dict[int, Row] = {}
    if (tags := next((at for at in top if _is_hxl(grid.rows[at])), None)) is not None:
        has_header = tags - 1 in top and filled(grid.rows[tags - 1]) > 1
        header = _tagged(grid.rows[tags - 1] if has_header else (), grid.rows[tags])
        changes = {tags: (), tags - has_header: header}
    elif (first := next((place for place, at in enumerate(top) if _is_data(grid.rows[at])), 0)) > 1:
        *above, last = top[:first][-3:]
        header = grid.rows[last]
        for at in reversed(above):
            if not (joined := _joined(grid, at, header)):
                break
            header = joined
            changes |= {at: (), last: header}
    if not changes:
        return grid
    return replace(grid, rows=tuple(changes.get(at, row) for at, row in enumerate(grid.rows)))


def _is_hxl(row: Row) -> bool:
    return filled(row) > 1 and all(_HXL_TAG.fullmatch(text_of(cell)) for cell in row if cell != "")


def _tagged(header: Row, tags: Row) -> Row:
    """Name a column by its HXL tag where its own header is missing or unknown."""
    names: list[Cell] = []
    for text, tag in zip(_padded(header, len(tags)), _padded(tags, len(header)), strict=True):
        meant = next((name for name, pattern in _HXL_COLUMNS.items() if re.match(pattern, text_of(tag).lower())), "")
        is_known = known_headers((text,)) or meant in (*header, *names)
        names.append(text if text and is_known else meant or text or text_of(tag).split("+")[-1].lstrip("#"))
    return tuple(names)


def _padded(row: Row, width: int) -> Row:
    return (*row, *[""] * (width - len(row)))


def _is_data(row: Row) -> bool:
    """A row of years or of the days of a month is a header, although it holds figures."""
    figures = [text for text in map(text_of, row) if _FIGURE.fullmatch(text) and not _YEAR.fullmatch(text)]
    return bool(figures) and filled(row) > 1 and figures[:7] != list("1234567")


def _joined(grid: Grid, at: int, lower: Row) -> Row | None:
    """Join the row at this index to the header below it, or return None if it is a title or the header itself."""
    width = max(len(lower), len(grid.rows[at]))
    upper, below = (list(map(text_of, _padded(row, width))) for row in (grid.rows[at], lower))
    if _is_data(grid.rows[at]) or _is_data(lower) or not any(upper[1:]) or filled(lower) < 2:
        return None
    spread = upper.copy()
    for place in range(1, width):
        spread[place] = upper[place] or spread[place - 1]
    for top, left, _, right in grid.merged:
        if top == at and right > left:
            # A merged label ends where its cell does.
            end = next((place for place in range(right + 1, width) if upper[place]), width)
            spread[right + 1 : end] = [""] * (end - right - 1)
    spans = {
        one
        for (one, text), (other, also) in pairwise(zip(spread, below, strict=True))
        if one == other and text and also
    }
    repeated = {text for text in below if text and below.count(text) > 1}
    # Each of these is needed to tell its column from the others.
    needed = [
        bool(over and text)
        and (text in repeated or is_heading(text) or (is_heading(over) and not known_headers((text,))))
        for over, text in zip(spread, below, strict=True)
    ]
    names = [
        LEVELS.join((over, text)) if need or (text and is_derived(over) and any(needed)) else text or own
        for own, over, text, need in zip(upper, spread, below, needed, strict=True)
    ]
    # Under a row of products, "units, units" is a header, while "-, -" may be a hospital that orders nothing.
    repeats_header = known_headers(tuple(repeated)) and all(map(is_heading, filter(None, upper[1:])))
    tells_apart = len(set(names)) > len(set(below)) and repeated and (spans - {""} or repeats_header)
    has_headings = any(need and is_heading(over) for need, over in zip(needed, spread, strict=True)) and spans - {""}
    has_tall_cells = any(top == at < bottom for top, _, bottom, _ in grid.merged)
    fills_gaps = known_headers(tuple(names)) > max(known_headers(lower), known_headers(grid.rows[at]))
    return tuple(names) if tells_apart or has_headings or (spans - {""} and (has_tall_cells or fills_gaps)) else None


def with_merged_cells(sheet: Sheet) -> Sheet:
    """Repeat a label that is merged down several rows in each of them. An amount counts once, so it is not repeated."""
    if not sheet.grid.merged or sheet.table is None or TABLES[sheet.table].layout == "settings":
        return sheet
    rows, names = dict(sheet.rows), {at: name for name, at in sheet.mapping.items()}
    for top, left, bottom, _ in sheet.grid.merged:
        label: Cell = rows[top + 1][left] if left < len(rows.get(top + 1, ())) else ""
        is_figure = _FIGURE.fullmatch(text_of(label)) and not _YEAR.fullmatch(text_of(label))
        if label == "" or names.get(left) in _AMOUNTS or (left not in names and is_figure):
            continue
        for number in range(top + 2, min(bottom + 1, len(sheet.grid.rows)) + 1):
            if number in rows:
                rows[number] = (*rows[number][:left], label, *rows[number][left + 1 :])
    return replace(sheet, rows=rows)
