"""The worker processes that all browser tabs share."""

import atexit
import os
import threading
from functools import cache

from engine.jobs.job import Call
from engine.jobs.pool import Pool
from engine.models.budget import Watch

OPENING_STUDY = "network"

_lock = threading.Lock()


def shared_pool() -> Pool:
    with _lock:
        return _start_pool()


@cache
def _start_pool() -> Pool:
    # One solve uses several cores. Two workers still keep a long search from blocking everyone else.
    pool = Pool(size=max(2, (os.cpu_count() or 1) // 4), prepare=Call(f"{__name__}:prepare"))
    atexit.register(pool.close)
    return pool


def prepare(watch: Watch) -> None:
    """Run in each new worker: load the search behind the page that opens first."""
    from engine.studies.solving import warm_up

    warm_up(OPENING_STUDY)
