"""Put each waiting hospital and bank back where it is cheapest."""

import math

from engine.heuristics.compiling import inlined, kernel
from engine.heuristics.records import Struct
from engine.heuristics.rng import uniform
from engine.heuristics.routing.kernels.edits import add_stop, close_bank, open_bank, set_base, spare_van
from engine.heuristics.routing.kernels.insertion_costs import (
    bank_quote,
    beats,
    count_quote,
    detour_quote,
    freight_quote,
    overload_quote,
    shortlist,
    truck_quote,
)
from engine.heuristics.routing.kernels.pricing import bank_cost, excess, pooled_deviation, route_cost
from engine.heuristics.routing.kernels.state import BANK_LOAD, NONE, VAN_LOAD, Data, State, Work
from engine.heuristics.routing.kernels.supply import set_centre


@inlined
def _van_quote(data: Data, state: State, now: Struct, r: int, hospital: int, best: float) -> tuple[float, int]:
    """Gives up, with an infinite price, as soon as the route cannot beat `best`."""
    route = state.route[r]
    price = now.weight[VAN_LOAD] * overload_quote(data.limits, route, data.site[hospital].demand)
    if price - data.limits.shortcut >= best:
        return math.inf, 0
    price += bank_quote(data, state, now, route.base, hospital, route.size == 0)
    if price - data.limits.shortcut >= best:
        return math.inf, 0
    detour, at = detour_quote(data, state, now, r, hospital)
    return price + detour, at


@inlined
def _own_stock_quote(data: Data, state: State, work: Work, hospital: int, best: float) -> float:
    limits, site, now = data.limits, data.site[hospital], work.now
    price = bank_cost(site, site.demand, pooled_deviation(data, state, hospital, hospital), False)
    price += now.weight[BANK_LOAD] * excess(site.demand, site.capacity, limits.per_unit)
    if not site.free_alone:
        price += count_quote(limits, state.total[0], now)
    if site.by_freight:
        price += freight_quote(data, state, now, hospital, site.demand)[0]
    elif site.needs_truck and price - limits.shortcut < best:
        price += truck_quote(data, state, work, hospital, site.demand)[0]
    return price


@kernel
def start_van(data: Data, state: State, work: Work, bank: int, hospital: int) -> int:
    r = spare_van(data, state, work)
    set_base(state, r, bank)
    add_stop(data, state, work, r, 1, hospital)
    return r


@kernel
def place_hospital(data: Data, state: State, work: Work, hospital: int) -> None:
    """On a van that runs already, on a new van from a bank nearby, or holding its own stock."""
    now, may_serve, demand = work.now, data.may_serve[hospital], data.site[hospital].demand
    best, best_route, best_at, best_base = math.inf, NONE, 0, data.near_banks[hospital, 0]
    for r in work.listed[: shortlist(data, state, work, hospital, demand, False)]:
        price, at = _van_quote(data, state, now, r, hospital, best)
        if beats(data.limits, now, price, best):
            best, best_route, best_at = price, r, at
    spare = spare_van(data, state, work) if data.limits.fleet else state.total[0].van_end
    for base in data.near_banks[hospital]:
        if base == NONE:
            break
        set_base(state, spare, base)
        round_trip = data.km[hospital, base] + data.km_to[hospital, base]
        if route_cost(data, state.route[spare], round_trip, demand, 0.0) - data.limits.shortcut >= best:
            break
        if state.place[base].open:
            price, at = _van_quote(data, state, now, spare, hospital, best)
            if beats(data.limits, now, price, best):
                best, best_route, best_at, best_base = price, spare, at, base
    if may_serve[hospital] and beats(data.limits, now, _own_stock_quote(data, state, work, hospital, best), best):
        open_bank(data, state, work, hospital)
    elif best_route in (NONE, spare):
        if not state.place[best_base].open:
            open_bank(data, state, work, best_base)
        start_van(data, state, work, best_base, hospital)
    else:
        add_stop(data, state, work, best_route, best_at, hospital)


@kernel
def _sort(data: Data, state: State, work: Work, waiting: Struct, count: int) -> None:
    """At random, largest first, farthest first or nearest first, with Christiaens and Vanden Berghe's odds."""
    order = uniform(work.now) * 11
    for position in range(count):
        site = waiting[position]
        if order < 4:
            key = uniform(work.now)
        elif order < 8:
            key = -max(data.site[site].demand, state.place[site].demand)
        else:
            key = data.km[work.now.origin, site] * (-1.0 if order < 10 else 1.0)
        while position > 0 and work.key[position - 1] > key:
            work.key[position], waiting[position] = work.key[position - 1], waiting[position - 1]
            position -= 1
        work.key[position], waiting[position] = key, site


@kernel
def _place_banks(data: Data, state: State, work: Work, first: int) -> None:
    for bank in work.unplaced[first : work.now.unplaced]:
        place = state.place[bank]
        if not place.open or place.truck != NONE or place.centre != NONE:
            continue
        if data.site[bank].by_freight:
            set_centre(data, state, work, bank, freight_quote(data, state, work.now, bank, place.demand)[1])
        else:
            _, r, at = truck_quote(data, state, work, bank, place.demand)
            add_stop(data, state, work, r, at, bank)
    work.now.unplaced = first


@kernel
def _close_idle_depots(data: Data, state: State, work: Work) -> None:
    """Not always: an idle depot may make up the number of banks, or be a truck's only way through."""
    for entry in range(work.now.noted):
        bank = work.journal[entry]
        if bank < len(state.place) and state.place[bank].open and state.place[bank].vans == 0:
            site = data.site[bank]
            spare = state.total[0].banks > data.limits.min_banks
            if spare and not site.is_hospital and not site.must_open and uniform(work.now) < 0.9:
                close_bank(data, state, work, bank)


@kernel
def recreate(data: Data, state: State, work: Work) -> None:
    """Banks that were waiting get their trucks last, when their demand is known."""
    now = work.now
    waiting_banks = now.unplaced
    _sort(data, state, work, work.pool, now.pooled)
    for hospital in work.pool[: now.pooled]:
        if not state.place[hospital].open and state.place[hospital].van == NONE:
            place_hospital(data, state, work, hospital)
            _place_banks(data, state, work, waiting_banks)
    now.pooled = 0
    if not now.banks_fixed:
        _close_idle_depots(data, state, work)
    _sort(data, state, work, work.unplaced, now.unplaced)
    _place_banks(data, state, work, 0)
