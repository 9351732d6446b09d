"""The plan that is left when a bank or a centre is lost. There is no search, so no cost is ever down to chance."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.analysis.risk.resupply import can_be_supplied, skipping, with_room_on_trucks, with_supply
from engine.models.evaluation import exceeds
from engine.models.network.problem import NetworkProblem
from engine.models.network.stock import stock_of, tour_minutes, van_load
from engine.models.siting import limit
from engine.models.tours import Plan, Tour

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
