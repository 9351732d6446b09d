"""Answers kept on this computer, so that no server is asked the same thing twice."""

import hashlib
import json
import os
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import platformdirs

# Roads change.
KEEP_SECONDS = 30 * 24 * 3600
# A full disk or a read-only home only makes the work slower.
_UNUSABLE = (OSError, sqlite3.Error, ValueError)


def cache_file() -> Path:
    return Path(os.environ.get("HEMOPLAN_CACHE") or platformdirs.user_cache_dir("hemoplan")) / "answers.sqlite"


def remembered(question: str, ask: Callable[[], Any]) -> Any:
    """The kept answer, or else `ask`'s, which must fit JSON. It must raise on a bad one, so that none is kept."""
    key = hashlib.sha256(question.encode()).hexdigest()
    with suppress(*_UNUSABLE):
        for (text,) in _execute("SELECT answer FROM answers WHERE key = ?", key):
            return json.loads(text)
    answer = ask()
    with suppress(*_UNUSABLE):
        _execute("INSERT OR REPLACE INTO answers VALUES (?, ?, ?)", key, time.time(), json.dumps(answer))
    return answer


def forget() -> None:
    with suppress(OSError):
        cache_file().unlink()


def _execute(statement: str, *values: str | float) -> list[Any]:
    cache_file().parent.mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(cache_file())) as database, database:
        database.execute("CREATE TABLE IF NOT EXISTS answers (key TEXT PRIMARY KEY, saved REAL, answer TEXT)")
        database.execute("CREATE INDEX IF NOT EXISTS by_age ON answers (saved)")
        database.execute("DELETE FROM answers WHERE saved < ?", (time.time() - KEEP_SECONDS,))
        return database.execute(statement, values).fetchall()
