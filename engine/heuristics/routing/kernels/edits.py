"""The only functions that change a state. Each keeps the prices and the journal up to date."""

from engine.heuristics.routing.kernels.journal import journal_change
from engine.heuristics.routing.kernels.pricing import price_bank, price_route, visit_cost
from engine.heuristics.routing.kernels.state import NONE, Data, Integers, State, Work
from engine.heuristics.routing.kernels.supply import set_centre
from engine.jit.compiling import by_reference, entry, inlined, kernel


@inlined
def _carry_to_bank(data: Data, state: State, work: Work, bank: int, hospital: int, sign: int) -> None:
    """Count a van's hospital into its bank (sign 1) or out of it (sign -1), and so into the bank's supply."""
    site, place = data.site[hospital], state.place[bank]
    demand = sign * site.demand
    journal_change(work, bank)
    place.demand += demand
    # A bank with no vans starts afresh, since the square root would magnify what rounding has left.
    place.variance = place.variance + sign * site.variance if place.vans else data.site[bank].variance
    for product in range(data.other_variance.shape[1]):
        pooled = state.other_variance[bank, product] + sign * data.other_variance[hospital, product]
        state.other_variance[bank, product] = pooled if place.vans else data.other_variance[bank, product]
    price_bank(data, state, bank)
    if data.limits.has_working_rules:
        state.total[0].cost += sign * visit_cost(data, hospital, bank)
        if site.pin != NONE:
            place.pins += sign
            place.pin_sum += sign * site.pin
            place.pin_squares += sign * site.pin * site.pin
        set_centre(data, state, work, bank, place.centre)
    if place.truck != NONE:
        journal_change(work, len(state.place) + place.truck)
        state.route[place.truck].load += demand
        price_route(data, state, place.truck)


@kernel
def _account(data: Data, state: State, work: Work, r: int, at: int, sign: int) -> None:
    """Count the stop at a position into its route (sign 1) or out of it (sign -1)."""
    route, total = state.route[r], state.total[0]
    before, stop, after = state.stops[r, at - 1], state.stops[r, at], state.stops[r, at + 1]
    site, place = data.site[stop], state.place[stop]
    journal_change(work, len(state.place) + r)
    journal_change(work, stop)
    was_used = route.size > 0
    route.size += sign
    started = int(route.size > 0) - int(was_used)
    route.km += sign * (data.km_to[stop, before] + data.km[stop, after] - data.km[before, after])
    is_van = r < data.limits.first_truck
    if route.max_minutes < 1e300:
        detour = data.minutes_to[stop, before] + data.minutes[stop, after] - data.minutes[before, after]
        route.minutes += sign * (detour + (site.stop_minutes if is_van else site.truck_stop_minutes))
    if is_van:
        route.load += sign * site.demand
        route.variance += sign * site.variance
        place.van = r if sign > 0 else NONE
        state.place[route.base].vans += started
        total.vans += started
        total.van_stops += sign
        total.van_end = max(total.van_end, r + 1)
        _carry_to_bank(data, state, work, route.base, stop, sign)
    else:
        route.load += sign * (place.demand - place.full_loads * data.limits.full_load)
        place.truck = r if sign > 0 else NONE
        if data.limits.has_working_rules:
            set_centre(data, state, work, stop, route.base if sign > 0 else NONE)
        total.trucks += started
        total.truck_stops += sign
        total.truck_end = max(total.truck_end, r + 1)
    price_route(data, state, r)


@inlined
def add_stop(data: Data, state: State, work: Work, r: int, at: int, stop: int) -> None:
    """Insert a stop into a route. Positions count from 1."""
    for position in range(state.route[r].size + 1, at - 1, -1):
        state.stops[r, position + 1] = state.stops[r, position]
    state.stops[r, at] = stop
    _account(data, state, work, r, at, 1)


@inlined
def remove_stop(data: Data, state: State, work: Work, r: int, at: int) -> int:
    """Take the stop at a position off a route, and return it."""
    stop = state.stops[r, at]
    _account(data, state, work, r, at, -1)
    for position in range(at, state.route[r].size + 2):
        state.stops[r, position] = state.stops[r, position + 1]
    return int(stop)


@inlined
def position_of(state: State, r: int, stop: int) -> int:
    """The position of a stop that is on the route."""
    at = 1
    while state.stops[r, at] != stop:
        at += 1
    return at


@inlined
def set_base(state: State, r: int, base: int) -> None:
    """Set the base of an empty route. Nothing is journalled, since an empty route's base means nothing."""
    state.route[r].base = base
    state.stops[r, 0] = state.stops[r, 1] = base


@inlined
def empty_route(state: State, first: int) -> int:
    """The lowest unused slot from `first`. There are more slots than possible stops."""
    r = first
    while state.route[r].size > 0:
        r += 1
    return r


@kernel
def spare_van(data: Data, state: State, work: Work) -> int:
    """An unused van slot. Of a mixed fleet, each step starts looking at another van."""
    fleet = data.limits.fleet
    for step in range(fleet):
        r = (work.control.next_van + step) % fleet
        if state.route[r].size == 0:
            return r
    return empty_route(state, fleet)


@inlined
def may_join(data: Data, stop: int, base: int, trucks: bool) -> bool:
    """Whether the locks and the reach let a stop be on a truck, or on a van, from a base."""
    if not trucks:
        return data.may_serve[stop, base]
    return len(data.centres) == 1 or not data.link[stop, data.site[base].centre_column].is_barred


@inlined
def await_bank(work: Work, hospital: int) -> None:
    """Queue a hospital to be given a bank."""
    work.waiting_hospitals[work.control.hospitals_waiting] = hospital
    work.control.hospitals_waiting += 1


@inlined
def await_truck(work: Work, bank: int) -> None:
    """Queue a bank to be given a truck or freight."""
    work.waiting_banks[work.control.banks_waiting] = bank
    work.control.banks_waiting += 1


@kernel
def open_bank(data: Data, state: State, work: Work, bank: int) -> None:
    """Make a site hold stock. A hospital then serves itself, so it leaves its van."""
    site, place = data.site[bank], state.place[bank]
    if place.van != NONE:
        remove_stop(data, state, work, place.van, position_of(state, place.van, bank))
    journal_change(work, bank)
    place.open, place.demand, place.variance = True, site.demand, site.variance
    for product in range(data.other_variance.shape[1]):
        state.other_variance[bank, product] = data.other_variance[bank, product]
    price_bank(data, state, bank)
    if site.needs_supply:
        await_truck(work, bank)
    elif site.centre_column != NONE and data.limits.has_working_rules:
        set_centre(data, state, work, bank, bank)


@kernel
def close_bank(data: Data, state: State, work: Work, bank: int) -> None:
    """Close a bank that has no vans left. If it is a hospital, it then waits for a bank."""
    place = state.place[bank]
    if place.truck != NONE:
        remove_stop(data, state, work, place.truck, position_of(state, place.truck, bank))
    elif place.centre != NONE:
        set_centre(data, state, work, bank, NONE)
    journal_change(work, bank)
    place.open, place.demand, place.variance = False, 0.0, 0.0
    for product in range(data.other_variance.shape[1]):
        state.other_variance[bank, product] = 0.0
    price_bank(data, state, bank)
    if data.site[bank].is_hospital:
        await_bank(work, bank)


@entry
def load(data: Data, state: State, work: Work, banks: Integers, visits: Integers) -> None:
    """`visits` has a row of route, base and stop for each stop, in order.

    The route of a freight trip is NONE. What is missing is left waiting.
    """
    data, state, work = by_reference(data), by_reference(state), by_reference(work)
    for bank in banks:
        open_bank(data, state, work, bank)
    for visit in range(len(visits)):
        r = visits[visit, 0]
        if r == NONE:
            set_centre(data, state, work, visits[visit, 2], visits[visit, 1])
            continue
        if state.route[r].size == 0:
            set_base(state, r, visits[visit, 1])
        add_stop(data, state, work, r, state.route[r].size + 1, visits[visit, 2])
    for hospital in data.hospitals:
        await_bank(work, hospital)
