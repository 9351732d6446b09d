"""How long a method may run, and how its caller follows and stops it."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self


class OutOfTime(Exception):
    """Ends work that is of no use half done, such as building a model."""


@dataclass(frozen=True)
class Progress:
    stage: str
    fraction: float | None = None
    """Of the whole solve, from 0 to 1, where that is known."""
    best: float | None = None
    """The objective of the best plan so far."""


@dataclass(frozen=True)
class Watch:
    """Setting `cancel` ends a solve early, with its best plan. Progress may arrive on any thread."""

    on_progress: Callable[[Progress], None] = lambda progress: None
    cancel: threading.Event = field(default_factory=threading.Event)


@dataclass(frozen=True, kw_only=True)
class Budget:
    """With `iterations`, the work done does not depend on the clock, unless the deadline cuts it short."""

    deadline: float = math.inf
    """On the clock of time.monotonic."""
    iterations: int | None = None
    seed: int = 0
    solver: str | None = None
    cancel: threading.Event = field(default_factory=threading.Event)
    report: Callable[[float | None], None] = lambda best: None
    """To be called now and then, with the best objective so far if there is one."""

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def spent(self) -> bool:
        return self.cancel.is_set() or time.monotonic() >= self.deadline

    def check(self) -> None:
        if self.spent:
            raise OutOfTime

    def part(self, share: float) -> Self:
        """A share of the time that is left, or of the iterations if those are counted."""
        if self.iterations is not None:
            return replace(self, iterations=math.ceil(self.iterations * share))
        return replace(self, deadline=time.monotonic() + self.seconds_left * share)

    def at_most(self, seconds: float) -> Self:
        """Counted work is left as it is, since the clock must not change its result."""
        if self.iterations is not None:
            return self
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def less(self, iterations: int | None) -> Self:
        """What is left after some iterations. Time needs no such bookkeeping."""
        if self.iterations is None or iterations is None:
            return self
        return replace(self, iterations=max(1, self.iterations - iterations))


def step_of(watch: Watch, step: int, steps: int, stage: str) -> Watch:
    """The watch for one of some equal steps. It passes on no best value, which would jump from step to step."""

    def report(progress: Progress) -> None:
        watch.on_progress(Progress(stage, (step + (progress.fraction or 0)) / steps))

    return Watch(report, watch.cancel)
