"""The options that say how to read a case, applied to its draft."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from engine.case.draft import Draft
from engine.case.problems import CaseError, error
from engine.case.reading.degrees import pair
from engine.case.reading.sheet import Sheet
from engine.case.tables import TABLES
from engine.case.words import listed, nearest, plain, quoted


def with_table(draft: Draft, name: str, table: str) -> Draft:
    table = _one_of(table, list(TABLES), "--table")
    sources = {label: s.source for s in draft.sheets for label in (s.grid.tab or s.grid.file, s.source)}
    return draft.with_table(sources[_one_of(Path(name).name, list(sources), "--table")], table)


def with_column(draft: Draft, name: str, header: str) -> Draft:
    table, _, column = name.rpartition(".")
    sheet = _sheet(draft, table or "sites", "--column")
    table = sheet.table or ""
    column = _one_of(column, list(TABLES[table].columns), "--column")
    return draft.with_column(table, column, _one_of(header, sheet.header, "--column") if header else None)


def with_decimal(draft: Draft, word: str) -> Draft:
    mark = {"point": ".", "comma": ","}.get(word, word)
    if mark not in (".", ","):
        raise CaseError([error(f"--decimal takes point or comma, but was given {quoted(word)}.")])
    for table in {sheet.table for sheet in draft.sheets if sheet.table}:
        draft = draft.with_decimal_mark(table, mark)
    return draft


def with_dates(draft: Draft, word: str) -> Draft:
    order = _one_of(word, ("dmy", "mdy"), "--dates")
    for table in {sheet.table for sheet in draft.sheets if sheet.table}:
        draft = draft.with_date_order(table, order)
    return draft


def with_swapped(draft: Draft, rows: str) -> Draft:
    return draft.with_swapped(None if rows == "all" else _rows(rows, _sheet(draft, "sites", "--swap"), "--swap"))


def without_rows(draft: Draft, text: str) -> Draft:
    table, _, rows = text.rpartition("=")
    sheet = _sheet(draft, table or "sites", "--leave-out")
    return draft.without_rows(sheet.table or "", _rows(rows, sheet, "--leave-out"))


def with_match(draft: Draft, name: str, site: str) -> Draft:
    for table in {sheet.table for sheet in draft.sheets if sheet.table}:
        for column, field in TABLES[table].columns.items():
            if field.refers_to == "sites":
                draft = draft.with_match(table, column, name, site)
    return draft


def with_centres(draft: Draft, texts: Sequence[str]) -> Draft:
    """Return the draft with these sites or points as its centres, in place of any that its files mark."""
    texts = list(dict.fromkeys(text for text in texts if text))
    sites = draft.check().sites if texts else ()
    if not sites:
        return draft
    several = len(texts) > 1
    draft = draft.without_centre() if several else draft
    for text in texts:
        draft = _with_centre(draft, sites, text, add=several)
    return draft


def _with_centre(draft: Draft, sites: Sequence[Mapping[str, Any]], text: str, *, add: bool) -> Draft:
    rows = [site["row"] for site in sites if site["id"] == text] or [
        site["row"] for site in sites if plain(text) in (plain(site["id"] or ""), plain(site["name"] or ""))
    ]
    if len(rows) == 1:
        return draft.with_centre(rows[0], add=add)
    if rows:
        raise CaseError([error(f"--centre: {quoted(text)} fits the rows {listed(map(str, rows))}. Give one's id.")])
    if whole := re.fullmatch(r"(-?\d+), ?(-?\d+)", text):
        return draft.with_new_centre(float(whole[1]), float(whole[2]), add=add)
    if position := pair(text):
        return draft.with_new_centre(*position, add=add)
    near = nearest(text, [site[key] for site in sites for key in ("id", "name") if site[key]])
    fix = f"Did you mean {quoted(near)}?" if near else "Give an id, a name, or LATITUDE,LONGITUDE."
    raise CaseError([error(f"--centre: there is no site {quoted(text)}. {fix}")])


def _sheet(draft: Draft, table: str, flag: str) -> Sheet:
    if sheet := draft.sheet(_one_of(table, list(TABLES), flag)):
        return sheet
    raise CaseError([*draft.faults, error(f"{flag}: no file was read as {table}. Name it with --table FILE={table}.")])


def _one_of(word: str, known: Sequence[str], flag: str) -> str:
    if fitting := [word] if word in known else [name for name in known if plain(name) == plain(word)]:
        return fitting[0]
    raise CaseError([error(f"{flag}: {quoted(word)} is not one of {listed(map(quoted, known), 40)}.")])


def _rows(text: str, sheet: Sheet, flag: str) -> list[int]:
    rows = []
    for part in text.split(","):
        span = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", part.strip())
        found = [n for n in (*sheet.rows, *sheet.left_out) if span and int(span[1]) <= n <= int(span[2] or span[1])]
        if not found:
            raise CaseError([error(f"{flag}: {sheet.table} has no row {quoted(part)}. Write rows as 5,9,12-20.")])
        rows += found
    return rows
