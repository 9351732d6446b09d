"""The fast fill: for given routes, send each order in turn as far as stock, space and time allow."""

import math

from engine.heuristics.dispatch.kernels.state import ALREADY, NONE, Data, Schedule, Work
from engine.heuristics.dispatch.kernels.timing import unload_in_time, unload_without_waiting
from engine.jit.compiling import by_reference, entry, inlined, kernel


@kernel
def empty_return(data: Data, schedule: Schedule, van: int) -> float:
    """Return the time at which a van would be back if it carried nothing."""
    now, at = data.van[van].leaves, data.van[van].origin
    for site in schedule.stops[van, : schedule.size[van]]:
        now += data.minutes[at, site] + data.site[site].stop_minutes
        at = site
    return now + data.minutes[at, data.centre]


@inlined
def _begin_trip(data: Data, work: Work, van: int, number: int, is_running: bool) -> None:
    trip = work.trip[number]
    trip.ready, trip.space, trip.is_running = 0.0, data.van[van].capacity, is_running


@kernel
def _time_empty_route(data: Data, schedule: Schedule, work: Work, van: int) -> bool:
    """Time a van's route with no load, link its visits to their sites, and return whether it is back in time."""
    first, size = van * schedule.stops.shape[1], schedule.size[van]
    now, at, irradiator, trip = data.van[van].leaves, data.van[van].origin, NONE, first
    _begin_trip(data, work, van, trip, at != data.centre)
    for position in range(size + 1):
        visit = work.visit[first + position]
        visit.site = schedule.stops[van, position] if position < size else data.centre
        work.tally.driving += data.minutes[at, visit.site]
        now += data.minutes[at, visit.site]
        visit.arrives, visit.slack, visit.irradiator, at = now, math.inf, irradiator, visit.site
        visit.handling, visit.opens, visit.latest, visit.transit = 0.0, 0.0, math.inf, math.inf
        visit.van, visit.trip, visit.is_full = van, trip, False
        now += data.site[at].stop_minutes
        irradiator = first + position if data.site[at].irradiates else irradiator
        if at == data.centre and position < size:
            irradiator, trip = NONE, first + position + 1
            _begin_trip(data, work, van, trip, False)
    for position in range(size - 1, -1, -1):
        visit = work.visit[first + position]
        visit.next, work.first_visit[visit.site] = work.first_visit[visit.site], first + position
    home = work.visit[first + size]
    home.slack = data.van[van].return_by - home.arrives
    is_idle = size == 0 and data.van[van].origin == data.centre
    return is_idle or (home.slack >= 0 and size <= data.van[van].most_stops)


@inlined
def _count_load(data: Data, work: Work, number: int, units: int, visit: int, treated_at: int) -> None:
    way, tally = data.way[number], work.tally
    order = data.order[way.order]
    work.wanted[way.order] -= units
    if order.urgent:
        tally.urgent += units
    else:
        work.stock[way.product, 1] -= units
        fair = min(units, work.fair[order.site])
        work.fair[order.site] -= fair
        tally.fair += fair
    tally.value += units * way.value
    tally.units += units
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
    units = work.wanted[way.order] if order.urgent else min(work.wanted[way.order], work.stock[way.product, 1])
    # In any other shift, a running van may have units that the centre lacks.
    return min(units, work.stock[way.product, 0]) if data.is_plain else units


@kernel
def _send_from_aboard(data: Data, schedule: Schedule, work: Work, number: int, visit: int, units: int) -> int:
    """Give an order the spare units of a running trip, those irradiated already first, and return their number."""
    way, width, sent = data.way[number], schedule.stops.shape[1], 0
    van, is_irradiated = work.visit[visit].van, data.order[way.order].irradiated
    home, spare = van * width + schedule.size[van], work.aboard[van, way.product]
    for is_treated in range(int(is_irradiated), -1, -1):
        needs_treating = is_irradiated and not is_treated
        treated_at = work.visit[visit].irradiator if needs_treating else NONE
        most = min(units - sent, spare[is_treated])
        if most > 0 and not (needs_treating and treated_at == NONE):
            taken = unload_in_time(data, work, van, van * width, home, visit, treated_at, number, most)
            if taken > 0:
                _count_load(data, work, number, taken, visit, ALREADY if is_treated else treated_at)
                spare[is_treated] -= taken
                sent += taken
    return sent


@inlined
def _send_from_centre(data: Data, schedule: Schedule, work: Work, number: int, visit: int, units: int) -> int:
    """Load units for an order on the trip of one visit, and return their number."""
    way, width, trip = data.way[number], schedule.stops.shape[1], work.trip[work.visit[visit].trip]
    order = data.order[way.order]
    treated_at = work.visit[visit].irradiator if order.irradiated else NONE
    most = min(units, trip.space, work.stock[way.product, 0])
    if most <= 0 or work.visit[visit].is_full or (order.irradiated and treated_at == NONE):
        return 0
    van = work.visit[visit].van
    home = van * width + schedule.size[van]
    if data.is_plain:
        taken = unload_without_waiting(data, work, visit, treated_at, home, most, order.deadline - way.delay)
    else:
        taken = unload_in_time(data, work, van, van * width, home, visit, treated_at, number, most)
    if taken > 0:
        _count_load(data, work, number, taken, visit, treated_at)
        trip.space -= taken
        work.stock[way.product, 0] -= taken
    return taken


@inlined
def _send(data: Data, schedule: Schedule, work: Work, number: int, units: int) -> None:
    way = data.way[number]
    if way.collected:
        units = min(units, work.stock[way.product, 0])
        if units > 0:
            _count_load(data, work, number, units, NONE, NONE)
            work.stock[way.product, 0] -= units
        return
    visit, pinned = work.first_visit[way.site], data.order[way.order].van
    while visit != NONE and units > 0:
        if pinned in (NONE, work.visit[visit].van):
            if work.trip[work.visit[visit].trip].is_running:
                units -= _send_from_aboard(data, schedule, work, number, visit, units)
            else:
                units -= _send_from_centre(data, schedule, work, number, visit, units)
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


@inlined
def _send_in_turn(data: Data, schedule: Schedule, work: Work, least_urgent: float, only_fair_shares: bool) -> bool:
    """Try each way in turn, and give up with False once it is clear that too few urgent units are on time."""
    for number in range(len(data.way)):
        way, units = data.way[number], _sendable(data, schedule, work, number)
        order = data.order[way.order]
        if work.tally.urgent < least_urgent and not order.urgent:
            return False
        if units <= 0:
            continue
        most = work.fair[order.site] if only_fair_shares and not order.urgent else units
        if min(units, most) > 0 and way.end_own > way.first_own:
            may_pass = _fill_host(data, schedule, work, way.first_own, way.end_own)
            units = _sendable(data, schedule, work, number) if may_pass else 0
        if min(units, most) > 0:
            _send(data, schedule, work, number, min(units, most))
    return True


@kernel
def load_vans(data: Data, schedule: Schedule, work: Work, least_urgent: float) -> bool:
    """Load a schedule's vans greedily, and leave the totals in `work.tally`.

    Return False if a route is too long, or if fewer than `least_urgent` urgent units are on time.
    """
    tally = work.tally
    tally.urgent, tally.fair, tally.value, tally.driving, tally.units, tally.logged = 0.0, 0.0, 0.0, 0.0, 0.0, 0
    for site in range(len(data.site)):
        work.first_visit[site], work.fair[site] = NONE, data.site[site].fair_units
    for van in range(len(data.van)):
        if not _time_empty_route(data, schedule, work, van):
            return False
        for product in range(len(data.stock) if data.van[van].origin != data.centre else 0):
            work.aboard[van, product, 0] = data.aboard[van, product, 0]
            work.aboard[van, product, 1] = data.aboard[van, product, 1]
    for order in range(len(data.order)):
        work.wanted[order] = data.order[order].units
    for product in range(len(data.stock)):
        work.stock[product, 0], work.stock[product, 1] = data.stock[product, 0], data.stock[product, 1]
    if data.fair_worth > 0 and not _send_in_turn(data, schedule, work, least_urgent, True):
        return False
    return _send_in_turn(data, schedule, work, least_urgent, False)


@entry
def fill(data: Data, schedule: Schedule, work: Work) -> bool:
    """Load a schedule's vans for a caller in Python, and return whether its routes can be driven."""
    return load_vans(by_reference(data), by_reference(schedule), by_reference(work), 0.0)
