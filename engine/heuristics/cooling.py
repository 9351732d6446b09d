"""The temperatures of one run of annealing."""

import time
from collections.abc import Iterator

from engine.models.budget import Budget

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
