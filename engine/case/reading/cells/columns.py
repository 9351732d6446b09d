"""A sheet's cells to typed columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from engine.case.diagnostics import Diagnostic, Fix, error, warning
from engine.case.fields import Field
from engine.case.reading.cells.dates import settle_order
from engine.case.reading.cells.numbers import marks_shown, readings, settle_mark
from engine.case.reading.cells.values import BadValue, band_value, is_error, is_placeholder, means_unknown, parse
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import Column, Frame
from engine.case.reading.layout.header import rank
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import Table
from engine.case.words import fold, listed, nearest, quoted, words_of

_BAND = "The band"
ParseCache = dict[Cell, tuple[Any, Diagnostic | None]]
"""What each text was read as. Long tables repeat their values, so each is read once."""


@dataclass
class Columns:
    """A table while it is being checked. A cell that is blank or could not be read is None."""

    table: Table
    rows: list[int]
    values: dict[str, list[Any]]
    given: set[str]
    """The columns that the sheet has."""
    unread: set[tuple[int | None, str | None]]
    """Row and column of each cell that already has its error."""

    def dicts(self) -> Iterator[dict[str, Any]]:
        """Yield each row as its number, under `row`, and its value in every column."""
        names = ("row", *self.values)
        return (dict(zip(names, cells, strict=True)) for cells in zip(self.rows, *self.values.values(), strict=True))


def read_columns(source: Frame | Sheet, table: Table, may_lack: Sequence[str] = ()) -> tuple[Columns, list[Diagnostic]]:
    """Parse each of the table's columns that a frame or sheet has. The required ones in `may_lack` may be absent."""
    frame = source if isinstance(source, Frame) else Frame.of(source)
    sheet, rows = frame.sheet, frame.rows
    required = [name for name, field in table.columns.items() if field.required and name not in may_lack]
    problems = check_header(frame, table, required)
    cells = {name: column.cells for name in table.columns if (column := frame.get(name))}
    shown = {
        name: frozenset(marks_shown(column, table.columns[name])) or sheet.earlier_marks.get(name, frozenset())
        for name, column in cells.items()
        if table.columns[name].kind in ("number", "integer")
    }
    in_file = {mark for marks in shown.values() for mark in marks}
    values = {}
    for name, field in table.columns.items():
        if name not in cells:
            values[name] = [field.default] * len(rows)
            continue
        mark = sheet.decimal_mark or settle_mark(shown.get(name, set()), in_file, sheet.grid.separator)
        if field.kind == "date":
            mark = sheet.date_order or settle_order(cells[name])
        values[name], found = read_column(cells[name], rows, field, mark, table.name, {})
        problems += found
        if name in shown and not shown[name] and not sheet.decimal_mark:
            problems += doubtful_decimals(cells[name], values[name], rows, field, table.name)
    unread = {(problem.row, problem.column) for problem in problems if problem.level == "error"}
    problems = _bands_once(problems)
    return Columns(table, rows, values, set(cells), unread), first_of_each_question(problems)


def _bands_once(problems: Sequence[Diagnostic]) -> list[Diagnostic]:
    """Keep one warning for each band, since a register repeats the same few in every row."""
    bands = {p.message: p for p in reversed(problems) if p.message.startswith(_BAND)}
    return [*bands.values(), *(problem for problem in problems if problem.message not in bands)]


def first_of_each_question(problems: Sequence[Diagnostic]) -> list[Diagnostic]:
    """Keep only the first doubtful number or date of each column, since one answer settles all."""
    doubts = {(p.level, p.column, p.fixes[0].action): p for p in reversed(problems) if p.fixes}
    return [*doubts.values(), *(problem for problem in problems if not problem.fixes)]


def read_column(
    cells: Sequence[Cell], rows: Sequence[int], field: Field, mark: str, table: str, seen: ParseCache
) -> tuple[list[Any], list[Diagnostic]]:
    """Parse one column's cells under a decimal mark or date order, and report each bad cell."""
    distinct = set(cells)
    # A set takes True for 1, so a column with yes/no cells is read cell by cell, as is one with faults.
    if bool not in set(map(type, cells)):
        seen.update((cell, _read_cell(cell, field, mark)) for cell in distinct - seen.keys())
        if not any(seen[cell][1] for cell in distinct):
            return list(map({cell: seen[cell][0] for cell in distinct}.__getitem__, cells)), []
    values, problems = [], []
    for row, cell in zip(rows, cells, strict=True):
        if isinstance(cell, bool):
            value, problem = _read_cell(cell, field, mark)
        else:
            value, problem = seen.get(cell) or seen.setdefault(cell, _read_cell(cell, field, mark))
        values.append(value)
        if problem:
            problems.append(Diagnostic(problem.level, problem.message, table, row, field.name, problem.fixes))
    return values, problems


def _read_cell(cell: Cell, field: Field, mark: str) -> tuple[Any, Diagnostic | None]:
    if cell == "" and field.required:
        return None, error("This cell is empty. Fill it in or leave the row out.")
    if cell == "":
        return field.default, None
    if field.kind != "text" and not field.required and means_unknown(cell):
        return field.default, warning(f"{quoted(text_of(cell))} was taken as a blank cell.")
    try:
        value = parse(cell, field, mark)
    except BadValue as fault:
        if field.takes_bands and not fault.fixes:
            return _rough_value(text_of(cell))
        return None, error(str(fault)).offering(*fault.fixes)
    if is_error(cell):
        return value, warning(f"{quoted(value)} looks like a formula that failed. Check the cell.")
    if field.kind == "number" and field.minimum == 0 and is_placeholder(value):
        return value, warning(f"{value:.0f} looks like a placeholder, but was used as it is. If it is one, clear it.")
    return value, None


def _rough_value(text: str) -> tuple[float | None, Diagnostic]:
    if (value := band_value(text)) is not None:
        return value, warning(f"{_BAND} {quoted(text)} was taken as {value:g}, here and wherever it stands.")
    return None, warning(f"{quoted(text)} is a placeholder or no size, so it was taken as a blank cell.")


def doubtful_decimals(
    cells: list[Cell], values: list[Any], rows: list[int], field: Field, table: str
) -> list[Diagnostic]:
    """Warn of a lone 1.200 among whole numbers, which may be 1200 although other columns have points."""
    if not any(isinstance(cell, str) and ("." in cell or "," in cell) for cell in set(cells)):
        return []
    if not any(text_of(cell).isdigit() and value for cell, value in zip(cells, values, strict=True)):
        return []
    for row, cell, value in zip(rows, cells, values, strict=True):
        if isinstance(cell, str) and value and not cell.isdigit():
            large = max(readings(cell, field).values(), default=value)
            if large > value:
                message = f"{quoted(cell)} was read as {value:g}. If it is {large:g}, remove the column's marks."
                mark = "," if "." in cell else "."
                return [warning(message, table, row, field.name).offering(Fix(f"It is {large:g}", "decimal", mark))]
    return []


def check_header(frame: Frame, table: Table, required: Sequence[str]) -> list[Diagnostic]:
    """Report required columns that are missing, and unused ones that look useful."""
    sheet, problems = frame.sheet, []
    for name in required:
        if not frame.get(name):
            message = f"{sheet.source} has no {name} column. Add it, or rename one of: {headers_of(sheet)}."
            problems.append(error(message, table.name, sheet.header_row, name))
    for column in frame.columns:
        if column.header and not column.meaning and (problem := _check_unused_column(frame, table, column)):
            problems.append(problem)
    return problems


def headers_of(sheet: Sheet) -> str:
    """List a sheet's headers for a message."""
    return listed(quoted(header) for header in sheet.header if header)


def _check_unused_column(frame: Frame, table: Table, unused: Column) -> Diagnostic | None:
    """Report an unused column if it repeats a header or looks like one that the table lacks."""
    sheet, header = frame.sheet, unused.header
    used = {name: column for name in table.columns if (column := frame.get(name))}
    for name, column in used.items():
        twins = fold(header) == fold(column.header) and rank(header, table.columns[name]) is not None
        if twins and unused.cells != column.cells:
            message = f"Two columns are headed {quoted(header)}, and they differ. Delete or rename one."
            return error(message, table.name, sheet.header_row, name)
    # An address is only looked for when there are no positions, and "Address 2" or "Email address" is not it.
    absent = [name for name in table.columns if name not in (*used, "address") and len(name) > 4]
    meant = nearest(header, absent, 0.8) or next((name for name in absent if name in words_of(header)), None)
    if meant is None:
        return None
    unit = f", in {table.columns[meant].unit}" if table.columns[meant].unit else ""
    message = f"The column {quoted(header)} was not used. If it is {meant}{unit}, give it that header or choose it."
    return warning(message, table.name, sheet.header_row)
