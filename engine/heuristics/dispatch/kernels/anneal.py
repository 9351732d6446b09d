"""Simulated annealing on schedules, scored by the fast fill."""

import math

from engine.heuristics.dispatch.kernels.fill import empty_return, load_vans
from engine.heuristics.dispatch.kernels.state import Data, Schedule, Tally, Work
from engine.jit.compiling import by_reference, entry, inlined, kernel
from engine.jit.rng import below, uniform

MOST_SITES_SAMPLED = 14
RELOAD_ODDS, THERE_AND_BACK_ODDS = 0.12, 0.03


@kernel
def _remove(schedule: Schedule, van: int, at: int) -> int:
    site = schedule.stops[van, at]
    schedule.size[van] -= 1
    for position in range(at, schedule.size[van]):
        schedule.stops[van, position] = schedule.stops[van, position + 1]
    return site


@kernel
def _put(schedule: Schedule, van: int, at: int, site: int) -> None:
    """Put a stop before a position, if the row has room for it and for the return."""
    row, size = schedule.stops[van], schedule.size[van]
    if size < len(row) - 1:
        for position in range(size, at, -1):
            row[position] = row[position - 1]
        row[min(at, size)] = site
        schedule.size[van] += 1


@kernel
def _visits(schedule: Schedule, van: int, site: int) -> int:
    count = 0
    for stop in schedule.stops[van, : schedule.size[van]]:
        count += stop == site
    return count


@inlined
def _detour(data: Data, schedule: Schedule, van: int, site: int, before_at: int, after_at: int) -> float:
    before = schedule.stops[van, before_at] if before_at >= 0 else data.van[van].origin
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
def _value_a_minute(data: Data, site: int, detour: float) -> float:
    """Estimate what a stop is worth for each minute that it takes."""
    return data.site[site].worth / (max(detour, 0.0) + data.site[site].stop_minutes + 1)


@kernel
def _insert(data: Data, schedule: Schedule, rng: Tally, van: int, site: int) -> None:
    """Insert a stop, usually at the least detour but sometimes anywhere, since deadlines can favour early stops."""
    if data.reload_minutes < math.inf or _visits(schedule, van, site) < data.most_visits:
        is_shortest = uniform(rng) < (0.85 if data.is_plain else 0.6)
        at = _least_detour(data, schedule, van, site)[1] if is_shortest else below(rng, schedule.size[van] + 1)
        _put(schedule, van, at, site)


@kernel
def _add(data: Data, schedule: Schedule, rng: Tally, van: int) -> None:
    """Add the most valuable of a few random sites to a route. A site that is already visited counts for little."""
    best, chosen = -1.0, data.worth_a_stop[0]
    for _ in range(1 + below(rng, MOST_SITES_SAMPLED)):
        site, visits = data.worth_a_stop[below(rng, len(data.worth_a_stop))], 0
        for other in range(len(data.van)):
            visits += _visits(schedule, other, site) * (other == van or not data.site[site].irradiates)
        appeal = _value_a_minute(data, site, _least_detour(data, schedule, van, site)[0]) / (1 + 20 * visits)
        if appeal > best:
            best, chosen = appeal, site
    schedule.collects[chosen] &= uniform(rng) < 0.05
    _insert(data, schedule, rng, van, chosen)


@kernel
def _drop(data: Data, schedule: Schedule, rng: Tally, van: int) -> None:
    """Remove the least valuable of a few random stops from a route."""
    if schedule.size[van] == 0:
        return
    worst, chosen = math.inf, 0
    for _ in range(1 + below(rng, 4)):
        at = below(rng, schedule.size[van])
        site = schedule.stops[van, at]
        appeal = _value_a_minute(data, site, _detour(data, schedule, van, site, at - 1, at + 1))
        if appeal < worst:
            worst, chosen = appeal, at
    site = _remove(schedule, van, chosen)
    schedule.collects[site] = data.site[site].may_collect and uniform(rng) < 0.5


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
def _add_trip(data: Data, schedule: Schedule, rng: Tally, van: int) -> None:
    """Cut a trip in two with a reload, or add a trip to one site before or after the others."""
    size, choice = schedule.size[van], uniform(rng)
    site = data.worth_a_stop[below(rng, len(data.worth_a_stop))]
    if choice < 0.4:
        _put(schedule, van, below(rng, size + 1), data.centre)
        if choice < 0.25:
            _add(data, schedule, rng, van)
    elif choice < 0.55:
        _put(schedule, van, 0, data.centre)
        _put(schedule, van, int(data.van[van].origin != data.centre), site)
    else:
        at = size if choice < 0.85 else below(rng, size + 1)
        _put(schedule, van, at, site)
        _put(schedule, van, at, data.centre)
    # Units that need irradiation can go on the new trip only if it gains both stops at once.
    if uniform(rng) < 0.2:
        _add(data, schedule, rng, van)


@kernel
def _add_there_and_back(data: Data, schedule: Schedule, rng: Tally, van: int) -> None:
    """Go from a stop, old or new, to another site and return to it, which reaches the end of a dead-end road."""
    at = below(rng, schedule.size[van] + 1)
    if at == schedule.size[van] or uniform(rng) < 0.3:
        _put(schedule, van, at, data.worth_a_stop[below(rng, len(data.worth_a_stop))])
    by = schedule.stops[van, at]
    _put(schedule, van, at, data.worth_a_stop[below(rng, len(data.worth_a_stop))])
    _put(schedule, van, at, by)


@inlined
def _is_barred(data: Data, schedule: Schedule, van: int, at: int) -> bool:
    """Return whether a stop is a reload that makes an empty trip, or one visit too many for its trip."""
    row, visits = schedule.stops[van], 0
    if row[at] == data.centre:
        return at == schedule.size[van] - 1 or (row[at - 1] if at > 0 else data.van[van].origin) == data.centre
    for earlier in range(at, -1, -1):
        if row[earlier] == data.centre:
            break
        visits += row[earlier] == row[at]
    return visits > data.most_visits


@kernel
def _repair(data: Data, schedule: Schedule, rng: Tally, van: int) -> None:
    """Drop stops until the van has no barred stop and, when empty, is back in time."""
    while schedule.size[van] > 0:
        at = 0
        while at < schedule.size[van]:
            if _is_barred(data, schedule, van, at):
                _remove(schedule, van, at)
                at = max(0, at - 1)
            else:
                at += 1
        is_short = schedule.size[van] <= data.van[van].most_stops
        if is_short and empty_return(data, schedule, van) <= data.van[van].return_by:
            return
        _drop(data, schedule, rng, van)


@kernel
def _random_move(data: Data, schedule: Schedule, rng: Tally) -> None:
    """Add a trip, toggle a collection, drop, add, move or swap stops, reverse a stretch, or swap two routes' tails."""
    van, other, choice = below(rng, len(data.van)), below(rng, len(data.van)), uniform(rng)
    size, other_size = schedule.size[van], schedule.size[other]
    if data.reload_minutes < math.inf and uniform(rng) < RELOAD_ODDS:
        _add_trip(data, schedule, rng, van)
    elif data.has_shortcuts and uniform(rng) < THERE_AND_BACK_ODDS:
        for _ in range(below(rng, 3)):
            _drop(data, schedule, rng, van)
        _add_there_and_back(data, schedule, rng, van)
    elif choice < 0.12:
        site = data.worth_a_stop[below(rng, len(data.worth_a_stop))]
        schedule.collects[site] = data.site[site].may_collect and not schedule.collects[site]
        if not data.site[site].may_collect:
            _drop(data, schedule, rng, van)
    elif choice < 0.55 or size == 0:
        for _ in range(below(rng, 3)):
            _drop(data, schedule, rng, van)
        for _ in range(int(0.9 + 1.5 * uniform(rng))):
            _add(data, schedule, rng, van)
    elif choice < 0.82:
        site = _remove(schedule, van, below(rng, size))
        if other != van and other_size > 0 and uniform(rng) < 0.5:
            _insert(data, schedule, rng, van, _remove(schedule, other, below(rng, other_size)))
        elif other != van and uniform(rng) < 0.5:
            _add(data, schedule, rng, van)
        _insert(data, schedule, rng, other, site)
    elif van == other or choice < 0.9:
        whole = uniform(rng) < 0.2
        _reverse(schedule, van, 0 if whole else below(rng, size), size - 1 if whole else below(rng, size))
    else:
        _swap_tails(schedule, van, below(rng, size + 1), other, below(rng, other_size + 1))
    _repair(data, schedule, rng, van)
    _repair(data, schedule, rng, other)


@kernel
def _copy(source: Schedule, target: Schedule) -> None:
    for van in range(len(source.size)):
        target.size[van] = source.size[van]
        for at in range(source.size[van]):
            target.stops[van, at] = source.stops[van, at]
    for site in range(len(source.collects)):
        target.collects[site] = source.collects[site]


@kernel
def _rank(data: Data, schedule: Schedule, work: Work, least_urgent: float) -> tuple[float, float, float, float, float]:
    if not load_vans(data, schedule, work, least_urgent):
        return -1.0, 0.0, -math.inf, 0.0, 0.0
    tally = work.tally
    return tally.urgent, tally.fair, round(tally.value, 7), -round(tally.driving, 7), tally.units


@kernel
def _take_steps(
    data: Data, trial: Schedule, current: Schedule, best: Schedule, work: Work,
    steps: int, temperature: float, minute_weight: float,
) -> None:  # fmt: skip
    best_rank, rank = _rank(data, best, work, 0.0), _rank(data, current, work, 0.0)
    urgent, score = rank[0], data.fair_worth * rank[1] + rank[2] + minute_weight * rank[3]
    for _ in range(steps):
        _copy(current, trial)
        _random_move(data, trial, work.tally)
        rank = _rank(data, trial, work, urgent)
        trial_score = data.fair_worth * rank[1] + rank[2] + minute_weight * rank[3]
        if (rank[0], trial_score) > (urgent, score + temperature * math.log(uniform(work.tally))):
            _copy(trial, current)
            score, urgent = trial_score, rank[0]
        if rank > best_rank:
            _copy(trial, best)
            best_rank = rank


@entry
def anneal(
    data: Data, trial: Schedule, current: Schedule, best: Schedule, work: Work,
    steps: int, temperature: float, minute_weight: float,
) -> None:  # fmt: skip
    """Take annealing steps from `current`, and keep the schedule with the highest rank in `best`.

    No accepted step loses an urgent unit. A step is judged by its value and its fair shares, less `minute_weight` for
    each minute driven.
    """
    _take_steps(
        by_reference(data), by_reference(trial), by_reference(current), by_reference(best), by_reference(work),
        steps, temperature, minute_weight,
    )  # fmt: skip
