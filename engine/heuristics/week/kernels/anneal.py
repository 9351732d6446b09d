"""Simulated annealing on timetables, priced by the fast fill. A guest is a site that picks up from a host's truck."""

import math

from engine.heuristics.week.kernels.fill import fill
from engine.heuristics.week.kernels.state import NONE, Data, Tally, Timetable, Work
from engine.jit.compiling import by_reference, entry, kernel
from engine.jit.rng import below, mostly_small, uniform

# The estimate counts only this much of what a site loses, since the units that it frees may be of use elsewhere.
LOSS_SHARE = 0.7
# At least this share of the moves with a bad estimate is priced all the same.
LEAST_CHECKED = 0.02
# The weight of the latest move in the shares of moves that are taken.
LEARNING = 0.002


@kernel
def _nearest_host(data: Data, timetable: Timetable, day: int, site: int, other_than: int) -> int:
    for host in data.neighbours[site]:
        if timetable[day, host] == host and host not in (site, other_than) and data.allowed[day, site, host]:
            return host
    return NONE


@kernel
def drop(data: Data, timetable: Timetable, day: int, site: int) -> None:
    """Cancel a site's visit unless it is forced. Its guests move to their nearest other host, if they have one."""
    if data.forced[day, site]:
        return
    had_truck = timetable[day, site] == site
    timetable[day, site] = NONE
    for guest in range(timetable.shape[1] if had_truck else 0):
        if timetable[day, guest] == site:
            timetable[day, guest] = _nearest_host(data, timetable, day, guest, NONE)


@kernel
def _any_truck(timetable: Timetable, day: int, rng: Tally) -> tuple[int, int]:
    """Return a random site that has a truck on the day, and the number of such sites."""
    chosen, count = NONE, 0
    for site in range(timetable.shape[1]):
        if timetable[day, site] == site:
            count += 1
            chosen = site if below(rng, count) == 0 else chosen
    return chosen, count


@kernel
def send_truck(data: Data, timetable: Timetable, day: int, site: int, rng: Tally) -> int:
    """Send a truck to a site, and move to it the guests for whom it is a cheaper host.

    If all the day's trucks were out, return the site that loses its truck, and otherwise NONE.
    """
    if data.forced[day, site] or not data.allowed[day, site, site]:
        return NONE
    displaced, count = _any_truck(timetable, day, rng)
    displaced = displaced if count >= data.trucks[day] and timetable[day, site] != site else NONE
    timetable[day, site] = site
    if displaced != NONE:
        drop(data, timetable, day, displaced)
    for guest in range(timetable.shape[1]):
        host = timetable[day, guest]
        may_change = host not in (NONE, guest) and data.allowed[day, guest, site] and not data.forced[day, guest]
        if may_change and data.trip_cost[guest, site] < data.trip_cost[guest, host]:
            timetable[day, guest] = site
    return displaced


@kernel
def _pick_up(data: Data, timetable: Timetable, day: int, site: int) -> bool:
    """Serve a site from the nearest host other than its present one."""
    host = _nearest_host(data, timetable, day, site, timetable[day, site])
    if host == NONE or data.forced[day, site]:
        return False
    drop(data, timetable, day, site)
    timetable[day, site] = host
    return True


@kernel
def _serve(data: Data, timetable: Timetable, day: int, site: int, rng: Tally) -> None:
    if timetable[day, site] == NONE and not _pick_up(data, timetable, day, site):
        send_truck(data, timetable, day, site, rng)


@kernel
def _move_visit(data: Data, timetable: Timetable, day: int, other_day: int, site: int, rng: Tally) -> None:
    """Move a visit to another day. Most guests follow their truck, and a displaced truck usually takes the old day."""
    displaced = NONE
    if timetable[day, site] == site:
        displaced = send_truck(data, timetable, other_day, site, rng)
        for guest in range(timetable.shape[1]):
            if guest != site and timetable[day, guest] == site and uniform(rng) < 0.9:
                drop(data, timetable, day, guest)
                _serve(data, timetable, other_day, guest, rng)
    else:
        _serve(data, timetable, other_day, site, rng)
    drop(data, timetable, day, site)
    if displaced != NONE and uniform(rng) < 0.8:
        send_truck(data, timetable, day, displaced, rng)


@kernel
def _move_truck(data: Data, timetable: Timetable, day: int, site: int, to: int, rng: Tally) -> None:
    """Send a site's truck to another site instead. The first site then usually picks up from the nearest host."""
    if not data.forced[day, site] and not data.forced[day, to] and data.allowed[day, to, to]:
        timetable[day, to] = to
        drop(data, timetable, day, site)
        send_truck(data, timetable, day, to, rng)
        if uniform(rng) < 0.8:
            _pick_up(data, timetable, day, site)


@kernel
def _change_visit(data: Data, timetable: Timetable, day: int, site: int, rng: Tally) -> None:
    """Make one random change to how a site is served on a day."""
    carrier, draw = timetable[day, site], uniform(rng)
    other_day = day + (1 + mostly_small(rng, 2)) * (1 if uniform(rng) < 0.5 else -1)
    if carrier == NONE:
        if draw < 0.8:
            _serve(data, timetable, day, site, rng)
        else:
            send_truck(data, timetable, day, site, rng)
    elif draw < 0.4 and 0 < other_day < len(timetable):
        _move_visit(data, timetable, day, other_day, site, rng)
    elif draw < 0.65:
        drop(data, timetable, day, site)
    elif draw < 0.8:
        _pick_up(data, timetable, day, site)
    elif carrier == site:
        _move_truck(data, timetable, day, site, data.neighbours[site, mostly_small(rng, timetable.shape[1])], rng)
    elif draw < 0.9:
        _move_truck(data, timetable, day, carrier, site, rng)
    else:
        send_truck(data, timetable, day, site, rng)


@kernel
def random_move(data: Data, timetable: Timetable, rng: Tally) -> None:
    """Make one random change, often with a few more nearby. Days on which a site is served are favoured."""
    days, sites = len(timetable) - 1, timetable.shape[1]
    day, site = 1 + below(rng, days), below(rng, sites)
    for _ in range(2):
        if timetable[day, site] == NONE:
            day, site = 1 + below(rng, days), below(rng, sites)
    _change_visit(data, timetable, day, site, rng)
    while uniform(rng) < 0.5:
        if uniform(rng) < 0.5:
            day = min(max(day + below(rng, 5) - 2, 1), days)
        else:
            site = data.neighbours[site, mostly_small(rng, sites)]
        _change_visit(data, timetable, day, site, rng)


@kernel
def copy_timetable(source: Timetable, target: Timetable) -> None:
    """Overwrite one table of the same shape with another."""
    for day in range(len(source)):
        for site in range(source.shape[1]):
            target[day, site] = source[day, site]


@kernel
def _site_change(data: Data, current: Timetable, trial: Timetable, site: int) -> float:
    """Estimate what a site's new visits add to the cost, as if room and supply had no limit."""
    fares, loss, before, after = 0.0, 0.0, 0, 0
    for day in range(1, len(trial)):
        if current[day, site] != NONE:
            fares, before = fares - data.trip_cost[site, current[day, site]], day
        if trial[day, site] != NONE:
            fares, after = fares + data.trip_cost[site, trial[day, site]], day
        loss += data.worth[site, before, day] - data.worth[site, after, day]
    return fares + min(loss, LOSS_SHARE * loss)


@kernel
def _estimate(data: Data, current: Timetable, trial: Timetable) -> float:
    """Estimate what a move adds to the cost. One that changes nothing gets infinity."""
    change, has_changed = 0.0, False
    for site in range(trial.shape[1]):
        differs = False
        for day in range(1, len(trial)):
            differs |= trial[day, site] != current[day, site]
        if differs:
            change, has_changed = change + _site_change(data, current, trial, site), True
    return change if has_changed else math.inf


@entry
def anneal(
    data: Data, trial: Timetable, current: Timetable, best: Timetable, work: Work, steps: int, temperature: float
) -> float:
    """Take annealing steps from `current`, keep the cheapest timetable in `best`, and return its cost.

    Most moves are too bad to be worth a fill, which a quick estimate shows. It ignores room and supply, so the more
    often it proves wrong, the more of those moves get a fill. With no steps, `work` is left with the fill of `current`.
    """
    data, work = by_reference(data), by_reference(work)
    least, cost, tally = fill(data, best, best, work), fill(data, current, current, work), work.tally
    if cost < least:
        copy_timetable(current, best)
        least = cost
    for _ in range(steps):
        copy_timetable(current, trial)
        random_move(data, trial, tally)
        allowance, estimate = -temperature * math.log(uniform(tally)), _estimate(data, current, trial)
        is_doubted = estimate > allowance
        if estimate == math.inf or (
            is_doubted and (uniform(tally) - LEAST_CHECKED) * tally.trusted**2 > tally.doubted**2
        ):
            continue
        trial_cost = fill(data, trial, trial, work)
        is_taken = trial_cost < cost + allowance
        if is_doubted:
            tally.doubted += LEARNING * (is_taken - tally.doubted)
        else:
            tally.trusted += LEARNING * (is_taken - tally.trusted)
        if is_taken:
            copy_timetable(trial, current)
            cost = trial_cost
            if cost < least:
                copy_timetable(trial, best)
                least = cost
    return least
