"""One planner's saved cases. Every query here names the owner, so no id can reach another planner's case."""

import json
import secrets
import sqlite3
import time
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from functools import cache
from typing import Any

from dashboard import access
from dashboard.store.database import FILES, Damaged, Database, StoreError
from dashboard.store.packing import Packed, digest_of

INPUTS = "inputs"
"""The key of the entry on which all of a case's other entries depend."""
NO_SUCH_CASE = "You have no saved case at this address. It may have been deleted."


class Conflict(Exception):
    """The case was changed or deleted since this tab last read or wrote it."""


@dataclass(frozen=True)
class Summary:
    """What the list of cases says of one, without opening it."""

    title: str
    """The case's name until the planner gives it another."""
    hospitals: int
    has_errors: bool


@dataclass(frozen=True)
class Listing:
    """A case in the list."""

    id: str
    name: str
    saved_at: float
    hospitals: int
    has_errors: bool


def new_id() -> str:
    """Return an id for a case, which tells nothing about it and cannot be guessed."""
    return secrets.token_hex(8)


def shared_database() -> Database:
    """Return the store in the user's data folder, or under HEMOPLAN_DATA. Raises StoreError if that cannot be made."""
    try:
        return _database_in(access.data_folder().absolute() / "cases")
    except OSError as fault:
        raise StoreError(f"The folder {fault.filename} cannot be written ({fault.strerror}).") from fault


_database_in = cache(Database)


@dataclass(frozen=True)
class Cases:
    """The cases of one owner. Each method raises StoreError if it fails, and then changes nothing."""

    database: Database
    owner: str

    def listed(self) -> list[Listing]:
        """Return the cases, with the last saved first."""
        query = """SELECT id, coalesce(name, title), saved_at, hospitals, has_errors FROM main.cases
                   WHERE owner = ? ORDER BY saved_at DESC"""
        return [Listing(*row) for row in self.database.run(lambda db: db.execute(query, (self.owner,)).fetchall())]

    def read(self, id: str) -> tuple[str | None, dict[str, Packed]]:
        """Return the name that the planner gave a case, if any, and its entries by key."""

        def work(db: sqlite3.Connection) -> tuple[str | None, dict[str, Packed]]:
            name = self._require(db, id)[0]
            parts = dict(db.execute("SELECT digest, body FROM main.parts WHERE case_id = ?", (id,)))
            entries = _entries(db, id)
            needed = {part for digest, names in entries.values() for part in (digest, *names)}
            if not all(isinstance(body := parts.get(part), bytes) and digest_of(body) == part for part in needed):
                raise Damaged
            return name, {key: Packed(top, {n: parts[n] for n in names}) for key, (top, names) in entries.items()}

        return self.database.run(work)

    def write(
        self, id: str, summary: Summary, entries: Mapping[str, Packed], seen: Mapping[str, str], name: str | None = None
    ) -> None:
        """Save a case's entries. `seen` holds their digests as last read or written, and is empty for a new case.

        Only entries that differ from those are written or removed. Raises Conflict if anyone else has since changed
        one of them, or the inputs.
        """
        wanted = {key: packed.digest for key, packed in entries.items()}
        changed = [key for key in {**seen, **wanted} if seen.get(key) != wanted.get(key)]

        def work(db: sqlite3.Connection) -> None:
            if not seen:
                _change(db, "INSERT INTO {}.cases VALUES (?, ?, ?, 0, '', 0, 0)", id, self.owner, name)
            elif not self._row(db, id):
                raise Conflict
            stored = {key: digest for key, (digest, _) in _entries(db, id).items()}
            if any(stored.get(key) not in (seen.get(key), wanted.get(key)) for key in (INPUTS, *changed)):
                raise Conflict
            update = "UPDATE {}.cases SET saved_at = ?, title = ?, hospitals = ?, has_errors = ? WHERE id = ?"
            _change(db, update, time.time(), *astuple(summary), id)
            _replace_entries(db, id, {key: entries.get(key) for key in changed})

        if changed:
            self.database.run(work, writes=True)

    def rename(self, id: str, name: str) -> None:
        """Give a case a name, which later uploads leave as it is."""
        self._change_own(id, ("UPDATE {}.cases SET name = ? WHERE id = ?", name, id))

    def copy(self, id: str, name: str) -> str:
        """Copy a case with all its plans, and return the copy's id."""
        new = new_id()
        row = "INSERT INTO {}.cases SELECT ?, owner, ?, ?, title, hospitals, has_errors FROM main.cases WHERE id = ?"
        self._change_own(
            id,
            (row, new, name, time.time(), id),
            ("INSERT INTO {}.entries SELECT ?, key, digest, parts FROM {}.entries WHERE case_id = ?", new, id),
            ("INSERT INTO {}.parts SELECT ?, digest, body FROM {}.parts WHERE case_id = ?", new, id),
        )
        return new

    def delete(self, id: str) -> None:
        """Delete a case, and overwrite the space that it took in both files."""
        self._change_own(id, ("DELETE FROM {}.cases WHERE id = ?", id))

    def _change_own(self, id: str, *statements: tuple[Any, ...]) -> None:
        def work(db: sqlite3.Connection) -> None:
            self._require(db, id)
            for statement in statements:
                _change(db, *statement)

        self.database.run(work, writes=True)

    def _row(self, db: sqlite3.Connection, id: str) -> tuple[str | None] | None:
        return db.execute("SELECT name FROM main.cases WHERE id = ? AND owner = ?", (id, self.owner)).fetchone()

    def _require(self, db: sqlite3.Connection, id: str) -> tuple[str | None]:
        if row := self._row(db, id):
            return row
        raise StoreError(NO_SUCH_CASE)


def _change(db: sqlite3.Connection, statement: str, *values: Any) -> None:
    """Run a statement on both files, whose name goes in place of each pair of braces."""
    for schema in FILES:
        db.execute(statement.replace("{}", schema), values)


def _entries(db: sqlite3.Connection, id: str) -> dict[str, tuple[str, list[str]]]:
    rows = db.execute("SELECT key, digest, parts FROM main.entries WHERE case_id = ? ORDER BY rowid", (id,))
    try:
        return {key: (digest, json.loads(parts)) for key, digest, parts in rows}
    except ValueError as fault:
        raise Damaged from fault


def _replace_entries(db: sqlite3.Connection, id: str, entries: Mapping[str, Packed | None]) -> None:
    """Write or remove entries, add the parts that are new, and drop those that no entry needs any more."""
    bodies: dict[str, bytes] = {}
    for key, packed in entries.items():
        _change(db, "DELETE FROM {}.entries WHERE case_id = ? AND key = ?", id, key)
        if packed:
            _change(
                db, "INSERT INTO {}.entries VALUES (?, ?, ?, ?)", id, key, packed.digest, json.dumps([*packed.parts])
            )
            bodies |= packed.parts
    held = {digest for (digest,) in db.execute("SELECT digest FROM main.parts WHERE case_id = ?", (id,))}
    for digest in held - {part for _, parts in _entries(db, id).values() for part in parts}:
        _change(db, "DELETE FROM {}.parts WHERE case_id = ? AND digest = ?", id, digest)
    for digest in bodies.keys() - held:
        _change(db, "INSERT INTO {}.parts VALUES (?, ?, ?)", id, digest, bodies[digest])
