"""Which table a grid is, and the sheet that it then makes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from engine.case.reading.cells.dates import month_of
from engine.case.reading.cells.references import match_key
from engine.case.reading.cells.settings import setting_named
from engine.case.reading.files.grid import Grid, filled, text_of
from engine.case.reading.layout.header import find_header, map_columns
from engine.case.reading.layout.header_rows import with_merged_cells
from engine.case.reading.layout.headings import is_heading
from engine.case.reading.layout.non_data_rows import data_rows
from engine.case.reading.layout.shapes import with_history_columns, with_position_column
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import TABLES, Table
from engine.case.words import fold, folded, words_of

_TRAVEL_WORDS = {
    "distances": r"kms?|\w*kilomet\w+|mile(s|age)?|met(re|er|ro)s?|distan\w+|mesafe\w*|uzaklik\w*|\w*entfernung\w*",
    "times": r"mins?|minut\w+|hours?|times?|dura[tc]\w+|durees?|dakika|sure(si|ler|leri)?|ti?empos?|temps|\w*zeit(en)?",
}
_OF_UNITS = ("demand", "orders", "stock", "supply")
_ORDERS_OWN = {"urgent", "deadline_minutes", "priority"}


def sheet_from(grid: Grid, table: Table | None) -> Sheet:
    """Read a grid as the given table: find its header, map its columns and number its rows."""
    if grid.hidden and table and table.layout != "records":
        grid = replace(grid, remarks=(*grid.remarks, f"{grid.source} is hidden, but was used."))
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
    sheet = with_merged_cells(sheet)
    if sheet.table == "sites":
        return with_position_column(sheet)
    return with_history_columns(sheet) if sheet.table == "demand" else sheet


def sites_from_labels(travel: Sheet) -> Sheet | None:
    """Return a sheet of the sites that a travel table names, for a case that has no table of them."""
    travel, _ = data_rows(travel)
    if travel.is_square:
        headers = set(map(folded, travel.header)) - {""}
        ends = {at % len(travel.header) for at in (0, 1, 2, -1)}
        columns = [list(map(text_of, travel.cells_at(at))) for at in sorted(ends)]
        column = max(columns, key=lambda texts: len(headers.intersection(map(folded, texts))))
        # A label that is spelt otherwise along the top stays, so that it is reported and not lost.
        labels = [text for text in column if text] if headers.intersection(map(folded, column)) else []
    else:
        trips = zip(*(travel.cells_at(travel.mapping[end]) for end in ("from", "to")), strict=True)
        labels = [text_of(cell) for trip in trips if "" not in trip for cell in trip]
    if not labels:
        return None
    note = f"There is no table of sites, so they are the places named in {travel.source}. They have no positions."
    rows = (("id",), *((label,) for label in dict.fromkeys(labels)))
    return sheet_from(Grid(f"the labels of {travel.source}", rows, origin=note, is_ours=True), TABLES["sites"])


def recognise(grid: Grid, *, only_sheet: bool) -> Table | None:
    """Tell which table a grid is by its name, else by its columns, else by a word in its name."""
    names = [grid.tab, PurePath(grid.file).stem] if only_sheet else [grid.tab]
    named = [table for name in names if (table := _named({fold(name)}))]
    if named:
        # A sheet "Hospitals" in demand.xlsx: the columns decide between the two names.
        return next((table for table in named if _has_columns(grid, table)), named[0])
    hinted = _named({word for name in names for word in words_of(name)})
    if is_square_of_places(grid):
        return hinted if hinted and hinted.layout == "matrix" else _travel_in_title(grid)
    fitting = [table for table in TABLES.values() if _has_columns(grid, table)]
    if not hinted and (whole := _part_of(grid, fitting)):
        return whole
    if not hinted and (titled := _named(_title_words(grid))) and titled.name in _OF_UNITS:
        hinted = titled if titled in fitting or _has_units(grid, titled) else None
    if {table.layout for table in fitting} == {"matrix"} and len(fitting) > 1:
        # "from, to, value" could be km or minutes: only the name can say.
        return hinted if hinted in fitting else _travel_in_title(grid)
    if fitting or (hinted and hinted.layout == "matrix"):
        return _likeliest(grid, fitting, hinted) if fitting else hinted
    return _by_cells(grid, hinted)


def is_square_of_places(grid: Grid) -> bool:
    """Return whether the same labels run along the top and down the side, as in a table of distances."""
    if not any(map(filled, grid.rows)):
        return False
    at = find_header(grid.rows, None)
    along = {folded(text_of(cell)) for cell in grid.rows[at][1:]} - {""}
    sides = [
        {folded(text_of(row[side])) for row in grid.rows[at + 1 : at + 6000] if len(row) > side} - {""}
        for side in (0, 1)
    ]
    return any(len(along & down) >= max(3, 0.7 * len(along | down)) for down in sides)


def _title_words(grid: Grid, *, corner: bool = False) -> set[str]:
    at = find_header(grid.rows, None)
    cells = [cell for row in grid.rows[:at] for cell in row] + list(grid.rows[at][:corner])
    return {word for cell in cells for word in words_of(text_of(cell))}


def _travel_in_title(grid: Grid) -> Table | None:
    """Tell distances from times by the words above the table, in its corner or in the name of its file."""
    words = _title_words(grid, corner=True) | set(words_of(f"{grid.tab} {PurePath(grid.file).stem}"))
    found = [name for name, signs in _TRAVEL_WORDS.items() if any(re.fullmatch(signs, word) for word in words)]
    return TABLES[found[0]] if len(found) == 1 else None


def _part_of(grid: Grid, fitting: list[Table]) -> Table | None:
    """Return the table of which a sheet holds one month, site or product, going by the name of its workbook."""
    whole = _named(set(words_of(PurePath(grid.file).stem))) if grid.tab else None
    if whole is None and month_of(grid.tab) and not _ORDERS_OWN & _columns(grid, TABLES["orders"]):
        whole = TABLES["demand"] if "site" in _columns(grid, TABLES["demand"]) else None
    if whole is None or whole.name not in _OF_UNITS:
        return None
    found = len(_columns(grid, whole))
    is_likeliest = all(found >= len(_columns(grid, table)) for table in fitting)
    return whole if is_likeliest and _has_units(grid, whole) else None


def _has_units(grid: Grid, table: Table) -> bool:
    """Return whether a grid has a label of the table's rows, and figures or headings beside it."""
    found, header = _columns(grid, table), tuple(map(text_of, grid.rows[find_header(grid.rows, table)]))
    has_figures = (
        found & {"units", "demand"} or any(map(is_heading, header[:50])) or (month_of(grid.tab) and "28" in header)
    )
    return bool(has_figures and (found & {"site", "product", "date", "day"} or is_heading(grid.tab)))


def orders_beside_supply(new: list[Sheet], kept: Sequence[Sheet]) -> list[Sheet]:
    """Reread a sheet that could be a history or orders as orders, if the case has supply but no orders."""
    tables = {sheet.table for sheet in (*new, *kept)}
    if "supply" not in tables or "orders" in tables:
        return new
    orders = TABLES["orders"]

    def could_be_orders(sheet: Sheet) -> bool:
        words = {word for name in (sheet.grid.tab, PurePath(sheet.grid.file).stem) for word in words_of(name)}
        return sheet.table == "demand" and _named(words) is not TABLES["demand"] and _has_columns(sheet.grid, orders)

    doubtful = [sheet for sheet in new if could_be_orders(sheet)]
    return [sheet_from(s.grid, orders) if len(doubtful) == 1 and s is doubtful[0] else s for s in new]


def histories_among(sheets: Sequence[Sheet]) -> tuple[Sheet, ...]:
    """Reread an unrecognised sheet as a history if it sets the case's sites against dates."""
    sites = next((sheet for sheet in sheets if sheet.table == "sites"), None)
    if sites is None or any(sheet.table == "demand" for sheet in sheets):
        return tuple(sheets)
    labels = (sites.cells_at(sites.mapping[name]) for name in ("id", "name") if name in sites.mapping)
    names = {match_key(text_of(cell)) for cells in labels for cell in cells}

    def as_history(sheet: Sheet) -> Sheet:
        if sheet.table is not None or not (wide := sheet_from(sheet.grid, TABLES["demand"])).across:
            return sheet
        if wide.products_across:
            # Stock, wastage and prices are laid out alike, so only the file's name or the planner can say.
            return sheet
        if "site" in wide.mapping:
            texts = set(map(text_of, wide.cells_at(wide.mapping["site"])))
        else:
            texts = {wide.header[at] for at in wide.across}
        return wide if 2 * sum(match_key(text) in names for text in texts) > len(texts) else sheet

    return tuple(map(as_history, sheets))


def _likeliest(grid: Grid, fitting: list[Table], hinted: Table | None) -> Table:
    """Supply and orders have all the columns of a history too, so only their own ones tell them apart."""
    supply, orders = TABLES["supply"], TABLES["orders"]
    if fitting[0].name not in ("demand", "supply"):
        return fitting[0]
    if hinted in fitting and hinted is not None:
        return hinted
    if orders in fitting and supply not in fitting and _ORDERS_OWN & _columns(grid, orders):
        return orders
    return supply if supply in fitting else fitting[0]


def _by_cells(grid: Grid, hinted: Table | None) -> Table | None:
    top = replace(grid, rows=grid.rows[:300])
    if not any(map(filled, top.rows)):
        return hinted
    as_sites = sheet_from(top, TABLES["sites"]).mapping
    if "latitude" in as_sites:
        return TABLES["sites"]
    if {"date", "units"} <= sheet_from(top, TABLES["demand"]).mapping.keys():
        return TABLES["demand"]
    return hinted or (TABLES["sites"] if "address" in as_sites or {"name", "size"} <= as_sites.keys() else None)


def _named(words: set[str]) -> Table | None:
    tables = [t for t in TABLES.values() if any(fold(name) in words for name in (t.name, *t.aliases))]
    if len(tables) > 1:
        # "hospitals demand" is about demand.
        tables = [table for table in tables if table.name != "sites"]
    if {table.name for table in tables} == {"demand", "products"}:
        # "demand by product" is about demand.
        return TABLES["demand"]
    return tables[0] if len(tables) == 1 else None


def _columns(grid: Grid, table: Table) -> set[str]:
    at = find_header(grid.rows, table)
    return set(map_columns(grid.rows[at], table, grid.rows[at + 1 : at + 200]))


def _has_columns(grid: Grid, table: Table) -> bool:
    found = _columns(grid, table)
    required = tuple(name for name, field in table.columns.items() if field.required)
    return any(columns and set(columns) <= found for columns in table.known_by or (required,))
