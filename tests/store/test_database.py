"""The store's files under a kill, a full disk, damage, another owner and a new format."""

import os
import random
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from dashboard.store.cases import INPUTS, Cases, Conflict, Summary
from dashboard.store.database import FILES, MIGRATIONS, Database, StoreError
from dashboard.store.packing import Packed, digest_of

SUMMARY = Summary("İzmir", 8, False)
BODY = random.Random(1).randbytes(30_000)


def put(cases, body, over=None, id="a"):
    seen = {INPUTS: digest_of(over)} if over else {}
    cases.write(id, SUMMARY, {INPUTS: Packed(digest_of(body), {digest_of(body): body})}, seen)


def got(cases, id="a"):
    (body,) = cases.read(id)[1][INPUTS].parts.values()
    return body


def reopened(cases, migrations=MIGRATIONS):
    return Cases(Database(cases.database.folder, migrations), cases.owner)


def test_one_planner_cannot_reach_the_case_of_another(cases):
    put(cases, BODY)
    other = Cases(cases.database, "login:x' OR '1'='1")
    assert other.listed() == []
    for attempt in (other.read, other.delete, lambda id: other.rename(id, "b"), lambda id: other.copy(id, "b")):
        for id in ("a", "never used"):
            with pytest.raises(StoreError, match="no saved case at this address"):
                attempt(id)
    with pytest.raises(Conflict):
        put(other, b"theirs", over=BODY)
    with pytest.raises(StoreError):
        put(other, b"theirs")
    assert got(cases) == BODY
    assert [case.name for case in cases.listed()] == ["İzmir"]


def test_a_copy_outlives_its_original_and_deleting_leaves_no_trace(cases):
    put(cases, BODY)
    cases.rename("a", "Private name")
    put(cases, BODY[::-1], over=BODY)
    copy = cases.copy("a", "Second")
    assert [case.name for case in cases.listed()] == ["Second", "Private name"]
    cases.delete("a")
    assert got(cases, copy) == BODY[::-1]
    cases.delete(copy)
    left = b"".join(path.read_bytes() for path in cases.database.folder.iterdir())
    assert not any(trace in left for trace in (b"Private name", BODY[9000:9040], BODY[::-1][9000:9040]))


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_only_the_owner_can_read_the_store(cases):
    cases.database.folder.mkdir(0o755)
    put(cases, BODY)
    folder = cases.database.folder
    assert [path.stat().st_mode & 0o777 for path in (folder, *folder.iterdir())] == [0o700, 0o600, 0o600]


HALF_A_WRITE = """
import os, sys
from pathlib import Path
from dashboard.store.database import Database

def work(db):
    for schema in ("main", "spare"):
        db.execute(f"UPDATE {schema}.parts SET body = randomblob(9000000)")
    print("written", flush=True)
    sys.stdin.read()

Database(Path(sys.argv[1])).run(work, writes=True)
"""


def test_a_kill_in_mid_write_leaves_the_last_save(cases):
    put(cases, BODY)
    command = [sys.executable, "-c", HALF_A_WRITE, cases.database.folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        assert writer.stdout.readline().strip() == b"written"
        writer.kill()
    # The write was too large for SQLite's cache, so part of it had reached the file.
    assert (cases.database.folder / FILES["main"]).stat().st_size > 1_000_000
    assert got(cases) == BODY
    assert not cases.database.repairs


def test_a_full_disk_leaves_the_last_save(cases, full_disk):
    put(cases, BODY)
    with full_disk(), pytest.raises(StoreError, match="is full"):
        put(cases, BODY * 9, over=BODY)
    with full_disk():
        assert got(cases) == BODY


DAMAGE = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "overwritten": lambda data: b"x" * len(data),
    "one byte": lambda data: data.replace(BODY[9000:9020], b"?" + BODY[9001:9020]),
    "a table's name": lambda data: data.replace(b"entries", b"entrief"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_restored_from_its_twin(cases, damage):
    put(cases, BODY)
    path = cases.database.folder / FILES["main"]
    path.write_bytes(damaged := DAMAGE[damage](path.read_bytes()))
    assert got(cases) == BODY
    assert "no saved work was lost" in cases.database.repairs[0]
    assert [path.read_bytes() for path in cases.database.folder.glob("damaged-*")] == [damaged]


def test_the_spare_is_restored_too_and_two_damaged_files_are_kept(cases):
    put(cases, BODY)
    (cases.database.folder / FILES["spare"]).unlink()
    assert got(cases) == BODY
    for name in FILES.values():
        (cases.database.folder / name).write_bytes(b"x" * 5000)
    assert cases.listed() == []
    assert "Both" in cases.database.repairs[1]
    assert len(list(cases.database.folder.glob("damaged-*"))) == 3


def add_a_column(db, schema):
    db.execute(f"ALTER TABLE {schema}.cases ADD COLUMN region TEXT DEFAULT 'Aegean'")


def fail_on_the_second_file(db, schema):
    db.execute(f"DELETE FROM {schema}.parts")
    if schema == "spare":
        db.execute("SELECT nothing FROM nowhere")


def test_a_migration_runs_once_on_both_files_and_an_older_release_leaves_them_alone(cases):
    put(cases, BODY)
    later = reopened(cases, (*MIGRATIONS, add_a_column))
    assert got(later) == got(later) == BODY
    with pytest.raises(StoreError, match="later release"):
        cases.listed()
    for name in FILES.values():
        with closing(sqlite3.connect(cases.database.folder / name)) as db:
            assert db.execute("SELECT region FROM cases").fetchall() == [("Aegean",)]


def test_a_migration_that_fails_changes_nothing(cases):
    put(cases, BODY)
    with pytest.raises(StoreError):
        reopened(cases, (*MIGRATIONS, add_a_column, fail_on_the_second_file)).listed()
    assert got(cases) == BODY
