"""Run seeded chains side by side, so that the result does not depend on how many cores there are."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

from engine.models.budget import Budget

Value = TypeVar("Value")
CHAINS_WHEN_COUNTED = 2


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def chain_count(budget: Budget) -> int:
    """One chain a core against the clock; a fixed number when iterations are counted."""
    return cores() if budget.iterations is None else CHAINS_WHEN_COUNTED


def share_out(tasks: Sequence[Callable[[Budget], Value]], budget: Budget) -> list[Value]:
    """Give every task an equal part of the budget. More tasks than chains run in waves."""
    width = chain_count(budget)
    waves = math.ceil(len(tasks) / width)

    def run(number: int) -> Value:
        if budget.iterations is not None:
            return tasks[number](replace(budget, iterations=math.ceil(budget.iterations / waves)))
        return tasks[number](budget.part(1 / (waves - number // width)))

    with ThreadPoolExecutor(cores()) as threads:
        try:
            return list(threads.map(run, range(len(tasks))))
        except KeyboardInterrupt:
            budget.cancel.set()
            raise
