"""Ending what a worker has started."""

from contextlib import suppress

import psutil


def kill_descendants(pid: int) -> None:
    """Kill every process below this one, such as a solver that it runs."""
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
