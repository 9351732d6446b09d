"""Quick estimates of a network with one bank fewer, or with its first bank. Nothing is searched or proven."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.models.network.problem import NetworkProblem
from engine.models.network.stock import BankStock, stock_of, tour_minutes
from engine.models.siting import FREE, Flags, Numbers, limit, tolerant
from engine.models.tours import Plan, Tour

MOST_NEIGHBOURS, MOST_TRIALS = 24, 8
Ring = tuple[int, ...]
"""The stops of a tour in order, without its base."""


@dataclass(frozen=True)
class Merger:
    """A bank whose hospitals and vans would cost less at another bank, and the limits that this would break."""

    bank: int
    into: int
    saving: float
    limits: tuple[str, ...]


@dataclass(frozen=True)
class FirstBank:
    """A bank that pays once every holding cost is multiplied by `factor`."""

    site: int
    hospitals: int
    factor: float


def mergers(problem: NetworkProblem, plan: Plan) -> Iterator[Merger]:
    """Yield, for each unlocked bank that it would pay to merge into another, the merger that breaks fewest limits."""
    stock = stock_of(problem, plan)
    hosts = [site for site, held in stock.items() if held.kind == "bank"]
    hosts += [centre for centre in problem.centres if problem.may_run_vans[centre]]
    for bank, held in stock.items():
        if held.kind == "bank" and not problem.must_open[bank]:
            pins = set(problem.supplied_by[list(held.hospitals)]) - {FREE}
            others = (h for h in hosts if h != bank and pins <= {stock[h].centre if h in stock else h})
            nearest = sorted(others, key=lambda host: problem.travel.km[host, bank])[:3]
            ways = _rings(problem, plan, bank)
            tried = (_merger(problem, plan, stock, bank, host, rings) for host in nearest for rings in ways)
            if paying := [merger for merger in tried if merger.saving > 0]:
                yield min(paying, key=lambda merger: (len(merger.limits), -merger.saving))


def _rings(problem: NetworkProblem, plan: Plan, bank: int) -> list[list[Ring]]:
    """List ways to keep a closed bank's tours: its own hospital stays on the lightest, or gets a van of its own."""
    rings = sorted((t.stops for t in plan.vans if t.base == bank), key=lambda ring: problem.demand[list(ring)].sum())
    if not problem.is_hospital[bank]:
        return [rings]
    return [[(bank,), *rings], *([[(bank, *rings[0]), *rings[1:]]] if rings else [])]


def _merger(
    problem: NetworkProblem, plan: Plan, stock: dict[int, BankStock], bank: int, host: int, rings: list[Ring]
) -> Merger:
    settings, km = problem.settings, problem.travel.km
    moved, there = list(stock[bank].hospitals), list(stock[host].hospitals) if host in stock else []
    old = [tour for tour in plan.vans if tour.base == bank]
    new = [_from_base(km, host, ring) for ring in rings]
    saving = (
        problem.fixed_cost[bank]
        + _stock_cost(problem, bank, moved)
        + _stock_cost(problem, host, there)
        - _stock_cost(problem, host, there + moved)
        + _supply_saved(problem, plan, [bank])
        + _load_cost(problem, stock, bank, stock[bank].demand)
        + _load_cost(problem, stock, host, problem.demand[there].sum())
        - _load_cost(problem, stock, host, problem.demand[there + moved].sum())
        + sum(_van_cost(problem, tour) for tour in old)
        - sum(_van_cost(problem, tour) for tour in new)
    )
    vans = len(new) + (stock[host].vans if host in stock else 0)
    demand = problem.demand[there + moved].sum()
    needs = {
        "max_reach_minutes": problem.travel.minutes[host, moved].max(initial=0),
        "max_reach_km": km[host, moved].max(initial=0),
        "max_route_minutes": max((tour_minutes(problem, tour) for tour in new), default=0),
        "van_capacity": max((problem.demand[list(t.stops)].sum() for t in new), default=0) / settings.runs_per_week,
        "vans_per_bank": vans,
        "truck_capacity": 0 if settings.split_loads or problem.is_centre[host] or not plan.trucks else demand,
    }
    limits = [name for name, need in needs.items() if need > tolerant(limit(getattr(settings, name)))]
    if demand > tolerant(problem.capacity[host]):
        limits.append("capacity")
    centre = stock[host].centre if host in stock else host
    if centre is not None and centre != stock[bank].centre and not problem.has_transfers:
        sent = stock[bank].demand + sum(held.demand for held in stock.values() if held.centre == centre)
        limits += ["weekly_supply"] if sent > tolerant(problem.weekly_supply[centre]) else []
    return Merger(bank, host, float(saving), tuple(limits))


def _load_cost(problem: NetworkProblem, stock: dict[int, BankStock], site: int, demand: float) -> float:
    """Price the part of a site's supply that grows with its demand: full loads, or freight by the unit."""
    settings, held = problem.settings, stock.get(site)
    if held is None or held.centre is None or held.supply is None:
        return 0.0
    if held.supply == "freight":
        return settings.freight_cost_per_unit_km * demand * problem.line_km[site, problem.centres.index(held.centre)]
    trip = settings.truck_cost + settings.truck_cost_per_km * Tour(held.centre, (site,)).along(problem.travel.km)
    return problem.full_loads(demand) * trip


def _from_base(km: Numbers, base: int, ring: Ring) -> Tour:
    """Join the base to a ring of stops where that adds the fewest km."""
    ends, starts = np.roll(ring, 1), np.array(ring)
    at = int((km[ends, base] + km[base, starts] - np.nan_to_num(km[ends, starts], posinf=0)).argmin())
    return Tour(base, ring[at:] + ring[:at])


def _van_cost(problem: NetworkProblem, tour: Tour) -> float:
    """Return the cost of a van, its km and its hospitals' emergency trips, or infinity if a road is missing."""
    km, stops = problem.travel.km, list(tour.stops)
    length = sum(km[leg] for leg in tour.legs)
    if math.isinf(length):
        return math.inf
    rate = problem.van_emergency_rate
    emergencies = rate * (km[tour.base, stops] + km[stops, tour.base]).sum() if rate else 0
    return float(problem.settings.van_cost + problem.van_rate * length + emergencies)


def _holding_cost(problem: NetworkProblem, bank: int, hospitals: list[int], rates: Numbers) -> float:
    """Return the weekly cost of the stock that a bank and its hospitals hold, at each site's rate in `rates`."""
    served = [hospital for hospital in hospitals if hospital != bank]
    working = problem.demand[hospitals].sum() / 2 * problem.settings.cycle_stock
    safety = problem.safety_factor * problem.deviation(hospitals) if hospitals else 0
    return float(rates[bank] * (safety + working) + rates[served] @ problem.site_stock[served])


def _stock_cost(problem: NetworkProblem, bank: int, hospitals: list[int]) -> float:
    handling = problem.handling_cost[bank] * problem.demand[hospitals].sum()
    return float(handling + _holding_cost(problem, bank, hospitals, problem.holding_cost))


def _supply_saved(problem: NetworkProblem, plan: Plan, sites: list[int]) -> float:
    """Return the truck and freight costs that are saved when these sites no longer hold stock."""
    settings, km, gone = problem.settings, problem.travel.km, set(sites)
    saved = (settings.freight_cost or 0) * float(problem.by_freight[sites].sum())
    for tour in (tour for tour in plan.trucks if not gone.isdisjoint(tour.stops)):
        left = Tour(tour.base, tuple(stop for stop in tour.stops if stop not in gone))
        saved += settings.truck_cost_per_km * (tour.along(km) - left.along(km))
        saved += 0 if left.stops else settings.truck_cost
        if rate := problem.truck_emergency_rate:
            saved += rate * sum(Tour(tour.base, (stop,)).along(km) for stop in tour.stops if stop in gone)
    return saved


def first_bank(problem: NetworkProblem, plan: Plan) -> FirstBank | None:
    """Estimate the bank that would pay first as holding costs rise, or give None if no bank would pool any stock.

    Hospitals that a centre's vans may serve are left out, since dearer stock would only pool them at the centre.
    """
    stock = stock_of(problem, plan)
    direct = np.zeros(len(problem), dtype=bool)
    direct[[site for site, held in stock.items() if held.kind == "direct"]] = True
    free = direct & (problem.pinned_to == FREE) & ~problem.may_serve[:, list(problem.centres)].any(axis=1)
    # With no holding cost at all, the factor is the holding cost itself.
    rates = problem.holding_cost if problem.holding_cost.any() else np.ones(len(problem))
    candidates = np.flatnonzero(problem.may_run_vans & ~problem.is_centre & (direct | ~problem.is_hospital)).tolist()
    near = {bank: _neighbours(problem, bank, free) for bank in candidates}
    promising = sorted((b for b in near if near[b]), key=lambda bank: _rough_factor(problem, bank, near[bank]))
    trials = [
        trial
        for bank in promising[:MOST_TRIALS]
        for trial in _first_bank_trials(problem, plan, bank, near[bank], rates)
    ]
    return min(trials, key=lambda trial: trial.factor, default=None)


def _neighbours(problem: NetworkProblem, bank: int, free: Flags) -> list[int]:
    found = np.flatnonzero(free & problem.may_serve[:, bank] & (problem.variance > 0))
    found = found[found != bank]
    return found[np.argsort(problem.travel.km[bank, found], kind="stable")][:MOST_NEIGHBOURS].tolist()


def _rough_factor(problem: NetworkProblem, bank: int, near: list[int]) -> float:
    """Rank a site by its cost for each unit pooled, with each neighbour linked to the nearest one before it."""
    settings, sites = problem.settings, [bank, *near]
    km = problem.travel.km[np.ix_(sites, sites)]
    links = np.where(np.tri(len(sites), k=-1, dtype=bool), km, np.inf)[1:].min(axis=1)
    length = np.nan_to_num(links.cumsum() + km[0, 1:], posinf=1e9)
    cost = problem.fixed_cost[bank] + settings.van_cost + problem.van_rate * length
    variance = problem.variance[sites]
    pooled = (np.sqrt(variance).cumsum() - np.sqrt(variance.cumsum()))[1:] * problem.safety_factor
    return float((cost / np.maximum(pooled - problem.site_stock[near].cumsum(), 1e-9)).min())


def _first_bank_trials(
    problem: NetworkProblem, plan: Plan, bank: int, near: list[int], rates: Numbers
) -> Iterator[FirstBank]:
    """Give the bank one hospital after another, and yield each size at which it holds less stock than they did."""
    own = [bank] if problem.is_hospital[bank] else []
    supply = 0.0 if own else _depot_supply_cost(problem, plan, bank)
    served: list[int] = []
    apart = _holding_cost(problem, bank, own, rates)
    for hospital, vans in _van_growth(problem, bank, near):
        served.append(hospital)
        members = own + served
        apart += _holding_cost(problem, hospital, [hospital], rates)
        gain = apart - _holding_cost(problem, bank, members, rates)
        handling = (problem.handling_cost[bank] - problem.handling_cost[served]) @ problem.demand[served]
        cost = problem.fixed_cost[bank] + handling + supply + sum(_van_cost(problem, tour) for tour in vans)
        cost -= _supply_saved(problem, plan, served)
        if gain > 1e-9 and math.isfinite(cost):
            yield FirstBank(bank, len(members), max(0.0, float(cost / gain)))


def _depot_supply_cost(problem: NetworkProblem, plan: Plan, depot: int) -> float:
    """Return the cost of supplying a depot that is on no truck yet: freight, or a detour from the nearest stop."""
    if problem.by_freight[depot]:
        return problem.settings.freight_cost or 0.0
    km, stops = problem.travel.km, [*problem.centres, *(stop for tour in plan.trucks for stop in tour.stops)]
    return float(problem.settings.truck_cost_per_km * (km[stops, depot] + km[depot, stops]).min())


def _van_growth(problem: NetworkProblem, bank: int, near: list[int]) -> Iterator[tuple[int, list[Tour]]]:
    """Add the hospital with the fewest km for its deviation, again and again, within the limits of vans and bank."""
    settings, km, minutes = problem.settings, problem.travel.km, problem.travel.minutes
    full: list[Tour] = []
    tour, waiting, room = Tour(bank, ()), np.array(near), problem.capacity[bank] - problem.demand[bank]
    while len(waiting) and len(full) < limit(settings.vans_per_bank):
        starts, ends = (np.array(side)[:, None] for side in zip(*tour.legs, strict=True))
        added = km[starts, waiting] + km[waiting, ends] - km[starts, ends]
        longer = minutes[starts, waiting] + minutes[waiting, ends] - minutes[starts, ends]
        fits = tour_minutes(problem, tour) + longer + problem.stop_minutes[waiting] <= limit(settings.max_route_minutes)
        fits &= problem.demand[waiting] <= min(room, problem.van_weekly_capacity - problem.demand[[*tour.stops]].sum())
        scores = np.where(fits, added / np.sqrt(problem.variance[waiting]), np.inf)
        at, choice = np.unravel_index(scores.argmin(), scores.shape)
        if math.isfinite(scores[at, choice]):
            hospital = int(waiting[choice])
            tour = Tour(bank, (*tour.stops[:at], hospital, *tour.stops[at:]))
            waiting, room = np.delete(waiting, choice), room - problem.demand[hospital]
            yield hospital, [*full, tour]
        elif tour.stops:
            full, tour = [*full, tour], Tour(bank, ())
        else:
            return
