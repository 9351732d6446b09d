"""Columns that only their cells explain: a whole position in one, and the quantity of a history."""

from dataclasses import replace
from itertools import islice

from engine.case import aliases
from engine.case.reading.degrees import pair
from engine.case.reading.grid import Cell, text_of
from engine.case.reading.sheet import Sheet
from engine.case.words import fold, words_of

_EAST_FIRST = {fold(word) for word in aliases.POSITION_EAST_FIRST}
_POSITION = {fold(word) for word in aliases.POSITION}
_QUANTITY = {"units", "used", "issued", "usage", "transfused", "quantity", "qty", "demand"}


def with_position_column(sheet: Sheet) -> Sheet:
    """Split the column that holds both coordinates, if the sheet does not have them apart."""
    if {"latitude", "longitude"} <= sheet.mapping.keys() or {"x", "y"} <= sheet.mapping.keys():
        return sheet
    return next((split(sheet, at) for at in range(min(len(sheet.header), 200)) if holds_positions(sheet, at)), sheet)


def holds_positions(sheet: Sheet, at: int) -> bool:
    texts = [text_of(row[at]) for row in islice(sheet.rows.values(), 50) if at < len(row) and row[at] != ""]
    named = fold(sheet.header[at]) in _POSITION | _EAST_FIRST
    fitting = sum(pair(text) is not None and (named or text.count(".") + text.count("°") > 1) for text in texts)
    return 2 * fitting > len(texts)


def split(sheet: Sheet, at: int) -> Sheet:
    header, width = sheet.header[at], len(sheet.header)
    east_first = any(word in fold(header) for word in _EAST_FIRST)
    rows = {}
    for number, row in sheet.rows.items():
        cells = (*row, *[""] * (width - len(row)))
        # A cell that is no position stays in view, so that its error can quote it.
        both: tuple[Cell, Cell] = pair(text_of(cells[at]), longitude_first=east_first) or (cells[at], "")
        rows[number] = (*cells[:width], *both, *cells[width:])
    mapping = {name: place for name, place in sheet.mapping.items() if place != at}
    mapping |= {"latitude": width, "longitude": width + 1}
    return replace(sheet, header=(*sheet.header, f"{header}: north", f"{header}: east"), rows=rows, mapping=mapping)


def with_history_columns(sheet: Sheet) -> Sheet:
    """A demand table holds weekly figures or a history, and some headers suit both."""
    mapping = dict(sheet.mapping)
    if "date" in mapping and "demand" in mapping and "units" not in mapping:
        # With one row for each site and product, the date only says when the figure was taken.
        keys = list(zip(*(sheet.cells_at(mapping[n]) for n in ("site", "product") if n in mapping), strict=True))
        if not keys or len(set(keys)) < len(keys):
            mapping["units"] = mapping.pop("demand")
        else:
            del mapping["date"]
    elif "date" in mapping and "units" not in mapping:
        free = [at for at in range(len(sheet.header)) if at not in mapping.values()]
        if len(fitting := [at for at in free if _QUANTITY & set(words_of(sheet.header[at]))]) == 1:
            mapping["units"] = fitting[0]
    elif "demand" in mapping and "date" not in mapping:
        mapping.pop("units", None)
    return replace(sheet, mapping=mapping)
