"""Seeded annealing chains: how each cools, and how they share the cores without changing the result."""

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import accumulate
from typing import TypeVar

from engine.models.budget import Budget

Value = TypeVar("Value")
CHAINS_WHEN_COUNTED = 2


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def chain_count(budget: Budget) -> int:
    """One chain a core against the clock; a fixed number when iterations are counted."""
    return cores() if budget.iterations is None else CHAINS_WHEN_COUNTED


def share_out(
    tasks: Sequence[Callable[[Budget], Value]], budget: Budget, weights: Sequence[float] | None = None
) -> list[Value]:
    """Give every task an equal part of the budget, or of the time in proportion to `weights`.

    More tasks than chains run in waves.
    """
    width = chain_count(budget)
    waves = math.ceil(len(tasks) / width)
    left = list(accumulate(reversed(weights or ())))[::-1]

    def run(number: int) -> Value:
        if budget.iterations is not None:
            return tasks[number](replace(budget, iterations=math.ceil(budget.iterations / waves)))
        share = min(1, width * weights[number] / left[number]) if weights else 1 / (waves - number // width)
        return tasks[number](budget.part(share))

    with ThreadPoolExecutor(cores()) as threads:
        try:
            return list(threads.map(run, range(len(tasks))))
        except KeyboardInterrupt:
            budget.cancel.set()
            raise


STEPS_A_BATCH = 200


def cooling(budget: Budget, hottest: float, coldest: float, steps: int | None = None) -> Iterator[tuple[int, float]]:
    """Batches of steps, each with its temperature, which falls geometrically over the budget or `steps` if sooner."""
    started, seconds, done = time.monotonic(), budget.seconds_left, 0
    steps = steps or budget.iterations
    while not budget.spent and done != steps:
        progress = done / steps if steps else 0.0
        if budget.iterations is None:
            progress = max(progress, (time.monotonic() - started) / seconds)
        batch = min(STEPS_A_BATCH, steps // 50 + 1, steps - done) if steps else STEPS_A_BATCH
        yield batch, hottest * (coldest / hottest) ** progress
        done += batch
