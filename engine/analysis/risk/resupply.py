"""Trucks and freight in an outage: new stops, and loads that no longer fit. No other stop moves."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.models.evaluation import exceeds
from engine.models.network.problem import NetworkProblem
from engine.models.network.stock import stock_of, truck_load, truck_minutes
from engine.models.siting import limit
from engine.models.tours import Plan, Tour

Offer = tuple[bool, float, Tour, Tour]
"""Whether the centre would run short, the added cost, and the trip before and after."""


def skipping(tours: Sequence[Tour], site: int) -> list[Tour]:
    """Give the tours without a site, less any that has no other stop."""
    return [Tour(tour.base, stops) for tour in tours if (stops := tuple(s for s in tour.stops if s != site))]


def can_be_supplied(problem: NetworkProblem, site: int) -> bool:
    """Say whether some centre can send a site its stock, by truck within a shift or by freight."""
    return bool(problem.in_truck_range[site].any() or problem.by_freight[site])


def with_supply(problem: NetworkProblem, plan: Plan) -> Plan:
    """Put each place that holds stock but has no supply on a truck or on freight, from a centre with units if any."""
    stock = stock_of(problem, plan)
    sent = {c: math.fsum(held.demand for held in stock.values() if held.centre == c) for c in problem.centres}
    trucks = {tour: (truck_minutes(problem, tour), truck_load(problem, tour, stock)) for tour in plan.trucks}
    freight, size = list(plan.freight), problem.settings.truck_capacity or 0.0
    # With transfers a centre's own supply is no limit, and sending units on is far cheaper than a longer tour.
    supply = np.full(len(problem), np.inf) if problem.has_transfers else problem.weekly_supply
    waiting = [site for site, held in stock.items() if held.centre is None and can_be_supplied(problem, site)]
    # The far sites open the new tours, and the near ones then fill them on the way.
    for site in sorted(waiting, key=lambda site: -problem.line_km[site].min()):
        demand = stock[site].demand
        load = demand - problem.full_loads(demand) * size
        short = {centre: exceeds(units + demand, supply[centre]) for centre, units in sent.items()}
        if problem.by_freight[site]:
            *_, centre = min(zip(short.values(), problem.line_km[site], problem.centres, strict=True))
            freight.append(Tour(centre, (site,)))
        else:
            *_, old, new = min(_truck_offers(problem, trucks, site, load, short))
            trucks[new], centre = (truck_minutes(problem, new), trucks.pop(old, (0, 0))[1] + load), new.base
        sent[centre] += demand
    return replace(plan, trucks=tuple(trucks), freight=tuple(freight))


def _truck_offers(
    problem: NetworkProblem, trucks: dict[Tour, tuple[float, float]], site: int, load: float, short: dict[int, bool]
) -> Iterator[Offer]:
    """Offer each truck that has the time and the room, and a new one from each centre in range."""
    settings, travel = problem.settings, problem.travel
    in_range = [centre for centre, near in zip(problem.centres, problem.in_truck_range[site], strict=True) if near]
    for tour, (minutes, carried) in (*trucks.items(), *((Tour(centre, ()), (0.0, 0.0)) for centre in in_range)):
        spare = limit(settings.max_truck_minutes) - minutes - settings.truck_stop_minutes
        if tour.base not in in_range or (tour.stops and exceeds(carried + load, limit(settings.truck_capacity))):
            continue
        starts, ends = np.array([tour.base, *tour.stops]), np.array([*tour.stops, tour.base])
        km, time = (
            table[starts, site] + table[site, ends] - np.nan_to_num(table[starts, ends], posinf=0)
            for table in (travel.km, travel.minutes)
        )
        km = np.where(time <= spare, km, np.inf) if tour.stops else km
        if math.isfinite(km[at := int(km.argmin())]):
            cost = settings.truck_cost_per_km * km[at] + settings.truck_cost * (not tour.stops)
            cost += problem.truck_emergency_rate * problem.supply_km[site, problem.centres.index(tour.base)]
            yield short[tour.base], float(cost), tour, Tour(tour.base, (*tour.stops[:at], site, *tour.stops[at:]))


def with_room_on_trucks(problem: NetworkProblem, before: Plan, after: Plan) -> Plan:
    """Give a truck of its own to each bank that has outgrown its tour, and more trips if one truck is too small."""
    capacity, trucks = limit(problem.settings.truck_capacity), list[Tour]()
    old, new = stock_of(problem, before), stock_of(problem, after)
    for tour in after.trucks:
        while tour.stops[1:] and exceeds(truck_load(problem, tour, new), capacity):
            bank = max(tour.stops, key=lambda stop: new[stop].demand - (old[stop].demand if stop in old else 0))
            trucks.append(Tour(tour.base, (bank,)))
            (tour,) = skipping([tour], bank)
        trucks.append(tour)

    def trips(tour: Tour) -> int:
        load = truck_load(problem, tour, new)
        return math.ceil(load / capacity) if capacity > 0 and exceeds(load, capacity) else 1

    return replace(after, trucks=tuple(tour for tour in trucks for _ in range(trips(tour))))
