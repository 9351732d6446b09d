"""Simulated annealing on schedules, scored by the fast fill."""

import math

from engine.heuristics.chance import uniform
from engine.heuristics.compiling import entry, kernel
from engine.heuristics.dispatch.kernels.fill import fill
from engine.heuristics.dispatch.kernels.moves import disturb
from engine.heuristics.dispatch.kernels.state import Data, Schedule, Work


@kernel
def _copy(source: Schedule, target: Schedule) -> None:
    for van in range(len(source.size)):
        target.size[van] = source.size[van]
        for at in range(source.size[van]):
            target.stops[van, at] = source.stops[van, at]
    for site in range(len(source.collects)):
        target.collects[site] = source.collects[site]


@kernel
def _rank(data: Data, schedule: Schedule, work: Work, least_urgent: float) -> tuple[float, float, float]:
    if not fill(data, schedule, work, least_urgent):
        return -1.0, -math.inf, 0.0
    return work.tally.urgent, round(work.tally.value, 7), -work.tally.driving


@entry
def anneal(
    data: Data, trial: Schedule, kept: Schedule, best: Schedule, work: Work,
    steps: int, temperature: float, minute_weight: float,
) -> None:  # fmt: skip
    """No step loses an urgent unit. Among equals, spare minutes count for something. `best` goes by the ranks."""
    best_rank, rank = _rank(data, best, work, 0.0), _rank(data, kept, work, 0.0)
    urgent, score = rank[0], rank[1] + minute_weight * rank[2]
    for _ in range(steps):
        _copy(kept, trial)
        disturb(data, trial, work.tally)
        rank = _rank(data, trial, work, urgent)
        trial_score = rank[1] + minute_weight * rank[2]
        if (rank[0], trial_score) > (urgent, score + temperature * math.log(uniform(work.tally))):
            _copy(trial, kept)
            score, urgent = trial_score, rank[0]
        if rank > best_rank:
            _copy(trial, best)
            best_rank = rank
