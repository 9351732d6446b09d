"""Simulated annealing on timetables, priced by the fast fill."""

import math
from typing import Any

from engine.heuristics.chance import uniform
from engine.heuristics.compiling import entry, kernel
from engine.heuristics.week.kernels.fill import fill
from engine.heuristics.week.kernels.moves import disturb
from engine.heuristics.week.kernels.state import Data, Work


@kernel
def _copy(source: Any, target: Any) -> None:
    for day in range(len(source)):
        for site in range(source.shape[1]):
            target[day, site] = source[day, site]


@entry
def anneal(data: Data, trial: Any, kept: Any, best: Any, work: Work, steps: int, temperature: float) -> float:
    """Returns the cost of `best`. With no steps, `work` is left with the fill of `kept`."""
    least, cost = fill(data, best, work), fill(data, kept, work)
    for _ in range(steps):
        _copy(kept, trial)
        disturb(data, trial, work.tally)
        trial_cost = fill(data, trial, work)
        if trial_cost < cost - temperature * math.log(uniform(work.tally)):
            _copy(trial, kept)
            cost = trial_cost
            if cost < least:
                _copy(trial, best)
                least = cost
    return least
