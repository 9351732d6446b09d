"""Letting the pages go before the calculations."""

from contextlib import suppress

import psutil

# Enough for pages to go first, and not so much that a busy page leaves a timed search nothing.
NICENESS = 5


def lower_priority() -> None:
    """Of this process. The threads and solvers that it goes on to start inherit it."""
    with suppress(psutil.Error):
        process = psutil.Process()
        process.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", max(NICENESS, process.nice())))
