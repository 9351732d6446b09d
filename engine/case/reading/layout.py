"""A grid to a sheet, once its table is known."""

from engine.case.reading.furniture import data_rows
from engine.case.reading.grid import Grid, filled, text_of
from engine.case.reading.header import find_header, map_columns
from engine.case.reading.settings import setting_named
from engine.case.reading.shapes import with_history_columns, with_position_column
from engine.case.reading.sheet import Sheet
from engine.case.tables import TABLES, Table
from engine.case.words import plain


def sheet_from(grid: Grid, table: Table | None) -> Sheet:
    our_square = grid.is_ours and table is not None and table.layout == "matrix" and grid.rows[0][:1] == ("id",)
    at = 0 if our_square else find_header(grid.rows, table)
    header = grid.rows[at]
    mapping = map_columns(header, table, grid.rows[at + 1 : at + 200]) if table else {}
    if table and table.layout == "matrix" and (our_square or not {"from", "to"} <= set(mapping)):
        mapping = {}
    if table and table.layout == "settings" and len(header) > 1 and setting_named(text_of(header[0])):
        # A list of settings explains itself, and often has no header.
        at, header, mapping = at - 1, ("setting", "value"), {"setting": 0, "value": 1}
    rows = {number: row for number, row in enumerate(grid.rows[at + 1 :], at + 2) if filled(row)}
    sheet = Sheet(grid, table.name if table else None, tuple(map(text_of, header)), at + 1, rows, mapping)
    if sheet.table == "sites":
        return with_position_column(sheet)
    return with_history_columns(sheet) if sheet.table == "demand" else sheet


def sites_from_labels(travel: Sheet) -> Sheet | None:
    """The sites that a travel table names, for a case that has no table of them."""
    travel, _ = data_rows(travel)
    if travel.is_square:
        headers = set(map(plain, travel.header)) - {""}
        ends = {at % len(travel.header) for at in (0, 1, 2, -1)}
        columns = [list(map(text_of, travel.cells_at(at))) for at in sorted(ends)]
        column = max(columns, key=lambda texts: len(headers.intersection(map(plain, texts))))
        # A label that is spelt otherwise along the top stays, so that it is reported and not lost.
        labels = [text for text in column if text] if headers.intersection(map(plain, column)) else []
    else:
        trips = zip(*(travel.cells_at(travel.mapping[end]) for end in ("from", "to")), strict=True)
        labels = [text_of(cell) for trip in trips if "" not in trip for cell in trip]
    if not labels:
        return None
    note = f"There is no table of sites, so they are the places named in {travel.source}. They have no positions."
    rows = (("id",), *((label,) for label in dict.fromkeys(labels)))
    return sheet_from(Grid(f"the labels of {travel.source}", rows, origin=note, is_ours=True), TABLES["sites"])
