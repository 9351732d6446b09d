"""Edits to a sheet: single cells from an editor, and answers that change a whole table."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import Any

from engine.case.diagnostics import Diagnostic
from engine.case.fields import Field
from engine.case.reading.cells.numbers import readings
from engine.case.reading.cells.values import choice_of
from engine.case.reading.files.grid import Cell, as_cell, filled, text_of
from engine.case.reading.frame import EXTRAS, IGNORE
from engine.case.reading.layout.header import map_columns
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import TABLES
from engine.case.towns import town_at
from engine.case.words import quoted

ROW = "row"

NEW_CENTRE = "Blood centre"


def editor_columns(sheet: Sheet) -> dict[str, int | None]:
    """Return each editable column with its position, or None if the sheet lacks it."""
    if sheet.table is None or sheet.is_square:
        columns: dict[str, int | None] = {}
        for position, header in enumerate(sheet.header):
            columns[header if header not in (*columns, ROW, "") else f"column {position + 1}"] = position
        return columns
    if sheet.across:
        return {**sheet.mapping, **{sheet.header[at]: at for at in sheet.across if sheet.header[at] != ROW}}
    return {name: sheet.mapping.get(name) for name in TABLES[sheet.table].columns}


def editor_rows(sheet: Sheet) -> list[dict[str, Any]]:
    """Return each row as its number and the text of every editable column."""
    blank: list[Cell] = [""] * len(sheet.rows)
    columns = {name: blank if at is None else sheet.cells_at(at) for name, at in editor_columns(sheet).items()}
    return [
        {ROW: number} | {name: text_of(cells[i]) for name, cells in columns.items()}
        for i, number in enumerate(sheet.rows)
    ]


def with_rows(sheet: Sheet, edited: Iterable[Mapping[str, Any]]) -> Sheet:
    """Return the sheet with these rows only. A row with no known number is new, and cells not given are kept."""
    edited = list(edited)
    sheet = _with_columns(sheet, {name for row in edited for name, value in row.items() if as_cell(value) != ""})
    positions = {name: at for name, at in editor_columns(sheet).items() if at is not None}
    fields = TABLES[sheet.table].columns if sheet.table else {}
    last = max(len(sheet.grid.rows), *sheet.rows, *sheet.left_out, 1)
    rows = {}
    for row in edited:
        given = as_cell(row.get(ROW))
        if isinstance(given, float) and given in sheet.rows and given not in rows:
            number = int(given)
        else:
            number = last = last + 1
        cells = list(sheet.rows.get(number, ()))
        cells += [""] * (len(sheet.header) - len(cells))
        for name in positions.keys() & row.keys():
            cell = as_cell(row[name])
            if text_of(cell) != text_of(cells[positions[name]]):
                cells[positions[name]] = _as_number(cell, fields.get(name), sheet)
                # The planner has now set this row's cells by column, so a spill past the header is stale.
                del cells[len(sheet.header) :]
        if filled(tuple(cells)):
            rows[number] = tuple(cells)
    gone = {n: row for n, row in sheet.rows.items() if n not in rows and n <= len(sheet.grid.rows)}
    return replace(sheet, rows=rows, left_out={**sheet.left_out, **gone}, earlier_marks=sheet.marks())


def with_cells(sheet: Sheet, changes: Mapping[int, Mapping[str, Any]]) -> Sheet:
    """Return the sheet with some cells changed, given by row number and then by column."""
    return with_rows(sheet, [{**changes.get(number, {}), ROW: number} for number in sheet.rows])


def with_left_out(sheet: Sheet, numbers: set[int]) -> Sheet:
    """Return the sheet with exactly these rows left out."""
    every = sorted({**sheet.rows, **sheet.left_out}.items())
    rows = {number: row for number, row in every if number not in numbers}
    left_out = {number: row for number, row in every if number in numbers}
    return replace(sheet, rows=rows, left_out=left_out, earlier_marks=sheet.marks())


def with_meaning(sheet: Sheet, header: str, answer: str) -> Sheet:
    """Return the sheet with the planner's answer about one header. A blank answer removes the earlier one."""
    meanings = {text: said for text, said in {**sheet.meanings, header: answer}.items() if said}
    is_column = answer in TABLES[sheet.table or ""].columns
    mapping = dict(sheet.mapping)
    if header in sheet.header and (is_column or answer in (*EXTRAS, IGNORE)):
        mapping = {name: at for name, at in mapping.items() if sheet.header[at] != header}
        mapping |= {answer: sheet.header.index(header)} if is_column else {}
    elif not answer and header in sheet.header and header in sheet.meanings:
        # The header goes back to the column that its own words suggest, if that is still free.
        at = sheet.header.index(header)
        found = map_columns(sheet.header, TABLES[sheet.table or ""], list(islice(sheet.rows.values(), 200)))
        mapping = {name: place for name, place in mapping.items() if place != at}
        mapping |= {name: place for name, place in found.items() if place == at and name not in mapping}
    return replace(sheet, mapping=mapping, meanings=meanings)


def with_match(sheet: Sheet, column: str, text: str, id: str) -> Sheet:
    """Return the sheet with an id in place of a name, in the given column or wherever else the sheet holds it."""
    if column not in sheet.mapping and sheet.grid.tab == text:
        return replace(sheet, grid=replace(sheet.grid, tab=id))
    # A column that was recognised by its values is not in the mapping.
    places = {sheet.mapping[column]} if column in sheet.mapping else set(range(len(sheet.header)))
    places -= {at for name, at in sheet.mapping.items() if name != column}
    cells = {cell for at in places for cell in set(sheet.cells_at(at)) if _one_line(cell) == text}
    if not cells:
        return sheet
    rows = {
        number: tuple(id if cell in cells and at in places else cell for at, cell in enumerate(row))
        for number, row in sheet.rows.items()
    }
    return replace(sheet, rows=rows)


def unmatched_name(sheet: Sheet, problem: Diagnostic) -> str | None:
    """Return the name that a diagnostic could not match: a cell of its row, or else the sheet's own name."""
    row = sheet.rows.get(problem.row or 0, ())
    if (at := sheet.mapping.get(problem.column or "")) is not None and at < len(row):
        return _one_line(row[at])
    names = map(_one_line, (*row, sheet.grid.tab))
    return next((name for name in names if name and problem.message.startswith(quoted(name))), None)


def _one_line(cell: Cell) -> str:
    return " ".join(text_of(cell).split())


def with_swapped(sheet: Sheet, numbers: Iterable[int] | None) -> Sheet:
    """Return the sites with latitude and longitude exchanged in some rows, or with None in all."""
    if not {"latitude", "longitude"} <= sheet.mapping.keys():
        return sheet
    north, east = sheet.mapping["latitude"], sheet.mapping["longitude"]
    if numbers is None:
        return replace(sheet, mapping={**sheet.mapping, "latitude": east, "longitude": north})
    rows = dict(sheet.rows)
    for number in rows.keys() & set(numbers):
        cells = [*rows[number], *[""] * (len(sheet.header) - len(rows[number]))]
        cells[north], cells[east] = cells[east], cells[north]
        rows[number] = tuple(cells)
    return replace(sheet, rows=rows)


def _with_columns(sheet: Sheet, names: set[str]) -> Sheet:
    new = [name for name, position in editor_columns(sheet).items() if position is None and name in names]
    if not new:
        return sheet
    width = len(sheet.header)
    padding = ("",) * (width + len(new))
    rows, left_out = (
        {n: (row[:width] + padding)[: len(padding)] + row[width:] for n, row in part.items()}
        for part in (sheet.rows, sheet.left_out)
    )
    mapping = {**sheet.mapping, **{name: width + i for i, name in enumerate(new)}}
    return replace(sheet, header=(*sheet.header, *new), rows=rows, left_out=left_out, mapping=mapping)


def _as_number(cell: Cell, field: Field | None, sheet: Sheet) -> Cell:
    """A typed number is stored as one, so that its decimal mark does not sway how the file's are read."""
    if isinstance(cell, str) and field and field.kind in ("number", "integer"):
        found = readings(cell, field)
        # The editor shows a workbook's numbers with points, so that is what a point means there.
        if len(set(found.values())) == 1 or (found and not sheet.grid.separator and "," not in cell):
            return next(iter(found.values()))
    return cell


def with_centre(sheet: Sheet, number: int, *, add: bool) -> Sheet:
    """Return the sites with this row as a centre: one more if `add`, else the only one."""
    sheet = with_cells(sheet, {number: {"role": "centre"}})
    return sheet if add else without_centres(sheet, centre_rows(sheet) - {number})


def with_new_centre(sheet: Sheet, latitude: float, longitude: float, *, add: bool) -> Sheet:
    """Return the sites with a new row for a centre at this point: one more if `add`, else the only one."""
    sheet = sheet if add else without_centres(sheet, centre_rows(sheet))
    on_grid = "latitude" not in sheet.mapping and "x" in sheet.mapping
    position = {"x": latitude, "y": longitude} if on_grid else {"latitude": latitude, "longitude": longitude}
    town = None if on_grid else town_at(latitude, longitude)
    name = _unused(f"{town} {NEW_CENTRE.lower()}" if town else NEW_CENTRE, sheet)
    # Saved plans know a lone centre by the id "Blood centre". Without an id column, the name is the id.
    id = name if add else _unused(NEW_CENTRE, sheet)
    if "id" in sheet.mapping:
        labels = {"id": id, "name": name}
    else:
        labels = {"name" if add or "name" in sheet.mapping else "address": id}
    return with_rows(sheet, [*({ROW: n} for n in sheet.rows), {**labels, **position, "role": "centre"}])


def without_centres(sheet: Sheet, numbers: set[int]) -> Sheet:
    """Return the sites with these centres as hospitals. One that was only a point on the map is removed."""
    sheet = with_cells(sheet, {number: {"role": "hospital"} for number in numbers})
    points = {number for number in numbers if _is_added_point(sheet, number)}
    return with_rows(sheet, [{ROW: n} for n in sheet.rows if n not in points]) if points else sheet


def centre_rows(sheet: Sheet) -> set[int]:
    """Return the numbers of the rows whose role is centre."""
    role = TABLES["sites"].columns["role"]
    return {row[ROW] for row in editor_rows(sheet) if choice_of(row["role"], role) == "centre"}


def _is_added_point(sheet: Sheet, number: int) -> bool:
    is_named_so = any(NEW_CENTRE.lower() in str(cell).lower() for cell in sheet.rows[number])
    return number > len(sheet.grid.rows) and is_named_so


def _unused(label: str, sheet: Sheet) -> str:
    taken = {cell for row in (*sheet.rows.values(), *sheet.left_out.values()) for cell in row}
    return next(text for n in count(1) if (text := label if n == 1 else f"{label} {n}") not in taken)


def sheet_of(problem: Diagnostic, sheets: Sequence[Sheet]) -> Sheet | None:
    """Return the sheet that a diagnostic is about, or None if that cannot be told."""
    own = [s for s in sheets if s.table and s.table == problem.table and problem.source in ("", s.source)]
    return own[0] if len(own) == 1 else None


def is_question(problem: Diagnostic) -> bool:
    """Return whether a diagnostic asks about a whole column, and at most quotes a row as an example."""
    return any(fix.action in ("decimal", "dates", "meaning") for fix in problem.fixes)


def bad_rows(problems: Iterable[Diagnostic], sheets: Sequence[Sheet]) -> dict[str, set[int]]:
    """Return the rows that have an error, by the source of their sheet. A question does not count."""
    bad = defaultdict(set)
    for problem in problems:
        sheet = sheet_of(problem, sheets) if problem.level == "error" and not is_question(problem) else None
        if sheet and not sheet.is_square and problem.row in sheet.rows:
            bad[sheet.source].add(problem.row or 0)
    return bad
