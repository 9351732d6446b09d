"""Rows that are not data: totals, footnotes and the header repeated on each page."""

import re
from dataclasses import replace

from engine.case import aliases
from engine.case.problems import Problem, error, warning
from engine.case.reading.grid import Row, filled, text_of
from engine.case.reading.sheet import Sheet
from engine.case.reading.units_row import units_row_problems
from engine.case.words import plain, quoted

_TOTALS = {plain(word) for word in aliases.TOTALS}
_NOTE = re.compile(r"[#*(`]|(source|notes?|kaynak|not)\s*:|(generated|exported|printed|page|end of|total)\b", re.I)


def data_rows(sheet: Sheet) -> tuple[Sheet, list[Problem]]:
    """The sheet with its data rows only. Every row that is left out is reported."""
    rows = {}
    problems = [warning("This row was left out, as you chose.", sheet.table, number) for number in sheet.left_out]
    first = min(sheet.rows, default=0)
    last_full = max((number for number, row in sheet.rows.items() if filled(row) > 1), default=0)
    footnotes = False
    for number, row in sheet.rows.items():
        footnotes = footnotes or (0 < last_full < number and number - 1 not in sheet.rows)
        if number == first == sheet.header_row + 1 and (found := units_row_problems(sheet, number)):
            problems += found
            continue
        # Rows that Hemoplan wrote, or that the planner added on the page, are data whatever they say.
        is_data = sheet.grid.is_ours or number > len(sheet.grid.rows)
        if not is_data and (reason := _not_data(sheet, row, footnotes=footnotes, last=number >= last_full)):
            problems.append(warning(f"This row was left out: {reason}.", sheet.table, number))
            continue
        rows[number] = row
        if filled(row[len(sheet.header) :]):
            cause = f"A name or a number probably has a {quoted(sheet.grid.separator)} in it"
            message = f"The row has more cells than the header. {cause}: put that cell in quotation marks."
            problems.append(error(message, sheet.table, number))
    return replace(sheet, rows=rows), problems


def _not_data(sheet: Sheet, row: Row, *, footnotes: bool, last: bool) -> str | None:
    first = text_of(next((cell for cell in row if cell != ""), ""))
    if first in sheet.header[:2] and tuple(map(text_of, row)) == sheet.header:
        return "it repeats the header"
    if filled(row) == 1 and len(sheet.header) > 1 and (_NOTE.match(first) or (footnotes and " " in first)):
        return f"{quoted(first)} looks like a note"
    # A hospital may have the code SUM: then it has a position, and is seldom the last.
    if plain(first).rstrip(":") in _TOTALS and not _has_position(sheet, row, last=last):
        return f"{quoted(first)} marks a total"
    return None


def _has_position(sheet: Sheet, row: Row, *, last: bool) -> bool:
    def has(*columns: str) -> bool:
        positions = [sheet.mapping.get(column, len(row)) for column in columns]
        return any(position < len(row) and row[position] != "" for position in positions)

    return has("latitude", "x") and (not last or (has("id") and has("name", "role")))
