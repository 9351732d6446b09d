"""Two SQLite files with the same contents, changed in one transaction, so that either can replace a damaged twin."""

import sqlite3
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import TypeVar

from dashboard.store.packing import digest_of

T = TypeVar("T")
Migration = Callable[[sqlite3.Connection, str], None]
"""Takes one of the two schemas from the format before to its own."""

FILES = {"main": "cases.sqlite", "spare": "spare.sqlite"}
BUSY_SECONDS = 20.0


def _create_tables(db: sqlite3.Connection, schema: str) -> None:
    belongs = "case_id TEXT NOT NULL REFERENCES cases ON DELETE CASCADE"
    for table in (
        """cases (id TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT, saved_at REAL NOT NULL,
                  title TEXT NOT NULL, hospitals INTEGER NOT NULL, has_errors INTEGER NOT NULL)""",
        f"entries ({belongs}, key TEXT, digest TEXT NOT NULL, parts TEXT NOT NULL, PRIMARY KEY (case_id, key))",
        f"parts ({belongs}, digest TEXT, body BLOB NOT NULL, PRIMARY KEY (case_id, digest))",
    ):
        db.execute(f"CREATE TABLE {schema}.{table}")


# A store's format is the number of these that it has been through. Add to the end, and never change one.
MIGRATIONS: tuple[Migration, ...] = (_create_tables,)


class StoreError(Exception):
    """The store could not do what was asked. The message tells a planner why."""


class Damaged(Exception):
    """What was read is not what was written."""


class Database:
    """The store's files, in a folder that only this account can read."""

    def __init__(self, folder: Path, migrations: Sequence[Migration] = MIGRATIONS) -> None:
        self.folder = folder
        self.repairs: list[str] = []
        """What was found damaged since the server started, and what was done about it."""
        self._migrations = migrations
        self._lock = threading.Lock()

    def run(self, work: Callable[[sqlite3.Connection], T], *, writes: bool = False) -> T:
        """Do some work as one transaction, repairing the store if need be. Raises StoreError, and changes nothing."""
        with self._lock:
            try:
                try:
                    return self._attempt(work, writes)
                except (sqlite3.Error, Damaged) as fault:
                    if not (_may_be_damage(fault) and self._repair()):
                        raise
                return self._attempt(work, writes)
            except (sqlite3.Error, OSError, Damaged) as fault:
                raise StoreError(self._explained(fault)) from fault

    def _attempt(self, work: Callable[[sqlite3.Connection], T], writes: bool) -> T:
        self._make_files()
        with closing(sqlite3.connect(self.folder / FILES["main"], BUSY_SECONDS, isolation_level=None)) as db:
            # The default journal is kept, since a write-ahead log is not atomic across two files.
            db.execute("ATTACH ? AS spare", (str(self.folder / FILES["spare"]),))
            for pragma in ("foreign_keys = ON", "secure_delete = ON", "temp_store = MEMORY"):
                db.execute(f"PRAGMA {pragma}")
            is_current = _formats(db) == {len(self._migrations)}
            db.execute("BEGIN IMMEDIATE" if writes or not is_current else "BEGIN")
            if not is_current:
                self._migrate(db)
            answer = work(db)
            db.execute("COMMIT")
            return answer

    def _make_files(self) -> None:
        self.folder.mkdir(0o700, parents=True, exist_ok=True)
        self.folder.chmod(0o700)
        for path in (self.folder / name for name in FILES.values()):
            if not path.exists():
                path.touch(0o600)
            path.chmod(0o600)

    def _migrate(self, db: sqlite3.Connection) -> None:
        formats = _formats(db)
        if len(formats) > 1:
            raise Damaged
        if (found := formats.pop()) > len(self._migrations):
            raise StoreError("The saved cases are from a later release of Hemoplan. Upgrade it to open them.")
        for schema in FILES:
            for migration in self._migrations[found:]:
                migration(db, schema)
            db.execute(f"PRAGMA {schema}.user_version = {len(self._migrations)}")

    def _repair(self) -> bool:
        """Set each damaged file aside and copy its twin, if that is sound. Return whether any was damaged."""
        paths = [self.folder / name for name in FILES.values()]
        sound = [path for path in paths if _is_sound(path)]
        if len(sound) == len(paths):
            return False
        copy = self.folder / "copy.sqlite"
        if sound:
            # The copy is made first, so that a kill or a full disk leaves both files where they were.
            copy.unlink(missing_ok=True)
            copy.touch(0o600)
            with closing(sqlite3.connect(sound[0])) as source, closing(sqlite3.connect(copy)) as target:
                source.backup(target)
        for path in (path for path in paths if path not in sound):
            path.rename(self.folder / f"damaged-{time.time_ns()}-{path.name}")
            if sound:
                copy.replace(path)
        outcome = (
            "One of the store's two files was damaged. It was restored from the other, and no saved work was lost."
            if sound
            else "Both of the store's files were damaged, so the list of cases starts empty. Restore a backup."
        )
        self.repairs.append(f"{outcome} What was damaged is kept in {self.folder}.")
        return True

    def _explained(self, fault: Exception) -> str:
        if _code(fault) == sqlite3.SQLITE_FULL:
            return f"The disk that holds {self.folder} is full."
        if _code(fault) == sqlite3.SQLITE_BUSY:
            return f"Another program is holding the store in {self.folder}."
        if isinstance(fault, Damaged):
            return f"The store in {self.folder} is damaged, and could not be repaired."
        return f"The folder {self.folder} cannot be written ({getattr(fault, 'strerror', None) or fault})."


def _formats(db: sqlite3.Connection) -> set[int]:
    return {db.execute(f"PRAGMA {schema}.user_version").fetchone()[0] for schema in FILES}


def _code(fault: Exception) -> int:
    return getattr(fault, "sqlite_errorcode", 0) & 0xFF


def _may_be_damage(fault: Exception) -> bool:
    """Damage can also show as a missing table, or as text that cannot be decoded, which has no code."""
    return _code(fault) in (0, sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def _is_sound(path: Path) -> bool:
    try:
        with closing(sqlite3.connect(path, BUSY_SECONDS)) as db, suppress(TypeError, UnicodeError):
            (verdict,), (version,) = (db.execute(f"PRAGMA {each}").fetchone() for each in _CHECKS)
            parts = db.execute("SELECT digest, body FROM parts")
            is_whole = verdict == "ok" and version > 0 and all(digest_of(body) == digest for digest, body in parts)
            return is_whole and not db.execute(_MISSING_PARTS).fetchall()
    except sqlite3.Error as fault:
        if not _may_be_damage(fault):
            raise
    return False


_CHECKS = ("integrity_check", "user_version")
_MISSING_PARTS = """
    SELECT case_id, value FROM entries, json_each(entries.parts) UNION SELECT case_id, digest FROM entries
    EXCEPT SELECT case_id, digest FROM parts"""
