"""The stock at which a place would keep its promise."""

import math

import numpy as np

from engine.analysis.risk.kernels.days import CYCLES, GOOD_CYCLES, TALLIES, play
from engine.analysis.risk.places import Place, Rhythm
from engine.analysis.risk.runs import Runs
from engine.models.siting import Numbers

# Enough cycles to see this many shortages at the promised level, which fixes their rate within about 10%.
SHORTAGES, MOST_DAYS = 400, 400_000
DOUBLINGS = 8


def stock_needed(runs: Runs, run: int, place: Place, promise: float) -> int | None:
    """The least whole top-up level that reaches the promise on the days of `run`, or None if none does.

    It is found by playing the days again, since units that expire in mid-cycle defeat any formula.
    """
    rhythm = runs.rhythm
    days = rhythm.cycle * min(math.ceil(SHORTAGES / (1 - promise)), MOST_DAYS // rhythm.cycle)
    wanted = np.zeros(days)
    for hospital, rng in runs.streams(run, place.hospitals).items():
        wanted += runs.demand[hospital].draw(rng, days)
    # Even with no expiry, stock must cover this quantile of a cycle's demand.
    floor = float(np.quantile(wanted.reshape(-1, rhythm.cycle).sum(axis=1), promise, method="inverted_cdf"))
    high = max(math.floor(place.level) + 1, math.ceil(floor - 1e-9))
    low = high - 1
    for _ in range(DOUBLINGS):
        if _service(wanted, high, rhythm) >= promise:
            break
        low, high = high, 2 * high
    else:
        return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if _service(wanted, middle, rhythm) >= promise else (middle, high)
    return high


def _service(wanted: Numbers, level: int, rhythm: Rhythm) -> float:
    tally = np.zeros(TALLIES)
    play(wanted, float(level), 0, rhythm.cycle, rhythm.life, np.zeros(rhythm.slots), tally)
    return float(tally[GOOD_CYCLES] / tally[CYCLES])
