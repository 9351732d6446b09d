"""Edits that answer a question about the whole table: which sites are centres, and which rows must go."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count

from engine.case.problems import Problem
from engine.case.reading.editing import ROW, editor_rows, with_cells, with_rows
from engine.case.reading.sheet import Sheet
from engine.case.reading.values import choice_of
from engine.case.tables import TABLES
from engine.case.towns import town_at

NEW_CENTRE = "Blood centre"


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


def bad_rows(problems: Iterable[Problem], sheets: Sequence[Sheet]) -> dict[str, set[int]]:
    """Rows with an error of their own. A doubt about the whole file is to be settled, not left out."""
    rows = {sheet.table: sheet.rows for sheet in reversed(sheets) if not sheet.is_square}
    bad = defaultdict(set)
    for problem in problems:
        if problem.level != "error" or any(fix.action in ("decimal", "dates") for fix in problem.fixes):
            continue
        if problem.table and problem.row and problem.row in rows.get(problem.table, ()):
            bad[problem.table].add(problem.row)
    return bad
