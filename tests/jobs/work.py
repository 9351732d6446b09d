"""Functions for workers to run."""

import os
import subprocess
import sys
import tempfile
import time

from engine.case.diagnostics import CaseError, error
from engine.models.budget import Progress


def pid(watch):
    print("Solvers print, and that must not reach the pipe.", flush=True)
    return os.getpid()


def clock(watch):
    return time.perf_counter_ns()


def until_stopped(watch):
    watch.on_progress(Progress("Searching", 0.5, 42.0))
    watch.cancel.wait(60)
    return "best so far"


def deaf(watch):
    """Like a solver that ignores a stop. Its progress tells where to look for leftovers."""
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
    _, path = tempfile.mkstemp()
    watch.on_progress(Progress(f"{os.getpid()} {child.pid} {path}", None, None))
    time.sleep(60)


def crash(watch):
    os._exit(1)


def refuse(watch):
    raise CaseError([error("Demand is negative.", "sites", 3, "demand")])


def divide(number, watch):
    return 1 / number
