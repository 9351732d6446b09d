"""Columns that only their cells explain: a whole position in one, and the dates and quantity of a history."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from engine.case import aliases
from engine.case.reading.cells.dates import date_readings, month_number, month_of, names_a_time
from engine.case.reading.cells.numbers import pair
from engine.case.reading.files.grid import Row, text_of
from engine.case.reading.layout.header import is_derived, is_month_header, is_rate_header, position_of
from engine.case.reading.layout.product_names import product_in
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import TABLES
from engine.case.words import fold, words_of

_EAST_FIRST = {fold(word) for word in aliases.POSITION_EAST_FIRST}
_POSITION = {fold(word) for word in aliases.POSITION}
_QUANTITY = {"units", "used", "issued", "usage", "transfused", "quantity", "qty", "demand"}


def with_position_column(sheet: Sheet) -> Sheet:
    """Split the column that holds both coordinates, if the sheet does not have them apart."""
    if {"latitude", "longitude"} <= sheet.mapping.keys() or {"x", "y"} <= sheet.mapping.keys():
        return sheet
    return next(
        (split_positions(sheet, at) for at in range(min(len(sheet.header), 200)) if holds_positions(sheet, at)), sheet
    )


def holds_positions(sheet: Sheet, at: int) -> bool:
    """Return whether most cells of a column hold both a latitude and a longitude."""
    texts = [text_of(row[at]) for row in islice(sheet.rows.values(), 50) if at < len(row) and row[at] != ""]
    named = fold(sheet.header[at]) in _POSITION | _EAST_FIRST
    fitting = sum(pair(text) is not None and (named or text.count(".") + text.count("°") > 1) for text in texts)
    return 2 * fitting > len(texts)


def split_positions(sheet: Sheet, at: int) -> Sheet:
    """Return the sheet with a column of whole positions split into latitude and longitude."""
    header = sheet.header[at]
    east_first = any(word in fold(header) for word in _EAST_FIRST)

    def both(row: Row) -> Row:
        # A cell that is no position stays in view, so that its error can quote it.
        return pair(text_of(row[at]), longitude_first=east_first) or (row[at], "")

    mapping = {name: place for name, place in sheet.mapping.items() if place != at}
    headers = {"latitude": f"{header}: north", "longitude": f"{header}: east"}
    return _with_made_columns(replace(sheet, mapping=mapping), headers, both)


def _with_made_columns(sheet: Sheet, headers: dict[str, str], make: Callable[[Row], Row]) -> Sheet:
    """Add columns, given by name and header, whose cells follow from each row."""
    width, rows = len(sheet.header), {}
    for number, row in sheet.rows.items():
        cells = (*row, *[""] * (width - len(row)))
        rows[number] = (*cells[:width], *make(cells), *cells[width:])
    mapping = {**sheet.mapping, **{name: at for at, name in enumerate(headers, width)}}
    return replace(sheet, header=(*sheet.header, *headers.values()), rows=rows, mapping=mapping)


def with_history_columns(sheet: Sheet) -> Sheet:
    """Map a demand sheet as weekly figures or as a history, since some headers suit both."""
    sheet = _with_labels(_with_joined_date(sheet))
    mapping = dict(sheet.mapping)
    if "date" in mapping and "demand" in mapping and "units" not in mapping:
        # With one row for each site and product, the date only says when the figure was taken.
        keys = list(zip(*(sheet.cells_at(mapping[n]) for n in ("site", "product") if n in mapping), strict=True))
        by_month = is_month_header(sheet.header[mapping["date"]]) or _mostly(sheet, mapping["date"], month_of)
        if not keys or len(set(keys)) < len(keys) or (by_month and not is_rate_header(sheet.header[mapping["demand"]])):
            mapping["units"] = mapping.pop("demand")
        else:
            del mapping["date"]
    elif "date" in mapping and "units" not in mapping and (at := _quantity_column(sheet)) is not None:
        mapping["units"] = at
    elif "demand" in mapping and "date" not in mapping:
        mapping.pop("units", None)
    return replace(sheet, mapping=mapping)


def _quantity_column(sheet: Sheet) -> int | None:
    """Return the only column whose header names a quantity and not one of several products."""
    free = {at: header for at, header in enumerate(sheet.header) if at not in sheet.mapping.values()}
    fitting = [at for at, header in free.items() if _QUANTITY & set(words_of(header))]
    products = [at for at, header in free.items() if product_in(header, TABLES["demand"].columns["units"])]
    if len(products) > 1:
        fitting = [at for at in fitting if at not in products]
    if len(set(sheet.cells_at(sheet.mapping["date"]))) == 1:
        # A week's figure beside a single date would be taken for one day's.
        fitting = [at for at in fitting if not is_rate_header(free[at])]
    return fitting[0] if len(fitting) == 1 else None


def _with_joined_date(sheet: Sheet) -> Sheet:
    """Join the columns of the year, the month and perhaps the day into one column of dates."""
    year, month, day = (position_of(sheet.header, words) for words in (aliases.YEAR, aliases.MONTH, aliases.DAY))
    if month is None or sheet.mapping.get("date") not in (month, day):
        return sheet
    if day is not None and not _mostly(sheet, day, _is_small):
        return sheet
    has_year = _mostly(sheet, month, lambda text: not _is_small(text) and not month_number(text))
    if not has_year and year is None:
        # Read by its months, the table is asked for their year if it needs one.
        return replace(sheet, mapping={**sheet.mapping, "date": month})
    parts = [at for at in (None if has_year else year, month, day) if at is not None]
    if len(parts) == 1:
        return sheet

    def joined(row: Row) -> Row:
        texts = [text_of(row[at]) for at in parts]
        if has_year and (first := month_of(texts[0]) or date_readings(row[month]).get("dmy")):
            texts[0] = str(first)[:7]
        return ("-".join(texts) if all(texts) else "",)

    return _with_made_columns(sheet, {"date": "-".join(sheet.header[at] for at in parts)}, joined)


def _with_labels(sheet: Sheet) -> Sheet:
    """Find the column of dates or of sites by its cells, where its header is blank or unknown."""
    if {"date", "demand"} & sheet.mapping.keys():
        return sheet
    free = [at for at in range(min(len(sheet.header), 10)) if at not in sheet.mapping.values()]
    if not sheet.across:
        name, found = "date", [at for at in free if _mostly(sheet, at, _is_spelt_time)]
    elif "site" not in sheet.mapping:
        name, found = "site", [at for at in free if at < sheet.across[0] and _mostly(sheet, at, bool)]
        found = [at for at in found if not is_derived(sheet.header[at])]
    else:
        return sheet
    if len(found) != 1:
        return sheet
    header = tuple(text or name * (at == found[0]) for at, text in enumerate(sheet.header))
    return replace(sheet, header=header, mapping={**sheet.mapping, name: found[0]})


def _is_spelt_time(text: str) -> bool:
    """Return whether the text is a date or a month and not a bare number, which may be any code."""
    return not text.replace(".", "", 1).isdecimal() and names_a_time(text)


def _is_small(text: str) -> bool:
    return text.isdecimal() and len(text) < 3


def _mostly(sheet: Sheet, at: int, fits: Callable[[str], object]) -> bool:
    texts = [text_of(row[at]) if at < len(row) else "" for row in islice(sheet.rows.values(), 50)]
    return 2 * sum(bool(fits(text)) for text in texts) > len(texts)
