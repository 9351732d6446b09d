"""Finding the header row, and which header is which column."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import islice
from typing import Literal

from engine.case import aliases
from engine.case.fields import Field
from engine.case.reading.cells.values import choice_of
from engine.case.reading.files.grid import Cell, Row, filled, text_of
from engine.case.reading.layout.contents import Contents
from engine.case.tables import TABLES, Table
from engine.case.words import fold, words_of

HEADER_SEARCH_ROWS = 50
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_HARMLESS = {"per", "a", "in", "optional", "required", "decimal", "deg", "wgs84", "yes", "no", "min", "wk"}
_HARMLESS |= {"dd", "dms", "degree", "derece", "grados", "degres", "graus", "grad", "por", "par", "pro", "n", "e", "y"}
_UNIT_WORDS = {
    "units": {"unit", "bags", "unite", "adet", "unidades", "unites", "einheiten"},
    "week": {"weekly", "hafta", "haftalik", "semana", "semanal", "semaine", "woche"},
    "minutes": {"mins", "dk", "dakika", "minutos", "minuten"},
}
_CURRENCIES = {"eur", "usd", "gbp", "tl", "try"}
_TOTALS = set(map(fold, aliases.TOTALS))
_DERIVED = set(map(fold, (*aliases.DERIVED, *aliases.DAY, *aliases.MONTH, *aliases.YEAR)))
_LINKS = {"of", "the", "de", "del", "do", "da", "dos", "das", "la", "el", "du", "des", "l", "der"}
_CAMEL_HUMP = re.compile(r"(?<=[a-zçğıöşü])(?=[A-ZÇİÖŞÜ])")
_NAME_WORDS = ("name", "nm", "nome", "nombre", "nom", "adı", "ismi")
_NOT_THE_SITE = (
    "parent", "trust", "owner", "contact", "director", "manager", "officer", "city", "town", "county", "district",
    "region", "state", "street", "il", "ilçe", "mahalle", "município", "bairro", "barrio", "provincia", "calle",
    "commune", "lits",
)  # fmt: skip


@lru_cache(maxsize=20_000)
def header_words(header: str) -> tuple[str, ...]:
    """Split a header into words, in snake_case and camelCase too, without links such as "of" and "de"."""
    return tuple(word for word in words_of(_CAMEL_HUMP.sub(" ", header[:200])) if word not in _LINKS)


def names(header: str, phrases: tuple[str, ...]) -> bool:
    """Return whether the header is one of the phrases, in any order of words."""
    return any(fold(header) == fold(phrase) or _key(header) == _key(phrase) for phrase in phrases)


def mentions(header: str, phrases: tuple[str, ...]) -> bool:
    """Return whether the header has all the words of one of the phrases."""
    words = set(header_words(header))
    return any(words.issuperset(header_words(phrase)) for phrase in phrases)


def _key(header: str) -> str:
    """Return what "Nome do hospital" and "hospital_nome" have in common."""
    return " ".join(sorted(header_words(header))) or fold(header)


def rank(header: str, field: Field) -> int | None:
    """Return 0 if the header is the column's name, more for each less likely alias, and None for no match."""
    known = _names(field)
    if (found := known.get(fold(header), known.get(_key(header)))) is not None:
        return found
    # "Demand (units a week)" is the demand column; "Demand (units a day)" must not be.
    remark = " ".join(_BRACKETS.findall(header))
    if remark and (field.kind == "date" or field.takes_bands or is_unit_of(remark, field)):
        return known.get(fold(_BRACKETS.sub("", header)))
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
    spellings = list(enumerate((field.name, *field.aliases)))[::-1]
    # A header in other words' order is an alias, however well it fits.
    return {_key(name): at + 1 for at, name in spellings} | {fold(name): at for at, name in spellings}


def known_headers(row: Row) -> int:
    """Count the cells that are the header of a column of any table."""
    known = _all_names(tuple(TABLES))
    texts = [_BRACKETS.sub("", cell[:100]) for cell in row[:200] if isinstance(cell, str)]
    return sum(fold(text) in known or _key(text) in known for text in texts)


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
    if table.name == "sites" and body:
        mapping = _with_name(header, body, _with_degrees(body, mapping))
    return {name: mapping[name] for name in table.columns if name in mapping}


def _with_name(header: Row, body: Sequence[Row], mapping: dict[str, int]) -> dict[str, int]:
    """Find the sites' names under a header that is no alias, by its words or else by its cells."""
    if "name" in mapping:
        return mapping
    found = []
    for at, text in enumerate(map(text_of, header[:200])):
        cells = [text_of(cell) for cell in _cells(body, at) if cell != ""]
        if at in mapping.values() or len(set(cells)) < 0.8 * len(body) or mentions(text, _NOT_THE_SITE):
            continue
        contents = Contents(cells)
        signs = (contents.share("hospital") > 0.5) + mentions(text, _NAME_WORDS)
        if signs and not contents.share("number") and not mentions(text, (*aliases.FREE_TEXT, "url", "website", "web")):
            found.append((-signs, at))
    return {**mapping, "name": min(found)[1]} if found else mapping


def _with_degrees(body: Sequence[Row], mapping: dict[str, int]) -> dict[str, int]:
    """Read X and Y as a map program writes them, east first, if they could be degrees. A doubt is asked about later."""
    if not {"x", "y"} <= mapping.keys() or {"latitude", "longitude"} & mapping.keys():
        return mapping
    if not degrees_in(_cells(body, mapping["x"]), _cells(body, mapping["y"])):
        return mapping
    return {{"x": "longitude", "y": "latitude"}.get(name, name): at for name, at in mapping.items()}


def degrees_in(x_cells: Sequence[Cell], y_cells: Sequence[Cell]) -> Literal["surely", "perhaps", ""]:
    """Say whether X and Y are degrees. As km, the sites would huddle far from the grid's origin."""
    xs, ys = ([figure for cell in cells if (figure := figure_in(cell)) is not None] for cells in (x_cells, y_cells))
    if min(len(xs), len(ys)) < 2 or 2 * sum(figure % 1 > 0 for figure in xs + ys) <= len(xs + ys):
        return ""
    east, north = max(map(abs, xs)), max(map(abs, ys))
    spread = max(max(xs) - min(xs), max(ys) - min(ys))
    if max(east, north) > 180 or min(east, north) > 90 or spread > 30:
        return ""
    if (0, 0) in zip(xs, ys, strict=False):
        # A grid is often laid out from the centre, while no site is at sea off Ghana.
        return ""
    if spread < 2 and max(east, north) > 5 and north <= 90:
        return "surely"
    is_fine = 2 * sum(round(figure, 2) != figure for figure in xs) > len(xs)
    return "perhaps" if (is_fine and spread < 20) or max(east, north) > 2 * spread else ""


def figure_in(cell: Cell) -> float | None:
    """Return a cell's number, with either decimal mark, or None. This is for a first look at a column only."""
    text = text_of(cell).replace(",", ".")
    return float(text) if re.fullmatch(r"-?\d{1,15}(\.\d+)?", text) else None


def _cells(body: Sequence[Row], position: int) -> list[Cell]:
    return [row[position] for row in body if position < len(row)]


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
