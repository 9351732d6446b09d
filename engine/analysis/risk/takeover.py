"""The plan that is left when a bank or a centre is lost. There is no search, so no cost is ever down to chance."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.models.evaluation import exceeds
from engine.models.network.problem import NetworkProblem
from engine.models.network.stock import stock_of, tour_minutes, truck_load, truck_minutes, van_load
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


# An early choice is made before the later hospitals are placed, so each is looked at again.
PASSES = 3


def standing_banks(problem: NetworkProblem, plan: Plan, lost: int) -> list[int]:
    """List the other banks, and the other centres if they may run vans."""
    banks = {bank for bank, held in stock_of(problem, plan).items() if held.kind != "direct"}
    return sorted((banks | set(problem.centres if problem.settings.centre_is_bank else ())) - {lost})


def without_bank(problem: NetworkProblem, plan: Plan, lost: int, hospitals: Sequence[int]) -> Plan:
    """Put a lost bank's hospitals on the other banks' vans. Every other stop keeps its bank and its order.

    A hospital that no van can visit within its shift keeps stock of its own instead, where the case allows that.
    """
    banks = standing_banks(problem, plan, lost)
    rest = Plan(
        tuple(bank for bank in plan.banks if bank != lost),
        tuple(tour for tour in plan.vans if tour.base != lost),
        tuple(skipping(plan.trucks, lost)),
        tuple(skipping(plan.freight, lost)),
    )
    alone = [hospital for hospital in hospitals if banks and _needs_own_stock(problem, hospital, banks)]
    fleet = _Fleet(problem, banks, rest)
    for hospital in [hospital for hospital in hospitals if hospital not in alone] * PASSES:
        fleet.place(hospital)
    holders = dict.fromkeys((*rest.banks, *alone, *fleet.placed.values()))
    left = replace(rest, banks=tuple(holders), vans=tuple(fleet.vans))
    return with_room_on_trucks(problem, rest, with_supply(problem, left))


def without_centre(problem: NetworkProblem, plan: Plan, lost: int) -> tuple[NetworkProblem, Plan]:
    """Give the question and the plan once the other centres have taken over a centre's sites and vans."""
    # The site keeps its position, in a role that neither supplies nor holds stock.
    sites = tuple(
        replace(site, supplied_by=None, role="irradiation" if position == lost else site.role)
        for position, site in enumerate(problem.case.sites)
    )
    left = NetworkProblem(replace(problem.case, sites=sites), problem.settings, problem.travel)
    stock = stock_of(problem, plan)
    cut_off = {site for site, held in stock.items() if held.centre == lost and not can_be_supplied(left, site)} | {lost}
    rest = Plan(
        tuple(bank for bank in plan.banks if bank not in cut_off),
        tuple(tour for tour in plan.vans if tour.base not in cut_off),
        tuple(tour for tour in plan.trucks if tour.base != lost),
        tuple(trip for trip in plan.freight if trip.base != lost),
    )
    hospitals = [hospital for site in sorted(cut_off & set(stock)) for hospital in stock[site].hospitals]
    return left, without_bank(left, with_supply(left, rest), lost, hospitals)


def _needs_own_stock(problem: NetworkProblem, hospital: int, banks: list[int]) -> bool:
    minutes, shift = problem.travel.minutes, limit(problem.settings.max_route_minutes)
    trips = minutes[banks, hospital] + minutes[hospital, banks] + problem.stop_minutes[hospital]
    is_too_far = math.isinf(trips.min()) or exceeds(trips.min(), shift)
    return is_too_far and problem.settings.allow_direct and can_be_supplied(problem, hospital)


class _Fleet:
    def __init__(self, problem: NetworkProblem, banks: list[int], plan: Plan) -> None:
        self.problem, self.banks, self.vans = problem, banks, list(plan.vans)
        stock = stock_of(problem, plan)
        self.centre_of = {site: held.centre for site, held in stock.items()} | {c: c for c in problem.centres}
        self.sent = {c: sum(held.demand for held in stock.values() if held.centre == c) for c in problem.centres}
        self.placed: dict[int, int] = {}

    def place(self, hospital: int) -> None:
        """At a bank within reach, else the nearest; then keeping the limits; then at the least cost."""
        self.vans = skipping(self.vans, hospital)
        self.placed.pop(hospital, None)
        offers = [offer for bank in self._banks_for(hospital) for offer in self._offers(hospital, bank)]
        if offers:
            *_, old, new = min(offers)
            self.vans = [*(tour for tour in self.vans if tour != old), new]
            self.placed[hospital] = new.base

    def _banks_for(self, hospital: int) -> list[int]:
        minutes = self.problem.travel.minutes[:, hospital]
        near = [bank for bank in self.banks if self.problem.within_reach[hospital, bank]]
        return near or sorted(self.banks, key=lambda bank: minutes[bank])[:1]

    def _offers(self, hospital: int, bank: int) -> Iterator[tuple[int, float, Tour, Tour]]:
        """For each van and a new one: the limits broken, the added cost, and the tour before and after."""
        problem, settings = self.problem, self.problem.settings
        tours = [tour for tour in self.vans if tour.base == bank]
        served = [bank, *(stop for tour in tours for stop in tour.stops)]
        is_full = exceeds(problem.demand[[*served, hospital]].sum(), problem.capacity[bank])
        stock_cost = self._stock_cost(bank, [*served, hospital]) - self._stock_cost(bank, served)
        stock_cost += self._distance_cost(hospital, bank)
        is_short = self._is_short(hospital, bank)
        for tour in (*tours, Tour(bank, ())):
            km, overruns, longer = self._cheapest_stop(tour, hospital)
            is_new, is_overrun = not tour.stops, overruns > 0
            overruns += is_full + is_short + (is_new and len(tours) >= limit(settings.vans_per_bank))
            # One van too many is a smaller fault than a van that cannot finish its tour.
            overruns += not is_new and is_overrun
            if math.isfinite(km):
                yield overruns, stock_cost + problem.van_rate * km + settings.van_cost * is_new, tour, longer

    def _is_short(self, hospital: int, bank: int) -> bool:
        """Say whether the bank's centre lacks the units for one more hospital, and no other centre may send them."""
        problem, centre = self.problem, self.centre_of[bank]
        if centre is None or problem.has_transfers:
            return False
        taken = [site for site, base in self.placed.items() if self.centre_of[base] == centre]
        return exceeds(self.sent[centre] + problem.demand[[*taken, hospital]].sum(), problem.weekly_supply[centre])

    def _distance_cost(self, hospital: int, bank: int) -> float:
        """Price the hospital's emergency trips, and the freight on its units if the bank is remote."""
        problem, centre = self.problem, self.centre_of[bank]
        cost = problem.van_emergency_rate * Tour(bank, (hospital,)).along(problem.travel.km)
        if centre is not None and problem.by_freight[bank]:
            unit_km = problem.demand[hospital] * problem.line_km[bank, problem.centres.index(centre)]
            cost += problem.settings.freight_cost_per_unit_km * unit_km
        return float(cost)

    def _stock_cost(self, bank: int, sites: list[int]) -> float:
        problem = self.problem
        safety = problem.holding_cost[bank] * problem.safety_factor * problem.deviation(sites)
        return float(safety + (problem.handling_cost[bank] + problem.cycle_cost[bank]) * problem.demand[sites].sum())

    def _cheapest_stop(self, tour: Tour, hospital: int) -> tuple[float, int, Tour]:
        km, path = self.problem.travel.km, np.array([tour.base, *tour.stops, tour.base])
        added = km[path[:-1], hospital] + km[hospital, path[1:]] - np.nan_to_num(km[path[:-1], path[1:]], posinf=0)
        at = int(added.argmin())
        longer = Tour(tour.base, (*tour.stops[:at], hospital, *tour.stops[at:]))
        return float(added[at]), self._overruns(longer), longer

    def _overruns(self, tour: Tour) -> int:
        too_long = exceeds(tour_minutes(self.problem, tour), limit(self.problem.settings.max_route_minutes))
        return too_long + exceeds(van_load(self.problem, tour), limit(self.problem.settings.van_capacity))
