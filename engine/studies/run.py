"""One solve in progress: its budget, what its caller is told, and how it ends."""

import threading
import time
from dataclasses import replace
from typing import Literal

from engine.models.budget import Budget, Progress, Watch
from engine.models.outcome import PROOF_GAP
from engine.studies.result import Status

SECONDS_BETWEEN_REPORTS = 0.1


class Run:
    """Shares a solve's budget among its stages, and reports their progress."""

    def __init__(self, method: str, budget: Budget, watch: Watch, sense: Literal["min", "max"] = "min") -> None:
        self.method = method
        self.started = time.monotonic()
        self.history: list[tuple[float, float]] = []
        self._budget, self._watch = budget, watch
        self._sign = 1 if sense == "min" else -1
        self._reported = 0.0
        self._lock = threading.Lock()

    @property
    def seconds(self) -> float:
        """The time since the solve began."""
        return time.monotonic() - self.started

    @property
    def seconds_left(self) -> float:
        """The time until the limit. It is infinite for counted work, whose shares must not depend on the clock."""
        return self._budget.seconds_left if self._budget.iterations is None else float("inf")

    def stage(self, name: str, share: float = 1.0, *, counts: bool = True) -> Budget:
        """Start the next stage and return its budget. Only a stage that `counts` reports the objective."""
        self._reported = 0.0
        self._report(name, None)
        return replace(self._budget.part(share), report=lambda best: self._report(name, best if counts else None))

    def _report(self, stage: str, value: float | None) -> None:
        with self._lock:
            now, best = time.monotonic(), self.history[-1][1] if self.history else None
            if value is not None and (best is None or self._sign * (value - best) < -1e-9 * abs(best)):
                best = value
                self.history.append((now - self.started, value))
            if now - self._reported >= SECONDS_BETWEEN_REPORTS:
                self._reported = now
                length = self._budget.deadline - self.started
                fraction = min(1.0, (now - self.started) / length) if 0 < length < float("inf") else None
                self._watch.on_progress(Progress(stage, fraction, best))


def status_of(objective: float, bound: float | None) -> Status:
    """Work out a legal plan's status from its bound. A solver's own word is never taken for it."""
    is_proved = bound is not None and abs(objective - bound) <= PROOF_GAP * abs(objective) + 1e-9
    return "optimal" if is_proved else "feasible"
