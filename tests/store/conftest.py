import sqlite3
from contextlib import contextmanager

import pytest

from dashboard.store.cases import Cases
from dashboard.store.database import Database


@pytest.fixture
def cases(tmp_path):
    return Cases(Database(tmp_path / "cases"), "local")


@pytest.fixture
def full_disk():
    """While it is entered no database can grow, and SQLite fails as it does on a full disk."""
    connect = sqlite3.connect

    def limited(*arguments, **options):
        db = connect(*arguments, **options)
        db.execute("PRAGMA max_page_count = 1")
        return db

    @contextmanager
    def full():
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(sqlite3, "connect", limited)
            yield

    return full
