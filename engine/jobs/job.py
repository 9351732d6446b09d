"""One piece of background work, as the caller sees it."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from engine.models.budget import Progress

State = Literal["queued", "running", "done", "cancelled", "failed"]


class JobError(RuntimeError):
    """A failure that is no fault of the input. Its message is fit to show to a planner."""


@dataclass(frozen=True)
class Call:
    """A function, named as "package.module:function" so that only the worker has to import it."""

    target: str
    args: tuple[Any, ...] = ()
    kwargs: Mapping[str, Any] = field(default_factory=dict)
    gives_way: bool = False
    """True for work that nobody waits for. It starts only on an idle pool, and any ordinary call stops it."""


class Job:
    """The state of one submitted call, which any thread may read. A stopped job that returns a value is "done"."""

    def __init__(self, call: Call, wanted: Callable[[], bool]) -> None:
        self.call = call
        self.wanted = wanted
        self.state: State = "queued"
        self.progress: Progress | None = None
        self.value: Any = None
        self.error: Exception | None = None
        self._submitted_at = time.monotonic()
        self.stopped_at: float | None = None
        self._ended = threading.Event()
        self._lock = threading.Lock()

    @property
    def ended(self) -> bool:
        return self._ended.is_set()

    @property
    def seconds(self) -> float:
        """The time since the job was submitted."""
        return time.monotonic() - self._submitted_at

    def wait(self, seconds: float | None = None) -> bool:
        """Wait up to `seconds` for the job to end, and return whether it did."""
        return self._ended.wait(seconds)

    def stop(self) -> None:
        """Drop the job if it is queued; else ask it to return the best that it has."""
        with self._lock:
            self.stopped_at = self.stopped_at or time.monotonic()
            if self.state == "queued":
                self.end("cancelled")

    def begin(self) -> bool:
        """Claim the job for a worker. Return False if it was stopped first, or another worker has it."""
        with self._lock:
            if self.state != "queued":
                return False
            self.state = "running"
            return True

    def end(self, state: State, value: Any = None, error: Exception | None = None) -> None:
        """Store the job's outcome and wake whoever waits for it."""
        self.state, self.value, self.error = state, value, error
        self._ended.set()
