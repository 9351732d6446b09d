"""The most memory that a benchmark and its solvers held."""

import resource
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psutil

SECONDS_BETWEEN_SAMPLES = 0.2


@dataclass
class Peak:
    """The highest memory use seen so far."""

    solver_bytes: int = 0

    @property
    def megabytes(self) -> int:
        """Return this process's peak, which Linux counts in kilobytes, plus that of its solvers together."""
        return (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 + self.solver_bytes) >> 20


@contextmanager
def watching_memory() -> Iterator[Peak]:
    """Track the peak memory of this process and its solvers while the block runs.

    Solvers are sampled, because the system's figure for a child includes its parent's memory at the fork.
    """
    peak, done = Peak(), threading.Event()

    def sample() -> None:
        while not done.wait(SECONDS_BETWEEN_SAMPLES):
            with suppress(psutil.Error):
                held = sum(child.memory_info().rss for child in psutil.Process().children() if child.name() == "cbc")
                peak.solver_bytes = max(peak.solver_bytes, held)

    threading.Thread(target=sample, daemon=True).start()
    try:
        yield peak
    finally:
        done.set()
