"""Finding the header row, and which header is which column."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import islice

from engine.case import aliases
from engine.case.fields import Field
from engine.case.reading.cells.values import choice_of
from engine.case.reading.files.grid import Row, filled, text_of
from engine.case.tables import TABLES, Table
from engine.case.words import fold, words_of

HEADER_SEARCH_ROWS = 50
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_HARMLESS = {"per", "a", "in", "optional", "required", "decimal", "deg", "wgs84", "yes", "no", "min", "wk"}
_HARMLESS |= {"dd", "dms", "degree", "derece", "grados", "degres", "graus", "grad", "por", "par", "pro", "n", "e"}
_UNIT_WORDS = {
    "units": {"unit", "bags", "unite", "adet", "unidades", "unites", "einheiten"},
    "week": {"weekly", "hafta", "haftalik", "semana", "semanal", "semaine", "woche"},
    "minutes": {"mins", "dk", "dakika", "minutos", "minuten"},
}
_CURRENCIES = {"eur", "usd", "gbp", "tl", "try"}
_TOTALS = set(map(fold, aliases.TOTALS))
_DERIVED = set(map(fold, (*aliases.DERIVED, *aliases.DAY, *aliases.MONTH, *aliases.YEAR)))


def rank(header: str, field: Field) -> int | None:
    """Return 0 if the header is the column's name, more for each less likely alias, and None for no match."""
    names = _names(field)
    if (found := names.get(fold(header))) is not None:
        return found
    # "Demand (units a week)" is the demand column; "Demand (units a day)" must not be.
    remark = " ".join(_BRACKETS.findall(header))
    if remark and (field.kind == "date" or field.takes_bands or is_unit_of(remark, field)):
        return names.get(fold(_BRACKETS.sub("", header)))
    return None


def is_derived(header: str) -> bool:
    """Return whether the header names a total, an average or a part of the date."""
    words = words_of(header)
    return (bool(words) and _DERIVED.issuperset(words)) or not _TOTALS.isdisjoint(words)


def is_month_header(header: str) -> bool:
    """Return whether the header is a word for "month"."""
    return position_of((header,), aliases.MONTH) is not None


def is_rate_header(header: str) -> bool:
    """Return whether the header names a weekly figure or an average, which cannot be a month's total."""
    return bool(re.search(r"week|hafta|seman|semaine|hebdo|woche|mean|average", fold(header)))


def position_of(headers: Sequence[str], words: Sequence[str]) -> int | None:
    """Return the position of the first header that is one of the words, or None."""
    wanted = set(map(fold, words))
    return next((at for at, header in enumerate(headers) if fold(header) in wanted), None)


def is_unit_of(text: str, field: Field) -> bool:
    """Return whether the text states nothing but the field's own unit."""
    own = {word for unit in words_of(field.unit) for word in (unit, *_UNIT_WORDS.get(unit, ()))}
    return set(words_of(text)) <= _HARMLESS | _CURRENCIES | own


@cache
def _names(field: Field) -> dict[str, int]:
    names = dict.fromkeys(fold(name) for name in (field.name, *field.aliases))
    return {name: position for position, name in enumerate(names)}


def known_headers(row: Row) -> int:
    """Count the cells that are the header of a column of any table."""
    known = _all_names(tuple(TABLES))
    return sum(isinstance(cell, str) and fold(_BRACKETS.sub("", cell[:100])) in known for cell in row[:200])


@cache
def _all_names(tables: tuple[str, ...]) -> set[str]:
    return {name for table in tables for field in TABLES[table].columns.values() for name in _names(field)}


def map_columns(header: Row, table: Table, body: Sequence[Row] = ()) -> dict[str, int]:
    """Return the position of each of the table's columns that the header row has."""
    matches = []
    for position, cell in enumerate(header):
        if not isinstance(cell, str) or not known_headers((cell,)):
            continue
        for name, field in table.columns.items():
            found = rank(cell, field)
            if found is not None and (found == 0 or _holds_choices(field, position, body)):
                matches.append((found > 0 and _is_sparse(position, body), found, position, name))
    mapping: dict[str, int] = {}
    for _, _, position, name in sorted(matches):
        if name not in mapping and position not in mapping.values():
            mapping[name] = position
    return {name: mapping[name] for name in table.columns if name in mapping}


def _is_sparse(position: int, body: Sequence[Row]) -> bool:
    """Of two headers that could be the name, the one whose cells are mostly blank gives way."""
    return 2 * sum(position < len(row) and row[position] != "" for row in body) < len(body)


def _holds_choices(field: Field, position: int, body: Sequence[Row]) -> bool:
    """A column headed "Type" is the role only if it holds roles."""
    if field.kind != "choice" or not body:
        return True
    cells = [text_of(row[position]) for row in body[:200] if position < len(row) and row[position] != ""]
    return 2 * sum(choice_of(cell, field) is not None for cell in cells) > len(cells)


def find_header(rows: Sequence[Row], table: Table | None) -> int:
    """Return the index of the row that names most of the table's columns, else of the first that is no title."""
    top = list(islice((i for i, row in enumerate(rows) if filled(row)), HEADER_SEARCH_ROWS))
    if table is not None:
        scores = [len(map_columns(rows[i][:200], table)) for i in top]
        if max(scores) > 1:
            return top[scores.index(max(scores))]
    widest = max(filled(rows[i]) for i in top)
    return next(i for i in top if filled(rows[i]) >= max(min(2, widest), 0.6 * widest))
