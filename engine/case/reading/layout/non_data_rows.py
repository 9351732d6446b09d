"""Rows that are not data: totals, footnotes and the header repeated on each page."""

import re
from dataclasses import replace

from engine.case import aliases
from engine.case.diagnostics import Diagnostic, error, warning
from engine.case.reading.cells.conversion import can_convert
from engine.case.reading.cells.values import means_unknown
from engine.case.reading.files.grid import Row, filled, text_of
from engine.case.reading.layout.header import is_unit_of
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import TABLES
from engine.case.words import folded, quoted

_NO_LABEL = re.compile(r"|-|[(\[].*[)\]]|text|string|code|units?", re.IGNORECASE)

_TOTALS = {folded(word) for word in aliases.TOTALS}
_NOTE = re.compile(r"[#*(`]|(source|notes?|kaynak|not)\s*:|(generated|exported|printed|page|end of|total)\b", re.I)


def _check_units_row(sheet: Sheet, number: int, header: list[str]) -> list[Diagnostic]:
    """Report a row that gives the columns' units; a data row gives nothing.

    A unit that can be converted is added to its column in `header`, and any other foreign unit is an error.
    """
    columns, row = TABLES[sheet.table or ""].columns, sheet.rows[number]
    texts = {name: text_of(row[at]) for name, at in sheet.mapping.items() if at < len(row)}
    figures = [name for name, text in texts.items() if text and columns[name].kind in ("number", "integer")]
    units = {name: texts[name] for name in figures if not means_unknown(texts[name])}
    if all(text_of(cell).strip("-–—=_ ") == "" for cell in row):
        return [warning("This row was left out: it holds only dashes.", sheet.table, number)]
    if not units or any(re.search(r"\d", re.sub(r"(?i)wgs ?84", "", text)) for text in units.values()):
        return []
    wrong = [name for name, text in units.items() if columns[name].unit and not is_unit_of(text, columns[name])]
    unlabelled = all(_NO_LABEL.fullmatch(texts.get(name, "")) for name in ("id", "name", "site", "product", "from"))
    if not unlabelled and len(units) - len(wrong) < 2:
        return []
    problems = [warning("This row was left out: it gives the columns' units.", sheet.table, number)]
    for name in wrong:
        if TABLES[sheet.table or ""].layout == "records" and can_convert(units[name], columns[name]):
            header[sheet.mapping[name]] += f" ({units[name].strip('()[]')})"
            continue
        message = f"The unit here is {quoted(units[name])}, but {name} must be in {columns[name].unit}."
        problems.append(error(f"{message} Convert the column, then leave this row out.", sheet.table, number, name))
    return problems


def data_rows(sheet: Sheet) -> tuple[Sheet, list[Diagnostic]]:
    """Return the sheet with its data rows only, and a diagnostic for every row that is left out."""
    rows, header = {}, list(sheet.header)
    problems = [warning("This row was left out, as you chose.", sheet.table, number) for number in sheet.left_out]
    first = min(sheet.rows, default=0)
    last_full = max((number for number, row in sheet.rows.items() if filled(row) > 1), default=0)
    footnotes = False
    for number, row in sheet.rows.items():
        footnotes = footnotes or (0 < last_full < number and number - 1 not in sheet.rows)
        if number == first == sheet.header_row + 1 and (found := _check_units_row(sheet, number, header)):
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
    return replace(sheet, rows=rows, header=tuple(header)), problems


def _not_data(sheet: Sheet, row: Row, *, footnotes: bool, last: bool) -> str | None:
    first = text_of(next((cell for cell in row if cell != ""), ""))
    if first in sheet.header[:2] and tuple(map(text_of, row)) == sheet.header:
        return "it repeats the header"
    if filled(row) == 1 and len(sheet.header) > 1 and (_NOTE.match(first) or (footnotes and " " in first)):
        return f"{quoted(first)} looks like a note"
    # A hospital may have the code SUM: then it has a position, and is seldom the last.
    if folded(first).rstrip(":") in _TOTALS and not _has_position(sheet, row, last=last):
        return f"{quoted(first)} marks a total"
    return None


def _has_position(sheet: Sheet, row: Row, *, last: bool) -> bool:
    def has(*columns: str) -> bool:
        positions = [sheet.mapping.get(column, len(row)) for column in columns]
        return any(position < len(row) and row[position] != "" for position in positions)

    return has("latitude", "x") and (not last or (has("id") and has("name", "role")))
