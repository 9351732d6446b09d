"""Columns about patients and donors, which are blanked as soon as a file is read."""

import re
from dataclasses import replace
from operator import itemgetter

from engine.case import aliases
from engine.case.reading.files.grid import Cell, Grid, text_of
from engine.case.reading.layout.contents import Contents
from engine.case.reading.layout.header import find_header, header_words, map_columns, names, rank
from engine.case.tables import TABLES, Table
from engine.case.words import fold, listed, quoted, words_of

_LOGS = ("orders", "stock", "supply", "demand")
_PERSON = re.compile(
    r"patient(?!s$)\w*|pt|pat|donor(?!s$)\w*|recipient\w*|hasta(?:nin|adi|no|id|tc)?|bagisci\w*|alici|paciente|donante"
    r"|receptora?|doadora?|utente|dador|donneur|receveur|spender\w*|empfanger\w*"
)
_PLACES = set(words_of("hospital site facility centre center clinic centro hastane kurum etablissement klinik"))
_IDENTITY_WORDS = set(words_of("mrn dob ssn birth birthdate surname forename cpf dni tckn diagnosis diagnostico"))
_IDENTITY_WORDS |= set(words_of("nascimento nacimiento naissance doğum kimlik apellido apellidos prontuário"))
_BARE_NAMES = set(map(fold, (*aliases.BARE_NAME, "full name", "nombre completo", "nome completo")))
# A British log means the patient's number by this, and a list of hospitals means the hospital's.
_CASE_NUMBERS = {"hospitalno", "hospitalnumber", "hospno", "hospitalnum"}
_LABELS = set(words_of("name id no nr number ad adi nombre nome nom"))


def without_personal(grid: Grid, table: Table | None) -> Grid:
    """Return the grid with its patient and donor columns blanked, and a remark that names their headers."""
    if grid.is_ours or (table and table.layout != "records"):
        return grid
    top = find_header(grid.rows, table)
    dropped = _personal_columns(grid, top, table)
    if not dropped:
        return grid
    width = max(map(len, grid.rows))
    blanked = itemgetter(*(width if at in dropped else at for at in range(width)), width)
    padding = ("",) * (width + 1)
    rows = tuple(blanked(row + padding)[: len(row)] for row in grid.rows[top:])
    headers = listed((quoted(text_of(grid.rows[top][at])) for at in sorted(dropped)), 20)
    remark = f"Patient and donor columns were dropped on reading, and are neither kept nor saved: {headers}."
    remark += " If one of them is not about people, give it another header."
    return replace(grid, rows=grid.rows[:top] + rows, remarks=(*grid.remarks, remark))


def _personal_columns(grid: Grid, top: int, table: Table | None) -> set[int]:
    headers = dict(enumerate(map(text_of, grid.rows[top])))
    body = grid.rows[top + 1 : top + 2000]

    def cells(at: int) -> list[Cell]:
        return [row[at] if at < len(row) else "" for row in body]

    found = {at for at, header in headers.items() if _is_personal(header)}
    if table and table.name not in _LOGS:
        # A register of hospitals has addresses and counts of patients, which are about nobody.
        found -= set(map_columns(grid.rows[top], table).values())
        return {at for at in found if _names_someone(headers[at])}
    site = TABLES["demand"].columns["site"]
    doubtful = {at for at, header in headers.items() if fold(header) in _BARE_NAMES | _CASE_NUMBERS}
    sites = [at for at, header in headers.items() if at not in doubtful and rank(header, site) is not None]
    sites = [at for at in sites if fold(headers[at]) != "id"]
    for at in doubtful:
        # A hospital's own name or number is the same on all its rows.
        varies = all(len(set(zip(cells(s), cells(at), strict=True))) > len(set(cells(s))) for s in sites)
        is_spare = bool(sites) and (varies or table is TABLES["orders"])
        if (is_spare or found) and Contents(cells(at)).share("product") <= 0.5:
            found.add(at)
    if table and table.name in ("orders", "demand"):
        found |= {at for at, header in headers.items() if fold(header) in map(fold, ("age", *aliases.AGE[2:]))}
    # A "recipient" may be a hospital.
    found = {at for at in found if Contents(cells(at)).share("hospital") <= 0.3}
    # "Patient group" may be all that says which blood is needed, and by itself it identifies nobody.
    others = [Contents(cells(at)) for at in headers if at not in found] if found else []
    for kinds in (("group", "abo"), ("group", "rh"), ("urgency",), ("irradiation",)):
        if not any(other.share(*kinds) > 0.7 for other in others):
            found -= {at for at in found if _states_a_need(headers[at], Contents(cells(at)), kinds)}
    return found


def _is_personal(header: str) -> bool:
    words = header_words(header)
    is_place = bool(_PLACES.intersection(words)) and not {"no", "number"}.intersection(words)
    identifies = names(header, aliases.IDENTITY) or bool(_IDENTITY_WORDS.intersection(words))
    return (identifies or any(map(_PERSON.fullmatch, words))) and not is_place


def _names_someone(header: str) -> bool:
    words = header_words(header)
    return any(map(_PERSON.fullmatch, words)) and any(word in _LABELS | _IDENTITY_WORDS for word in words)


def _states_a_need(header: str, contents: Contents, kinds: tuple[str, ...]) -> bool:
    is_diagnosis = any(word.startswith(("diagn", "tani")) for word in header_words(header))
    return not is_diagnosis and contents.share(*kinds) > 0.7
