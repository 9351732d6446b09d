"""What a route, a bank and a whole state cost, and by how much they exceed their limits."""

import math

from engine.heuristics.routing.kernels.state import (
    BANK_LOAD,
    KINDS,
    NONE,
    RULES,
    TRUCK_LOAD,
    TRUCK_TIME,
    VAN_LOAD,
    VAN_TIME,
    Control,
    Data,
    Limits,
    Route,
    Site,
    State,
    Total,
)
from engine.jit.compiling import inlined

# Any excess counts for at least this, so that a hair's overload is not nearly free.
LEAST_EXCESS = 0.1


@inlined
def excess(value: float, limit: float, per_unit: float) -> float:
    """How far a value is over its limit, in typical stops."""
    return LEAST_EXCESS + (value - limit) * per_unit if value > limit else 0.0


@inlined
def gaps_in(limits: Limits, km: float) -> float:
    """How many missing roads a length includes."""
    return 0.0 if km < limits.no_road / 2 else float(int(km / limits.no_road + 0.5))


@inlined
def route_cost(data: Data, route: Route, km: float, load: float, variance: float) -> float:
    """The cost of one trip or, under the reorder policy, of the best number of trips and their stock."""
    trip = route.fixed_cost + route.rate * km
    if not data.limits.reorders:
        return trip
    if load < 1e-9:
        return 0.0
    holding = data.site[route.base].holding_cost
    lot = min(data.limits.lot_limit, math.sqrt(2 * load * max(trip, 1e-18) / holding))
    return trip * load / lot + holding * (lot / 2 + data.limits.safety_factor * math.sqrt(max(variance, 0.0)))


@inlined
def pooled_deviation(data: Data, state: State, bank: int, newcomer: int) -> float:
    """The deviation that a bank's stock must cover, with one more hospital or with NONE. Products do not pool."""
    added = 0.0 if newcomer == NONE else data.site[newcomer].variance
    deviation = math.sqrt(max(state.place[bank].variance + added, 0.0))
    for product in range(data.other_variance.shape[1]):
        added = 0.0 if newcomer == NONE else data.other_variance[newcomer, product]
        deviation += math.sqrt(max(state.other_variance[bank, product] + added, 0.0))
    return deviation


@inlined
def visit_cost(data: Data, hospital: int, bank: int) -> float:
    """What a van's hospital costs apart from the tour: its stock on site and its emergency trips."""
    km = data.km[hospital, bank] + data.km_to[hospital, bank]
    km -= gaps_in(data.limits, km) * data.limits.no_road
    return data.site[hospital].site_stock_cost + data.limits.van_emergency_rate * km


@inlined
def bank_cost(site: Site, demand: float, deviation: float, has_vans: bool) -> float:
    """The weekly cost of holding stock at a site."""
    cost = site.unit_cost * demand + site.deviation_cost * deviation
    return cost + site.fixed_cost if has_vans or not site.may_be_direct else cost


@inlined
def bank_count_excess(limits: Limits, banks: int) -> float:
    """How many banks there are too many or too few."""
    return max(0.0, banks - limits.max_banks) + max(0.0, limits.min_banks - banks)


@inlined
def price_route(data: Data, state: State, r: int) -> None:
    """Bring a route's cost and excess, and the totals, up to date with its km, minutes and load."""
    limits, route, total = data.limits, state.route[r], state.total[0]
    if route.size == 0:
        route.km = route.minutes = route.load = route.variance = 0.0
    gaps = gaps_in(limits, route.km)
    cost = route_cost(data, route, route.km - gaps * limits.no_road, route.load, route.variance) if route.size else 0.0
    gaps += route.borrowed if route.size else 0.0
    overload = excess(route.load, route.capacity, limits.per_unit)
    overtime = excess(route.minutes, route.max_minutes, limits.per_minute)
    total.cost += cost - route.cost
    total.excess[VAN_LOAD if r < limits.first_truck else TRUCK_LOAD] += overload - route.overload
    total.excess[VAN_TIME if r < limits.first_truck else TRUCK_TIME] += overtime - route.overtime
    total.excess[RULES] += gaps - route.gaps
    route.cost, route.overload, route.overtime, route.gaps = cost, overload, overtime, gaps


@inlined
def price_bank(data: Data, state: State, bank: int) -> None:
    """Bring a bank's cost and excess, and the totals, up to date with its demand and vans."""
    limits, site, place, total = data.limits, data.site[bank], state.place[bank], state.total[0]
    cost = (
        bank_cost(site, place.demand, pooled_deviation(data, state, bank, NONE), place.vans > 0) if place.open else 0.0
    )
    counted = int(place.open and site.counted and (place.vans > 0 or not site.may_be_direct))
    overload = excess(place.demand, site.capacity, limits.per_unit)
    extra_vans = max(0.0, place.vans - limits.vans_per_bank)
    total.cost += cost - place.cost
    total.banks += counted - place.counted
    total.excess[BANK_LOAD] += overload - place.overload
    total.excess[RULES] += extra_vans - place.extra_vans
    place.cost, place.counted, place.overload, place.extra_vans = cost, counted, overload, extra_vans


@inlined
def excess_of(limits: Limits, total: Total, kind: int) -> float:
    """The excess of one kind. What rounding leaves in the running sums is dropped."""
    amount = total.excess[kind]
    if kind == RULES:
        amount += bank_count_excess(limits, total.banks) + max(0.0, total.vans - limits.max_vans)
        amount += max(0.0, total.trucks + total.full_loads - limits.max_trucks)
    return amount if amount > LEAST_EXCESS / 2 else 0.0


@inlined
def total_excess(limits: Limits, total: Total) -> float:
    """The sum of the excesses of every kind."""
    amount = 0.0
    for kind in range(KINDS):
        amount += excess_of(limits, total, kind)
    return amount


@inlined
def score(limits: Limits, total: Total, control: Control, least_weight: float) -> float:
    """Cost plus the price of all excess."""
    value = total.cost
    for kind in range(KINDS):
        value += max(control.weight[kind], least_weight) * excess_of(limits, total, kind)
    return value
