"""The fast fill: for given routes, send each order in turn as far as stock, space and time allow."""

import math

from engine.heuristics.dispatch.kernels.state import NONE, Data, Schedule, Work
from engine.jit.compiling import entry, inlined, kernel


@kernel
def empty_return(data: Data, schedule: Schedule, van: int) -> float:
    """Return the time at which a van would be back if it carried nothing."""
    now, at = data.van[van].leaves, data.centre
    for site in schedule.stops[van, : schedule.size[van]]:
        now += data.minutes[at, site] + data.site[site].stop_minutes
        at = site
    return now + data.minutes[at, data.centre]


@kernel
def _time_empty_route(data: Data, schedule: Schedule, work: Work, van: int) -> bool:
    """Time a van's route with no load, link its visits to their sites, and return whether it is back in time."""
    first, size = van * schedule.stops.shape[1], schedule.size[van]
    now, at, irradiator = data.van[van].leaves, data.centre, NONE
    for position in range(size + 1):
        visit = work.visit[first + position]
        visit.site = schedule.stops[van, position] if position < size else data.centre
        work.tally.driving += data.minutes[at, visit.site]
        now += data.minutes[at, visit.site]
        visit.arrives, visit.slack, visit.irradiator, at = now, math.inf, irradiator, visit.site
        now += data.site[at].stop_minutes
        irradiator = first + position if data.site[at].irradiates else irradiator
    for position in range(size - 1, -1, -1):
        visit = work.visit[first + position]
        visit.next, work.first_visit[visit.site] = work.first_visit[visit.site], first + position
    home = work.visit[first + size]
    home.slack = data.van[van].return_by - home.arrives
    work.space[van] = data.van[van].capacity
    return home.slack >= 0


@inlined
def _units_in_time(units: int, slack: float, minutes_a_unit: float) -> int:
    if units * minutes_a_unit <= slack:
        return units
    return int(slack / minutes_a_unit) if slack > 0 else 0


@inlined
def _unload(data: Data, work: Work, number: int, treated_at: int, home: int, units: int, latest: float) -> int:
    """Unload as many of `units` at a visit as keep it, and every later one, on time."""
    visit = work.visit[number]
    before = 0.0 if treated_at == NONE else data.site[work.visit[treated_at].site].minutes_per_unit
    after = before + data.site[visit.site].minutes_per_unit
    first = (number if treated_at == NONE else treated_at) + 1
    units = _units_in_time(units, latest - visit.arrives, before)
    for later in range(first, home + 1):
        units = _units_in_time(units, work.visit[later].slack, before if later <= number else after)
    if units > 0:
        for later in range(first, home + 1):
            delay = units * (before if later <= number else after)
            work.visit[later].arrives += delay
            work.visit[later].slack -= delay
        visit.slack = min(visit.slack, latest - visit.arrives)
    return units


@inlined
def _count_load(data: Data, work: Work, number: int, units: int, visit: int, treated_at: int) -> None:
    way, tally = data.way[number], work.tally
    order = data.order[way.order]
    work.wanted[way.order] -= units
    work.stock[way.product, 0] -= units
    work.stock[way.product, 1] -= 0 if order.urgent else units
    tally.urgent += units if order.urgent else 0
    tally.value += units * way.value
    if tally.logging:
        row = work.log[tally.logged]
        row[0], row[1], row[2], row[3] = number, units, visit, treated_at
        tally.logged += 1


@inlined
def _sendable(data: Data, schedule: Schedule, work: Work, number: int) -> int:
    way = data.way[number]
    order = data.order[way.order]
    if way.collected != schedule.collects[order.site] or not (way.collected or work.first_visit[way.site] != NONE):
        return 0
    return min(work.wanted[way.order], work.stock[way.product, 0], work.stock[way.product, 0 if order.urgent else 1])


@inlined
def _send(data: Data, schedule: Schedule, work: Work, number: int, units: int) -> None:
    way, width = data.way[number], schedule.stops.shape[1]
    order = data.order[way.order]
    if way.collected:
        _count_load(data, work, number, units, NONE, NONE)
        return
    visit = work.first_visit[way.site]
    while visit != NONE and units > 0:
        van, treated_at = visit // width, work.visit[visit].irradiator if order.irradiated else NONE
        if treated_at != NONE or not order.irradiated:
            home, most = van * width + schedule.size[van], min(units, work.space[van])
            taken = _unload(data, work, visit, treated_at, home, most, order.deadline - way.delay)
            if taken > 0:
                _count_load(data, work, number, taken, visit, treated_at)
                work.space[van] -= taken
                units -= taken
        visit = work.visit[visit].next


@kernel
def _fill_host(data: Data, schedule: Schedule, work: Work, first: int, end: int) -> bool:
    """Fill a host's own orders ahead of their turn, and return whether they are all complete."""
    for own in data.own[first:end]:
        units = _sendable(data, schedule, work, own)
        if units > 0:
            _send(data, schedule, work, own, units)
    is_filled = True
    for own in data.own[first:end]:
        is_filled &= work.wanted[data.way[own].order] == 0
    return is_filled


@entry
def fill(data: Data, schedule: Schedule, work: Work, least_urgent: float) -> bool:
    """Load a schedule's vans greedily, and leave the totals in `work.tally`.

    Return False if a route is too long, or if fewer than `least_urgent` urgent units are on time.
    """
    tally = work.tally
    tally.urgent, tally.value, tally.driving, tally.logged = 0.0, 0.0, 0.0, 0
    for site in range(len(data.site)):
        work.first_visit[site] = NONE
    for van in range(len(data.van)):
        if not _time_empty_route(data, schedule, work, van):
            return False
    for order in range(len(data.order)):
        work.wanted[order] = data.order[order].units
    for product in range(len(data.stock)):
        work.stock[product, 0], work.stock[product, 1] = data.stock[product, 0], data.stock[product, 1]
    for number in range(len(data.way)):
        way, units = data.way[number], _sendable(data, schedule, work, number)
        if tally.urgent < least_urgent and not data.order[way.order].urgent:
            return False
        if units > 0 and way.end_own > way.first_own:
            may_pass = _fill_host(data, schedule, work, way.first_own, way.end_own)
            units = _sendable(data, schedule, work, number) if may_pass else 0
        if units > 0:
            _send(data, schedule, work, number, units)
    return True
