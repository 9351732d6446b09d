"""Simulated annealing for trucks with several stops.

The timetable still says where a truck stops and who picks up from whom. After each change to it the tours are mended:
stops that it no longer has are taken out, and new ones are put where they add least driving.
"""

import math

from engine.heuristics.week.kernels.anneal import copy_timetable, drop, random_move, send_truck
from engine.heuristics.week.kernels.fill import fill
from engine.heuristics.week.kernels.state import NONE, Data, Driving, Schedule, Stops, Tally, Work
from engine.jit.compiling import by_reference, entry, inlined, kernel
from engine.jit.rng import below, mostly_small, uniform

# A new stop passes over each truck this often, since the nearest truck may have no room for its units.
PASSING_OVER = 0.15


@inlined
def _count(stops: Stops) -> int:
    count = 0
    while stops[count] != NONE:
        count += 1
    return count


@kernel
def _driving(driving: Driving, stops: Stops, site: int, at: int) -> float:
    """Return the minutes to the last stop, with `site` put at a position unless it is NONE, or infinity if too long."""
    count, centre = _count(stops) + (site != NONE), len(driving.minutes) - 1
    minutes, here = 0.0, centre
    for position in range(count):
        stop = stops[position] if site == NONE or position < at else site if position == at else stops[position - 1]
        minutes, here = minutes + driving.minutes[here, stop], stop
    if count and minutes + count * driving.stop_minutes + driving.minutes[here, centre] > driving.max_minutes:
        return math.inf
    return minutes


@kernel
def _insert(driving: Driving, trial: Schedule, day: int, site: int, rng: Tally) -> bool:
    """Put a stop where it adds least driving, and return whether any truck could take it."""
    least, chosen, place, has_tried_empty = math.inf, NONE, 0, False
    for truck in range(driving.trucks[day]):
        stops = trial.tours[day, truck]
        count = _count(stops)
        if count == len(stops) - 1 or (has_tried_empty and not count):
            continue
        has_tried_empty |= not count
        before, handicap = _driving(driving, stops, NONE, 0), 1e9 * (uniform(rng) < PASSING_OVER)
        for at in range(count + 1):
            extra = _driving(driving, stops, site, at) - (before if before < math.inf else 0.0) + handicap
            if extra < least:
                least, chosen, place = extra, truck, at
    if chosen == NONE:
        return False
    stops = trial.tours[day, chosen]
    for position in range(_count(stops), place, -1):
        stops[position] = stops[position - 1]
    stops[place], trial.truck[day, site] = site, chosen
    return True


@kernel
def _keep_timetabled(trial: Schedule, day: int, truck: int) -> None:
    """Take out of a tour the stops that the timetable does not have, or that another truck already makes."""
    stops, kept = trial.tours[day, truck], 0
    for position in range(_count(stops)):
        site, stops[position] = stops[position], NONE
        if trial.timetable[day, site] == site and trial.truck[day, site] == NONE:
            stops[kept], trial.truck[day, site] = site, truck
            kept += 1


@kernel
def _mend(data: Data, driving: Driving, trial: Schedule, day: int, rng: Tally) -> bool:
    """Make a day's tours fit its timetable, and return whether they make its forced stops. Others may be cancelled."""
    timetable, sites = trial.timetable, trial.timetable.shape[1]
    for site in range(sites):
        trial.truck[day, site] = NONE
    for truck in range(driving.trucks[day]):
        _keep_timetabled(trial, day, truck)
    first = below(rng, sites)
    for turn in range(first, first + sites):
        site = turn if turn < sites else turn - sites
        is_new = timetable[day, site] == site and trial.truck[day, site] == NONE
        if is_new and not _insert(driving, trial, day, site, rng):
            if data.forced[day, site]:
                return False
            drop(data, timetable, day, site)
    for site in range(sites):
        if timetable[day, site] != NONE:
            trial.truck[day, site] = trial.truck[day, timetable[day, site]]
    return True


@kernel
def _cost(data: Data, driving: Driving, schedule: Schedule, work: Work) -> float:
    """Mend a schedule's tours and load them. Return its cost less the cost of sending nothing."""
    minutes = 0.0
    for day in range(1, len(schedule.tours)):
        if not _mend(data, driving, schedule, day, work.tally):
            return math.inf
        for truck in range(driving.trucks[day]):
            minutes += _driving(driving, schedule.tours[day, truck], NONE, 0)
    if minutes == math.inf:
        return math.inf
    return minutes * driving.cost_a_minute + fill(data, schedule.timetable, schedule.truck, work)


@kernel
def _cancel_tour(data: Data, trial: Schedule, day: int, truck: int) -> None:
    stops = trial.tours[day, truck]
    for position in range(_count(stops)):
        drop(data, trial.timetable, day, stops[position])
        stops[position] = NONE


@kernel
def _repeat_tour(data: Data, current: Schedule, day: int, truck: int, trial: Schedule, on: int, by: int) -> None:
    """Have the free truck `by` drive a current tour on the day `on`, with the same pick-ups."""
    for position in range(_count(current.tours[day, truck])):
        trial.tours[on, by, position] = current.tours[day, truck, position]
    for is_stop in (True, False):
        for site in range(trial.timetable.shape[1]):
            carrier = current.timetable[day, site]
            if carrier != NONE and current.truck[day, site] == truck and (carrier == site) == is_stop:
                is_free = is_stop or (trial.timetable[on, site] != site and trial.timetable[on, carrier] == carrier)
                if is_free and data.allowed[on, site, carrier] and not data.forced[on, site]:
                    trial.timetable[on, site] = carrier


@kernel
def _shift_tour(data: Data, driving: Driving, current: Schedule, trial: Schedule, day: int, rng: Tally) -> None:
    """Drive a tour on another day, instead or as well. The tour that it displaces usually takes the old day."""
    other_day = day + (1 + mostly_small(rng, 3)) * (1 if uniform(rng) < 0.5 else -1)
    if 0 < other_day < len(trial.tours) and driving.trucks[other_day]:
        truck, other, draw = below(rng, driving.trucks[day]), below(rng, driving.trucks[other_day]), uniform(rng)
        _cancel_tour(data, trial, other_day, other)
        if draw < 0.8:
            _cancel_tour(data, trial, day, truck)
        _repeat_tour(data, current, day, truck, trial, other_day, other)
        if draw < 0.7:
            _repeat_tour(data, current, other_day, other, trial, day, truck)


@kernel
def _new_tour(data: Data, trial: Schedule, day: int, truck: int, rng: Tally) -> None:
    """Cancel a truck's tour, and ask for stops at a random site and some of its neighbours."""
    _cancel_tour(data, trial, day, truck)
    sites = trial.timetable.shape[1]
    first = below(rng, sites)
    send_truck(data, trial.timetable, day, first, rng)
    for _ in range(below(rng, trial.tours.shape[2])):
        send_truck(data, trial.timetable, day, data.neighbours[first, mostly_small(rng, min(sites, 12))], rng)


@kernel
def _change(data: Data, driving: Driving, current: Schedule, trial: Schedule, rng: Tally) -> None:
    """Make one random change to the timetable, to a whole tour, or to both."""
    day, draw = 1 + below(rng, len(trial.tours) - 1), uniform(rng)
    trucks = driving.trucks[day]
    if draw < 0.6 or not trucks:
        random_move(data, trial.timetable, rng)
        return
    if draw < 0.8:
        _shift_tour(data, driving, current, trial, day, rng)
    elif draw < 0.9:
        _new_tour(data, trial, day, below(rng, trucks), rng)
    elif draw < 0.93:
        _cancel_tour(data, trial, day, below(rng, trucks))
    else:
        # The stops stay in the timetable, so mending shares them out afresh.
        for _ in range(2):
            stops = trial.tours[day, below(rng, trucks)]
            count = _count(stops)
            for position in range(below(rng, count), count):
                stops[position] = NONE
    if uniform(rng) < 0.3:
        random_move(data, trial.timetable, rng)


@kernel
def _copy(source: Schedule, target: Schedule) -> None:
    copy_timetable(source.timetable, target.timetable)
    copy_timetable(source.truck, target.truck)
    for day in range(len(source.tours)):
        copy_timetable(source.tours[day], target.tours[day])


@entry
def anneal_tours(
    data: Data, driving: Driving, trial: Schedule, current: Schedule, best: Schedule, work: Work, steps: int,
    temperature: float,
) -> float:  # fmt: skip
    """Take annealing steps from `current`, keep the cheapest schedule in `best`, and return its cost.

    With no steps, `work` is left holding the fill of `current`.
    """
    data, work = by_reference(data), by_reference(work)
    least, cost = _cost(data, driving, best, work), _cost(data, driving, current, work)
    for _ in range(steps):
        _copy(current, trial)
        _change(data, driving, current, trial, work.tally)
        trial_cost = _cost(data, driving, trial, work)
        if trial_cost < cost - temperature * math.log(uniform(work.tally)):
            _copy(trial, current)
            cost = trial_cost
            if cost < least:
                _copy(trial, best)
                least = cost
    return least
