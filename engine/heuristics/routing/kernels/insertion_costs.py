"""What one more stop would add to the score, without making the change."""

import math

from engine.heuristics.routing.kernels.edits import empty_route, may_join, set_base
from engine.heuristics.routing.kernels.pricing import (
    bank_cost,
    bank_count_excess,
    excess,
    gaps_in,
    pooled_deviation,
    route_cost,
    visit_cost,
)
from engine.heuristics.routing.kernels.state import (
    BANK_LOAD,
    NONE,
    RULES,
    TRUCK_LOAD,
    TRUCK_TIME,
    VAN_TIME,
    Control,
    Data,
    Limits,
    Route,
    State,
    Total,
    Work,
)
from engine.heuristics.routing.kernels.supply import full_loads_for, supply_price
from engine.jit.compiling import inlined, kernel
from engine.jit.rng import uniform

NEAR_STOPS = 10
FARTHEST_LOOK = 48
# About this many far routes are looked at for each stop placed, on average, however many there are.
FAR_ROUTES = 2.0


@inlined
def list_near_routes(data: Data, state: State, work: Work, site: int, load: float, trucks: bool) -> int:
    """Fill `work.near_routes` and return its length.

    The routes that pass nearby come first, full or not. Those farther off that have room follow if no near
    one has, and now and then anyway.
    """
    control, total = work.control, state.total[0]
    control.visit += 1
    listed, met, has_room = 0, 0, False
    for other in data.near[site, 1:FARTHEST_LOOK]:
        r = state.place[other].truck if trucks else state.place[other].van
        if r != NONE and work.visited_at[r] != control.visit:
            work.visited_at[r] = control.visit
            route = state.route[r]
            if may_join(data, site, route.base, trucks):
                work.near_routes[listed] = r
                listed += 1
                has_room |= route.load + load <= route.capacity
        met += r != NONE
        if met == NEAR_STOPS:
            break
    if has_room and uniform(control) * max(10, total.trucks if trucks else total.vans) > FAR_ROUTES:
        return listed
    for r in range(data.limits.first_truck if trucks else 0, total.truck_end if trucks else total.van_end):
        route = state.route[r]
        if (
            route.size > 0
            and may_join(data, site, route.base, trucks)
            and (route.load + load <= route.capacity or met == 0)
            and work.visited_at[r] != control.visit
        ):
            work.near_routes[listed] = r
            listed += 1
    return listed


@inlined
def is_chosen(limits: Limits, control: Control, price: float, best: float) -> bool:
    """Whether a price replaces the best. Now and then it is passed over, so that a ruin is rebuilt in other ways."""
    return price < best and (best == math.inf or uniform(control) > limits.skip_odds)


@inlined
def overload_price(limits: Limits, route: Route, load: float) -> float:
    """The excess that more load would add to a route."""
    return excess(route.load + load, route.capacity, limits.per_unit) - route.overload


@inlined
def detour_price(data: Data, state: State, control: Control, r: int, stop: int) -> tuple[float, int]:
    """The cheapest position on a route, priced for km, time and missing roads."""
    limits, route, row = data.limits, state.route[r], state.stops[r]
    km_from, km_to = data.km[stop], data.km_to[stop]
    # Even when km are free, they must still steer the stop clear of missing roads.
    rate = max(route.rate, control.scale / limits.no_road)
    is_van = r < limits.first_truck
    busy = route.minutes + (data.site[stop].stop_minutes if is_van else data.site[stop].truck_stop_minutes)
    weight = control.weight[VAN_TIME if is_van else TRUCK_TIME]
    best, best_at, best_km, best_late = math.inf, 1, 0.0, 0.0
    for at in range(1, route.size + 2):
        before, after = row[at - 1], row[at]
        km = km_to[before] + km_from[after] - data.km[before, after]
        if rate * km < best:
            late = 0.0
            if route.max_minutes < 1e300:
                detour = data.minutes_to[stop, before] + data.minutes[stop, after] - data.minutes[before, after]
                late = weight * excess(busy + detour, route.max_minutes, limits.per_minute)
            if is_chosen(limits, control, rate * km + late, best):
                best, best_at, best_km, best_late = rate * km + late, at, km, late
    gaps = gaps_in(limits, route.km + best_km)
    km, site = route.km + best_km - gaps * limits.no_road, data.site[stop]
    price = route_cost(data, route, km, route.load + site.demand, route.variance + site.variance) - route.cost
    price += best_late - weight * route.overtime
    return price + control.weight[RULES] * (gaps + route.borrowed - route.gaps), best_at


@inlined
def bank_price(data: Data, state: State, control: Control, bank: int, hospital: int, new_van: bool) -> float:
    """The price at the bank, and on its truck, of serving one more hospital."""
    limits, site, place = data.limits, data.site[bank], state.place[bank]
    demand = data.site[hospital].demand
    price = bank_cost(site, place.demand + demand, pooled_deviation(data, state, bank, hospital), True) - place.cost
    price += control.weight[BANK_LOAD] * (
        excess(place.demand + demand, site.capacity, limits.per_unit) - place.overload
    )
    if limits.has_working_rules:
        price += visit_cost(data, hospital, bank)
    if place.centre != NONE:
        loads, pin = (
            0 if place.truck == NONE else full_loads_for(limits, place.demand + demand),
            data.site[hospital].pin,
        )
        price += supply_price(data, state, control, bank, place.centre, place.demand + demand, loads)
        price += control.weight[RULES] * (pin != NONE and data.centres[pin] != place.centre)
        demand -= (loads - place.full_loads) * limits.full_load
    if place.truck != NONE:
        price += control.weight[TRUCK_LOAD] * overload_price(limits, state.route[place.truck], demand)
    if new_van and (place.vans >= limits.vans_per_bank or state.total[0].vans >= limits.max_vans):
        price += control.weight[RULES]
    if new_van and site.counted and not place.counted:
        price += bank_count_price(limits, state.total[0], control)
    return price


@inlined
def bank_count_price(limits: Limits, total: Total, control: Control) -> float:
    """The price of one more bank, under the limits on their number."""
    return control.weight[RULES] * (bank_count_excess(limits, total.banks + 1) - bank_count_excess(limits, total.banks))


@kernel
def freight_price(data: Data, state: State, control: Control, bank: int, demand: float) -> tuple[float, int]:
    """The price and the centre of the cheapest freight to a remote bank."""
    best, best_centre = math.inf, NONE
    for centre in data.near_centres[bank]:
        if centre != NONE:
            price = supply_price(data, state, control, bank, centre, demand, 0)
            if is_chosen(data.limits, control, price, best):
                best, best_centre = price, centre
    return best, best_centre


@kernel
def truck_price(data: Data, state: State, work: Work, bank: int, demand: float) -> tuple[float, int, int]:
    """The price, route and position of the cheapest truck visit. If that is a new truck, its base is left set."""
    limits, control, total = data.limits, work.control, state.total[0]
    loads = full_loads_for(limits, demand)
    load, spare = demand - loads * limits.full_load, empty_route(state, limits.first_truck)
    listed = list_near_routes(data, state, work, bank, load, True)
    best, best_route, best_at, best_base = math.inf, spare, 1, data.near_centres[bank, 0]
    for option in range(listed + len(data.centres)):
        r = work.near_routes[option] if option < listed else spare
        route, price = state.route[r], 0.0
        if r == spare:
            centre = data.near_centres[bank, option - listed]
            if (
                centre == NONE
                or route.fixed_cost + route.rate * data.km[bank, centre] - limits.most_detour_saving >= best
            ):
                break
            set_base(state, spare, centre)
            price = control.weight[RULES] * (total.trucks + total.full_loads >= limits.max_trucks)
        price += control.weight[TRUCK_LOAD] * overload_price(limits, route, load)
        if limits.has_working_rules:
            price += supply_price(data, state, control, bank, route.base, demand, loads)
        if price - limits.most_detour_saving < best:
            detour, at = detour_price(data, state, control, r, bank)
            if is_chosen(limits, control, price + detour, best):
                best, best_route, best_at, best_base = price + detour, r, at, route.base
    set_base(state, spare, best_base)
    return best, best_route, best_at
