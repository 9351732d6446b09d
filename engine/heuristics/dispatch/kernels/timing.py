"""How many units a stop can take while its van stays on time."""

import math

from engine.heuristics.dispatch.kernels.state import NONE, Data, Work
from engine.jit.compiling import inlined, kernel

# A delay smaller than this is floating-point noise.
NOISE = 1e-9


@inlined
def _units_in_time(units: int, slack: float, minutes_a_unit: float) -> int:
    if units * minutes_a_unit <= slack:
        return units
    return int(slack / minutes_a_unit) if slack > 0 else 0


@inlined
def unload_without_waiting(
    data: Data, work: Work, number: int, treated_at: int, home: int, units: int, latest: float
) -> int:
    """Unload as many of `units` at a visit as keep it, and every later one, on time."""
    visit = work.visit[number]
    before = 0.0 if treated_at == NONE else data.site[work.visit[treated_at].site].minutes_per_unit
    after = before + data.site[visit.site].minutes_per_unit
    first = (number if treated_at == NONE else treated_at) + 1
    in_time = units = _units_in_time(units, latest - visit.arrives, before)
    for later in range(first, home + 1):
        units = _units_in_time(units, work.visit[later].slack, before if later <= number else after)
    visit.is_full = units < in_time and treated_at == NONE
    if units > 0:
        for later in range(first, home + 1):
            delay = units * (before if later <= number else after)
            work.visit[later].arrives += delay
            work.visit[later].slack -= delay
        visit.slack = min(visit.slack, latest - visit.arrives)
    return units


@inlined
def _drive_trip(
    data: Data, work: Work, first: int, origin: int, leaves: float, left_at: float
) -> tuple[float, float, int]:
    """Return a trip's time of return, its worst excess over a cold chain, and its last visit, which is the centre.

    The return is infinite if a stop starts too late.
    """
    now, at, number, excess = leaves, origin, first, 0.0
    while work.visit[number].site != data.centre:
        visit = work.visit[number]
        now = max(now + data.minutes[at, visit.site], visit.opens)
        if now > visit.latest:
            return math.inf, 0.0, number
        excess = max(excess, now - left_at - visit.transit)
        now += data.site[visit.site].stop_minutes + visit.handling
        at, number = visit.site, number + 1
    return now + data.minutes[at, data.centre], excess, number


@kernel
def _is_on_time(data: Data, work: Work, van: int, first: int, home: int) -> bool:
    """Return whether a van keeps the limits of all its visits, which run from `first` to `home`."""
    free, origin, back = data.van[van].leaves, data.van[van].origin, 0.0
    while first <= home:
        trip = work.trip[first]
        leaves = free if trip.is_running else max(free, trip.ready)
        left_at = data.van[van].left_at if trip.is_running else leaves
        back, excess, last = _drive_trip(data, work, first, origin, leaves, left_at)
        if excess > NOISE and not trip.is_running:
            # Waiting at the centre instead of at a hospital's door may keep the cold chain.
            back, excess, last = _drive_trip(data, work, first, origin, leaves + excess, leaves + excess)
        if excess > NOISE or back > data.van[van].return_by:
            return False
        free, origin, first = back + data.reload_minutes, data.centre, last + 1
    return True


@kernel
def _most_on_time(
    data: Data, work: Work, van: int, first: int, home: int, number: int, treated_at: int, units: int
) -> int:
    """Add the handling of as many units as keep the van on time, found by bisection, and return their number."""
    visit = work.visit[number]
    treated = work.visit[number if treated_at == NONE else treated_at]
    unloading = data.site[visit.site].minutes_per_unit
    treating = 0.0 if treated_at == NONE else data.site[treated.site].minutes_per_unit
    handled, treated_handled = visit.handling, treated.handling
    fits, too_many, trial = 0, units + 1, units
    while too_many - fits > 1:
        treated.handling = treated_handled + trial * treating
        visit.handling = handled + trial * unloading
        if _is_on_time(data, work, van, first, home):
            fits = trial
        else:
            too_many = trial if unloading + treating > 0 else 1
        # When not all fit, most often none does.
        trial = 1 if fits == 0 else (fits + too_many) // 2
    treated.handling = treated_handled + fits * treating
    visit.handling = handled + fits * unloading
    return fits


@kernel
def unload_in_time(
    data: Data, work: Work, van: int, first: int, home: int, number: int, treated_at: int, way_number: int, units: int
) -> int:
    """Unload as many of `units` at a visit as the hours, deadlines, ready times and cold chains of its van allow."""
    way, visit = data.way[way_number], work.visit[number]
    order, site, trip = data.order[way.order], data.site[visit.site], work.trip[visit.trip]
    latest = min(order.deadline - way.delay, math.inf if order.urgent else site.closes)
    if visit.is_full or visit.arrives > latest or (trip.is_running and order.ready > data.van[van].left_at):
        return 0
    before = visit.opens, visit.latest, visit.transit, trip.ready
    visit.opens, visit.latest = max(visit.opens, 0.0 if order.urgent else site.opens), min(visit.latest, latest)
    visit.transit, trip.ready = min(visit.transit, way.transit), max(trip.ready, order.ready)
    adds_no_limit = treated_at == NONE and before == (visit.opens, visit.latest, visit.transit, trip.ready)
    taken = _most_on_time(data, work, van, first, home, number, treated_at, units)
    if taken == 0:
        visit.opens, visit.latest, visit.transit, trip.ready = before
    visit.is_full = taken < units and adds_no_limit
    return taken
