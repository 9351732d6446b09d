"""Simulated annealing on timetables, priced by the fast fill."""

import math
from typing import Any

from engine.heuristics.compiling import entry, kernel
from engine.heuristics.records import Struct
from engine.heuristics.rng import below, mostly_small, uniform
from engine.heuristics.week.kernels.fill import fill
from engine.heuristics.week.kernels.state import NONE, Data, Work


@kernel
def _nearest_host(data: Data, timetable: Any, day: int, site: int, other_than: int) -> int:
    for host in data.neighbours[site]:
        if timetable[day, host] == host and host not in (site, other_than) and data.allowed[day, site, host]:
            return host
    return NONE


@kernel
def _drop(data: Data, timetable: Any, day: int, site: int) -> None:
    """Those who fetched from the site go to the next host, if there is one."""
    if data.forced[day, site]:
        return
    had_truck = timetable[day, site] == site
    timetable[day, site] = NONE
    for rider in range(timetable.shape[1] if had_truck else 0):
        if timetable[day, rider] == site:
            timetable[day, rider] = _nearest_host(data, timetable, day, rider, NONE)


@kernel
def _any_truck(timetable: Any, day: int, now: Struct) -> tuple[int, int]:
    """One of the day's trucks, and how many there are."""
    chosen, count = NONE, 0
    for site in range(timetable.shape[1]):
        if timetable[day, site] == site:
            count += 1
            chosen = site if below(now, count) == 0 else chosen
    return chosen, count


@kernel
def _send_truck(data: Data, timetable: Any, day: int, site: int, now: Struct) -> int:
    """Those for whom it is the nearer host change to it. If all trucks are out, returns the site that loses one."""
    if data.forced[day, site] or not data.allowed[day, site, site]:
        return NONE
    loser, count = _any_truck(timetable, day, now)
    loser = loser if count >= data.trucks[day] and timetable[day, site] != site else NONE
    timetable[day, site] = site
    if loser != NONE:
        _drop(data, timetable, day, loser)
    for rider in range(timetable.shape[1]):
        host = timetable[day, rider]
        may_change = host not in (NONE, rider) and data.allowed[day, rider, site] and not data.forced[day, rider]
        if may_change and data.fare[rider, site] < data.fare[rider, host]:
            timetable[day, rider] = site
    return loser


@kernel
def _fetch(data: Data, timetable: Any, day: int, site: int) -> bool:
    """Serve a site from the nearest host other than its present one."""
    host = _nearest_host(data, timetable, day, site, timetable[day, site])
    if host == NONE or data.forced[day, site]:
        return False
    _drop(data, timetable, day, site)
    timetable[day, site] = host
    return True


@kernel
def _serve(data: Data, timetable: Any, day: int, site: int, now: Struct) -> None:
    if timetable[day, site] == NONE and not _fetch(data, timetable, day, site):
        _send_truck(data, timetable, day, site, now)


@kernel
def _move_visit(data: Data, timetable: Any, day: int, other_day: int, site: int, now: Struct) -> None:
    """A truck takes its riders along, and mostly changes days with any truck that has to make room for it."""
    loser = NONE
    if timetable[day, site] == site:
        loser = _send_truck(data, timetable, other_day, site, now)
        for rider in range(timetable.shape[1]):
            if rider != site and timetable[day, rider] == site and uniform(now) < 0.9:
                _drop(data, timetable, day, rider)
                _serve(data, timetable, other_day, rider, now)
    else:
        _serve(data, timetable, other_day, site, now)
    _drop(data, timetable, day, site)
    if loser != NONE and uniform(now) < 0.8:
        _send_truck(data, timetable, day, loser, now)


@kernel
def _move_truck(data: Data, timetable: Any, day: int, site: int, to: int, now: Struct) -> None:
    """The site that loses its truck may fetch from the one that gains it."""
    if not data.forced[day, site] and not data.forced[day, to] and data.allowed[day, to, to]:
        timetable[day, to] = to
        _drop(data, timetable, day, site)
        _send_truck(data, timetable, day, to, now)
        if uniform(now) < 0.8:
            _fetch(data, timetable, day, site)


@kernel
def change(data: Data, timetable: Any, day: int, site: int, now: Struct) -> None:
    """One change to a site on a day."""
    carrier, draw = timetable[day, site], uniform(now)
    other_day = day + (1 + mostly_small(now, 2)) * (1 if uniform(now) < 0.5 else -1)
    if carrier == NONE:
        if draw < 0.8:
            _serve(data, timetable, day, site, now)
        else:
            _send_truck(data, timetable, day, site, now)
    elif draw < 0.4 and 0 < other_day < len(timetable):
        _move_visit(data, timetable, day, other_day, site, now)
    elif draw < 0.65:
        _drop(data, timetable, day, site)
    elif draw < 0.8:
        _fetch(data, timetable, day, site)
    elif carrier == site:
        _move_truck(data, timetable, day, site, data.neighbours[site, mostly_small(now, timetable.shape[1])], now)
    elif draw < 0.9:
        _move_truck(data, timetable, day, carrier, site, now)
    else:
        _send_truck(data, timetable, day, site, now)


@kernel
def disturb(data: Data, timetable: Any, now: Struct) -> None:
    """One change, often with a few more nearby. Most start from a visit, which is what can be moved or dropped."""
    days, sites = len(timetable) - 1, timetable.shape[1]
    day, site = 1 + below(now, days), below(now, sites)
    for _ in range(2):
        if timetable[day, site] == NONE:
            day, site = 1 + below(now, days), below(now, sites)
    change(data, timetable, day, site, now)
    while uniform(now) < 0.5:
        if uniform(now) < 0.5:
            day = min(max(day + below(now, 5) - 2, 1), days)
        else:
            site = data.neighbours[site, mostly_small(now, sites)]
        change(data, timetable, day, site, now)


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
