"""Put each waiting hospital and bank back where it is cheapest."""

import math

from engine.heuristics.routing.kernels.edits import add_stop, close_bank, open_bank, set_base, spare_van
from engine.heuristics.routing.kernels.insertion_costs import (
    bank_count_price,
    bank_price,
    detour_price,
    freight_price,
    is_chosen,
    list_near_routes,
    overload_price,
    truck_price,
)
from engine.heuristics.routing.kernels.pricing import bank_cost, excess, pooled_deviation, route_cost
from engine.heuristics.routing.kernels.state import (
    BANK_LOAD,
    NONE,
    VAN_LOAD,
    Control,
    Data,
    Integers,
    State,
    Work,
)
from engine.heuristics.routing.kernels.supply import set_centre
from engine.jit.compiling import inlined, kernel
from engine.jit.rng import uniform


@inlined
def _van_price(data: Data, state: State, control: Control, r: int, hospital: int, best: float) -> tuple[float, int]:
    """The price and position of a hospital on a van. The price is infinite once it cannot beat `best`."""
    route = state.route[r]
    price = control.weight[VAN_LOAD] * overload_price(data.limits, route, data.site[hospital].demand)
    if price - data.limits.most_detour_saving >= best:
        return math.inf, 0
    price += bank_price(data, state, control, route.base, hospital, route.size == 0)
    if price - data.limits.most_detour_saving >= best:
        return math.inf, 0
    detour, at = detour_price(data, state, control, r, hospital)
    return price + detour, at


@inlined
def _own_stock_price(data: Data, state: State, work: Work, hospital: int, best: float) -> float:
    limits, site, control = data.limits, data.site[hospital], work.control
    price = bank_cost(site, site.demand, pooled_deviation(data, state, hospital, hospital), False)
    price += control.weight[BANK_LOAD] * excess(site.demand, site.capacity, limits.per_unit)
    if not site.may_be_direct:
        price += bank_count_price(limits, state.total[0], control)
    if site.by_freight:
        price += freight_price(data, state, control, hospital, site.demand)[0]
    elif site.needs_supply and price - limits.most_detour_saving < best:
        price += truck_price(data, state, work, hospital, site.demand)[0]
    return price


@kernel
def start_van(data: Data, state: State, work: Work, bank: int, hospital: int) -> int:
    """Start a new van from a bank with one hospital, and return its slot."""
    r = spare_van(data, state, work)
    set_base(state, r, bank)
    add_stop(data, state, work, r, 1, hospital)
    return r


@kernel
def place_hospital(data: Data, state: State, work: Work, hospital: int) -> None:
    """Put a hospital on an existing van, on a new van or on its own stock, whichever is cheapest."""
    control, may_serve, demand = work.control, data.may_serve[hospital], data.site[hospital].demand
    best, best_route, best_at, best_base = math.inf, NONE, 0, data.near_banks[hospital, 0]
    for r in work.near_routes[: list_near_routes(data, state, work, hospital, demand, False)]:
        price, at = _van_price(data, state, control, r, hospital, best)
        if is_chosen(data.limits, control, price, best):
            best, best_route, best_at = price, r, at
    spare = spare_van(data, state, work) if data.limits.fleet else state.total[0].van_end
    for base in data.near_banks[hospital]:
        if base == NONE:
            break
        set_base(state, spare, base)
        round_trip = data.km[hospital, base] + data.km_to[hospital, base]
        if route_cost(data, state.route[spare], round_trip, demand, 0.0) - data.limits.most_detour_saving >= best:
            break
        if state.place[base].open:
            price, at = _van_price(data, state, control, spare, hospital, best)
            if is_chosen(data.limits, control, price, best):
                best, best_route, best_at, best_base = price, spare, at, base
    if may_serve[hospital] and is_chosen(
        data.limits, control, _own_stock_price(data, state, work, hospital, best), best
    ):
        open_bank(data, state, work, hospital)
    elif best_route in (NONE, spare):
        if not state.place[best_base].open:
            open_bank(data, state, work, best_base)
        start_van(data, state, work, best_base, hospital)
    else:
        add_stop(data, state, work, best_route, best_at, hospital)


@kernel
def _sort(data: Data, state: State, work: Work, waiting: Integers, count: int) -> None:
    """Sort waiting stops at random, by size or by distance, with Christiaens and Vanden Berghe's odds."""
    order = uniform(work.control) * 11
    for position in range(count):
        site = waiting[position]
        if order < 4:
            key = uniform(work.control)
        elif order < 8:
            key = -max(data.site[site].demand, state.place[site].demand)
        else:
            key = data.km[work.control.origin, site] * (-1.0 if order < 10 else 1.0)
        while position > 0 and work.sort_keys[position - 1] > key:
            work.sort_keys[position], waiting[position] = work.sort_keys[position - 1], waiting[position - 1]
            position -= 1
        work.sort_keys[position], waiting[position] = key, site


@kernel
def _place_banks(data: Data, state: State, work: Work, first: int) -> None:
    for bank in work.waiting_banks[first : work.control.banks_waiting]:
        place = state.place[bank]
        if not place.open or place.truck != NONE or place.centre != NONE:
            continue
        if data.site[bank].by_freight:
            set_centre(data, state, work, bank, freight_price(data, state, work.control, bank, place.demand)[1])
        else:
            _, r, at = truck_price(data, state, work, bank, place.demand)
            add_stop(data, state, work, r, at, bank)
    work.control.banks_waiting = first


@kernel
def _close_idle_depots(data: Data, state: State, work: Work) -> None:
    """Close most depots that lost their vans. One may make up the number of banks, or be a truck's only way."""
    for entry in range(work.control.journal_size):
        bank = work.journal[entry]
        if bank < len(state.place) and state.place[bank].open and state.place[bank].vans == 0:
            site = data.site[bank]
            spare = state.total[0].banks > data.limits.min_banks
            if spare and not site.is_hospital and not site.must_open and uniform(work.control) < 0.9:
                close_bank(data, state, work, bank)


@kernel
def recreate(data: Data, state: State, work: Work) -> None:
    """Place everything that waits. Banks get their trucks last, when their demand is known."""
    control = work.control
    waiting_banks = control.banks_waiting
    _sort(data, state, work, work.waiting_hospitals, control.hospitals_waiting)
    for hospital in work.waiting_hospitals[: control.hospitals_waiting]:
        if not state.place[hospital].open and state.place[hospital].van == NONE:
            place_hospital(data, state, work, hospital)
            _place_banks(data, state, work, waiting_banks)
    control.hospitals_waiting = 0
    if not control.banks_fixed:
        _close_idle_depots(data, state, work)
    _sort(data, state, work, work.waiting_banks, control.banks_waiting)
    _place_banks(data, state, work, 0)
