"""The worker processes that all browser tabs share."""

import atexit
import os
import threading
from functools import cache

from engine.case.diagnostics import CaseError, error
from engine.jobs.job import Call
from engine.jobs.pool import Pool, lower_priority
from engine.models.budget import Watch

OPENING_STUDY = "network"

_lock = threading.Lock()


def shared_pool() -> Pool:
    """Return the server's pool of workers, and start it on first use."""
    with _lock:
        return _start_pool()


@cache
def _start_pool() -> Pool:
    pool = Pool(size=_most_workers(), prepare=Call(f"{__name__}:prepare"))
    atexit.register(pool.close)
    return pool


def _most_workers() -> int:
    chosen = os.environ.get("HEMOPLAN_WORKERS", "").strip()
    if not chosen:
        # One solve uses several cores. Two workers still keep a long search from blocking everyone else.
        return max(2, (os.cpu_count() or 1) // 4)
    if not (chosen.isdecimal() and int(chosen) > 0):
        raise CaseError([error(f'HEMOPLAN_WORKERS is "{chosen}". Give a whole number from 1, or leave it unset.')])
    return int(chosen)


def prepare(watch: Watch) -> None:
    """Run in each new worker: load the search behind the page that opens first."""
    from engine.studies.solving import warm_up

    warm_up(OPENING_STUDY)
    # Only now, since the first page is waiting for that compile.
    lower_priority()
