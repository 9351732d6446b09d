"""A second header row that gives each column's unit."""

import re

from engine.case.problems import Problem, error, warning
from engine.case.reading.grid import text_of
from engine.case.reading.header import is_unit_of
from engine.case.reading.sheet import Sheet
from engine.case.reading.values import means_unknown
from engine.case.tables import TABLES
from engine.case.words import quoted

_NO_LABEL = re.compile(r"|-|[(\[].*[)\]]|text|string|code|units?", re.IGNORECASE)


def units_row_problems(sheet: Sheet, number: int) -> list[Problem]:
    """Empty when the row is data. A unit that is not the column's own is an error, since nothing is converted."""
    columns, row = TABLES[sheet.table or ""].columns, sheet.rows[number]
    texts = {name: text_of(row[at]) for name, at in sheet.mapping.items() if at < len(row)}
    figures = [name for name, text in texts.items() if text and columns[name].kind in ("number", "integer")]
    units = {name: texts[name] for name in figures if not means_unknown(texts[name])}
    if all(text_of(cell).strip("-–—=_ ") == "" for cell in row):
        return [warning("This row was left out: it holds only dashes.", sheet.table, number)]
    if not units or any(re.search(r"\d", re.sub(r"(?i)wgs ?84", "", text)) for text in units.values()):
        return []
    wrong = [name for name, text in units.items() if columns[name].unit and not is_unit_of(text, columns[name])]
    unlabelled = all(_NO_LABEL.fullmatch(texts.get(name, "")) for name in ("id", "name", "site", "from"))
    if not unlabelled and len(units) - len(wrong) < 2:
        return []
    problems = [warning("This row was left out: it gives the columns' units.", sheet.table, number)]
    for name in wrong:
        message = f"The unit here is {quoted(units[name])}, but {name} must be in {columns[name].unit}."
        problems.append(error(f"{message} Convert the column, then leave this row out.", sheet.table, number, name))
    return problems
