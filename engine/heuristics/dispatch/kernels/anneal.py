"""Simulated annealing on schedules, scored by the fast fill."""

import math

from engine.heuristics.compiling import entry, inlined, kernel
from engine.heuristics.dispatch.kernels.fill import empty_return, fill
from engine.heuristics.dispatch.kernels.state import Data, Schedule, Work
from engine.heuristics.records import Struct
from engine.heuristics.rng import below, uniform

MOST_TRIED = 14


@kernel
def _remove(schedule: Schedule, van: int, at: int) -> int:
    site = schedule.stops[van, at]
    schedule.size[van] -= 1
    for position in range(at, schedule.size[van]):
        schedule.stops[van, position] = schedule.stops[van, position + 1]
    return site


@kernel
def _visits(schedule: Schedule, van: int, site: int) -> int:
    count = 0
    for stop in schedule.stops[van, : schedule.size[van]]:
        count += stop == site
    return count


@inlined
def _detour(data: Data, schedule: Schedule, van: int, site: int, before_at: int, after_at: int) -> float:
    before = schedule.stops[van, before_at] if before_at >= 0 else data.centre
    after = schedule.stops[van, after_at] if after_at < schedule.size[van] else data.centre
    if site in (before, after):
        return math.inf
    return data.minutes[before, site] + data.minutes[site, after] - data.minutes[before, after]


@kernel
def _least_detour(data: Data, schedule: Schedule, van: int, site: int) -> tuple[float, int]:
    least, best_at = math.inf, 0
    for at in range(schedule.size[van] + 1):
        detour = _detour(data, schedule, van, site, at - 1, at)
        if detour < least:
            least, best_at = detour, at
    return least, best_at


@inlined
def _yield_of(data: Data, site: int, detour: float) -> float:
    """Roughly what a stop is worth for each minute that it takes."""
    return data.site[site].worth / (max(detour, 0.0) + data.site[site].stop_minutes + 1)


@kernel
def _insert(data: Data, schedule: Schedule, now: Struct, van: int, site: int) -> None:
    """Mostly where the detour is least; sometimes anywhere, since deadlines and irradiation want early stops."""
    row, size = schedule.stops[van], schedule.size[van]
    if _visits(schedule, van, site) < data.most_visits:
        at = _least_detour(data, schedule, van, site)[1] if uniform(now) < 0.85 else below(now, size + 1)
        for position in range(size, at, -1):
            row[position] = row[position - 1]
        row[at] = site
        schedule.size[van] += 1


@kernel
def _add(data: Data, schedule: Schedule, now: Struct, van: int) -> None:
    """The most promising of a few random sites. One that a van visits already promises little."""
    best, chosen = -1.0, data.worth_a_stop[0]
    for _ in range(1 + below(now, MOST_TRIED)):
        site, visits = data.worth_a_stop[below(now, len(data.worth_a_stop))], 0
        for other in range(len(data.van)):
            visits += _visits(schedule, other, site) * (other == van or not data.site[site].irradiates)
        promise = _yield_of(data, site, _least_detour(data, schedule, van, site)[0]) / (1 + 20 * visits)
        if promise > best:
            best, chosen = promise, site
    schedule.collects[chosen] &= uniform(now) < 0.05
    _insert(data, schedule, now, van, chosen)


@kernel
def _drop(data: Data, schedule: Schedule, now: Struct, van: int) -> None:
    """The least promising of a few random stops."""
    if schedule.size[van] == 0:
        return
    worst, chosen = math.inf, 0
    for _ in range(1 + below(now, 4)):
        at = below(now, schedule.size[van])
        site = schedule.stops[van, at]
        promise = _yield_of(data, site, _detour(data, schedule, van, site, at - 1, at + 1))
        if promise < worst:
            worst, chosen = promise, at
    site = _remove(schedule, van, chosen)
    schedule.collects[site] = data.site[site].may_collect and uniform(now) < 0.5


@kernel
def _reverse(schedule: Schedule, van: int, one: int, other: int) -> None:
    row, first, last = schedule.stops[van], min(one, other), max(one, other)
    for step in range((last - first + 1) // 2):
        row[first + step], row[last - step] = row[last - step], row[first + step]


@kernel
def _swap_tails(schedule: Schedule, van: int, keep: int, other: int, other_keep: int) -> None:
    tail, other_tail = schedule.size[van] - keep, schedule.size[other] - other_keep
    if max(keep + other_tail, other_keep + tail) < schedule.stops.shape[1] - 3:
        row, other_row = schedule.stops[van, keep:], schedule.stops[other, other_keep:]
        for step in range(max(tail, other_tail)):
            row[step], other_row[step] = other_row[step], row[step]
        schedule.size[van], schedule.size[other] = keep + other_tail, other_keep + tail


@kernel
def _repair(data: Data, schedule: Schedule, now: Struct, van: int) -> None:
    for at in range(schedule.size[van] - 1, -1, -1):
        if _visits(schedule, van, schedule.stops[van, at]) > data.most_visits:
            _remove(schedule, van, at)
    most = schedule.stops.shape[1] - 3
    while schedule.size[van] > 0 and (
        schedule.size[van] > most or empty_return(data, schedule, van) > data.van[van].return_by
    ):
        _drop(data, schedule, now, van)


@kernel
def disturb(data: Data, schedule: Schedule, now: Struct) -> None:
    van, other, choice = below(now, len(data.van)), below(now, len(data.van)), uniform(now)
    size, other_size = schedule.size[van], schedule.size[other]
    if choice < 0.12:
        site = data.worth_a_stop[below(now, len(data.worth_a_stop))]
        schedule.collects[site] = data.site[site].may_collect and not schedule.collects[site]
        if not data.site[site].may_collect:
            _drop(data, schedule, now, van)
    elif choice < 0.55 or size == 0:
        for _ in range(below(now, 3)):
            _drop(data, schedule, now, van)
        for _ in range(int(0.9 + 1.5 * uniform(now))):
            _add(data, schedule, now, van)
    elif choice < 0.82:
        site = _remove(schedule, van, below(now, size))
        if other != van and other_size > 0 and uniform(now) < 0.5:
            _insert(data, schedule, now, van, _remove(schedule, other, below(now, other_size)))
        elif other != van and uniform(now) < 0.5:
            _add(data, schedule, now, van)
        _insert(data, schedule, now, other, site)
    elif van == other or choice < 0.9:
        whole = uniform(now) < 0.2
        _reverse(schedule, van, 0 if whole else below(now, size), size - 1 if whole else below(now, size))
    else:
        _swap_tails(schedule, van, below(now, size + 1), other, below(now, other_size + 1))
    _repair(data, schedule, now, van)
    _repair(data, schedule, now, other)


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
