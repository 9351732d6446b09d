"""Edits that answer a question about the whole table: which site is the centre, and which rows must go."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from engine.case.problems import Problem
from engine.case.reading.editing import ROW, editor_rows, with_cells, with_rows
from engine.case.reading.sheet import Sheet
from engine.case.reading.values import choice_of
from engine.case.tables import TABLES

NEW_CENTRE = "Blood centre"


def with_centre(sheet: Sheet, number: int) -> Sheet:
    role = TABLES["sites"].columns["role"]
    rows = editor_rows(sheet)
    changes = {row[ROW]: {"role": "hospital"} for row in rows if choice_of(row["role"], role) == "centre"}
    sheet = with_cells(sheet, changes | {number: {"role": "centre"}})
    # A centre that was only a point on the map must not linger as a hospital.
    stale = _added_centres(sheet) - {number}
    return with_rows(sheet, [{ROW: n} for n in sheet.rows if n not in stale]) if stale else sheet


def with_new_centre(sheet: Sheet, latitude: float, longitude: float) -> Sheet:
    # Filling a column that the file lacks would leave every other row without its id.
    labels = {name: NEW_CENTRE for name in ("id", "name") if name in sheet.mapping}
    on_grid = "latitude" not in sheet.mapping and "x" in sheet.mapping
    position = {"x": latitude, "y": longitude} if on_grid else {"latitude": latitude, "longitude": longitude}
    sheet = with_rows(sheet, [*({ROW: n} for n in sheet.rows), {**(labels or {"address": NEW_CENTRE}), **position}])
    return with_centre(sheet, max(sheet.rows))


def _added_centres(sheet: Sheet) -> set[int]:
    return {number for number, row in sheet.rows.items() if number > len(sheet.grid.rows) and NEW_CENTRE in row}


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
