"""What one more stop would add to the score, without making the change."""

import math

from engine.heuristics.chance import uniform
from engine.heuristics.compiling import inlined, kernel
from engine.heuristics.records import Record
from engine.heuristics.routing.kernels.edits import empty_route, set_base
from engine.heuristics.routing.kernels.pricing import (
    bank_cost,
    bank_count_excess,
    excess,
    gaps_in,
    route_cost,
)
from engine.heuristics.routing.kernels.shortlist import shortlist
from engine.heuristics.routing.kernels.state import (
    BANK_LOAD,
    NONE,
    RULES,
    TRUCK_LOAD,
    VAN_TIME,
    Data,
    State,
    Work,
)


@inlined
def beats(limits: Record, now: Record, price: float, best: float) -> bool:
    """Now and then a better place is overlooked, so that the same ruin can be rebuilt in other ways."""
    return price < best and (best == math.inf or uniform(now) > limits.blink)


@inlined
def overload_quote(limits: Record, route: Record, load: float) -> float:
    return excess(route.load + load, route.capacity, limits.per_unit) - route.overload


@inlined
def detour_quote(data: Data, state: State, now: Record, r: int, stop: int) -> tuple[float, int]:
    """The cheapest position on a route, priced for km, time and missing roads."""
    limits, route, row = data.limits, state.route[r], state.stops[r]
    km_from, km_to = data.km[stop], data.km_to[stop]
    # Even when km are free, they must still steer the stop clear of missing roads.
    rate = max(route.rate, now.scale / limits.no_road)
    best, best_at, best_km, best_late = math.inf, 1, 0.0, 0.0
    for at in range(1, route.size + 2):
        before, after = row[at - 1], row[at]
        km = km_to[before] + km_from[after] - data.km[before, after]
        if rate * km < best:
            late = 0.0
            if route.max_minutes < 1e300:
                detour = data.minutes_to[stop, before] + data.minutes[stop, after] - data.minutes[before, after]
                minutes = route.minutes + detour + data.site[stop].stop_minutes
                late = now.weight[VAN_TIME] * excess(minutes, route.max_minutes, limits.per_minute)
            if beats(limits, now, rate * km + late, best):
                best, best_at, best_km, best_late = rate * km + late, at, km, late
    gaps = gaps_in(limits, route.km + best_km)
    km, site = route.km + best_km - gaps * limits.no_road, data.site[stop]
    price = route_cost(data, route, km, route.load + site.demand, route.variance + site.variance) - route.cost
    price += best_late - now.weight[VAN_TIME] * route.overtime
    return price + now.weight[RULES] * (gaps + route.borrowed - route.gaps), best_at


@inlined
def bank_quote(data: Data, state: State, now: Record, bank: int, hospital: int, new_van: bool) -> float:
    """The price at the bank, and on its truck, of serving one more hospital."""
    limits, site, place = data.limits, data.site[bank], state.place[bank]
    demand, variance = data.site[hospital].demand, data.site[hospital].variance
    price = bank_cost(site, place.demand + demand, place.variance + variance, True) - place.cost
    price += now.weight[BANK_LOAD] * (excess(place.demand + demand, site.capacity, limits.per_unit) - place.overload)
    if place.truck != NONE:
        price += now.weight[TRUCK_LOAD] * overload_quote(limits, state.route[place.truck], demand)
    if new_van and (place.vans >= limits.vans_per_bank or state.total[0].vans >= limits.max_vans):
        price += now.weight[RULES]
    if new_van and site.counted and not place.counted:
        price += count_quote(limits, state.total[0], now)
    return price


@inlined
def count_quote(limits: Record, total: Record, now: Record) -> float:
    """The price of one more bank, under the limits on their number."""
    return now.weight[RULES] * (bank_count_excess(limits, total.banks + 1) - bank_count_excess(limits, total.banks))


@kernel
def truck_quote(data: Data, state: State, work: Work, bank: int, load: float) -> tuple[float, int, int]:
    """The price, route and position of the cheapest truck visit."""
    limits, now = data.limits, work.now
    spare = empty_route(state, limits.first_truck)
    set_base(state, spare, limits.centre)
    listed = shortlist(data, state, work, bank, load, True)
    work.listed[listed] = spare
    best, best_route, best_at = math.inf, spare, 1
    for r in work.listed[: listed + 1]:
        price = now.weight[TRUCK_LOAD] * overload_quote(limits, state.route[r], load)
        if r == spare and state.total[0].trucks >= limits.max_trucks:
            price += now.weight[RULES]
        if price - limits.shortcut < best:
            detour, at = detour_quote(data, state, now, r, bank)
            if beats(limits, now, price + detour, best):
                best, best_route, best_at = price + detour, r, at
    return best, best_route, best_at
