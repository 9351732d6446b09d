"""How long a method may run, and how its caller follows and stops it."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self


class OutOfTime(Exception):
    """This is raised to abandon work that is of no use half done, such as building a model."""


@dataclass(frozen=True)
class Progress:
    """A solve sends this report of how far it has come."""

    stage: str
    fraction: float | None = None
    """The share of the whole solve that is done, from 0 to 1, if it is known."""
    best: float | None = None
    """The objective of the best plan so far."""


@dataclass(frozen=True)
class Watch:
    """A caller follows a solve through `on_progress`, on any thread, and sets `cancel` to end it with its best plan."""

    on_progress: Callable[[Progress], None] = lambda progress: None
    cancel: threading.Event = field(default_factory=threading.Event)


@dataclass(frozen=True, kw_only=True)
class Budget:
    """A budget limits a method. With `iterations`, the work does not depend on the clock until the deadline."""

    deadline: float = math.inf
    """The time.monotonic() value at which the method must stop."""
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
        """Whether the deadline has passed or the solve is cancelled."""
        return self.cancel.is_set() or time.monotonic() >= self.deadline

    def check(self) -> None:
        """Raise OutOfTime if the budget is spent."""
        if self.spent:
            raise OutOfTime

    def part(self, share: float) -> Self:
        """Return a share of the time that is left, or of the iterations if those are counted."""
        if self.iterations is not None:
            return replace(self, iterations=math.ceil(self.iterations * share))
        return replace(self, deadline=time.monotonic() + self.seconds_left * share)

    def at_most(self, seconds: float) -> Self:
        """Return the budget cut to some seconds. One that counts iterations is unchanged, to stay repeatable."""
        if self.iterations is not None:
            return self
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def less(self, iterations: int | None) -> Self:
        """Return the budget with fewer iterations, or unchanged if it does not count them."""
        if self.iterations is None or iterations is None:
            return self
        return replace(self, iterations=max(1, self.iterations - iterations))


def step_of(watch: Watch, step: int, steps: int, stage: str) -> Watch:
    """Return a watch for one of several equal steps. It omits the best value, which would jump between steps."""

    def report(progress: Progress) -> None:
        watch.on_progress(Progress(stage, (step + (progress.fraction or 0)) / steps))

    return Watch(report, watch.cancel)
