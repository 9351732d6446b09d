"""The plan that is left when a bank is lost. There is no search, so no cost is ever down to chance."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from engine.models.evaluation import exceeds
from engine.models.network.problem import NetworkProblem
from engine.models.network.stock import stock_of, tour_minutes, van_load
from engine.models.siting import limit
from engine.models.tours import Plan, Tour

# An early choice is made before the later hospitals are placed, so each is looked at again.
PASSES = 3


def without_bank(problem: NetworkProblem, plan: Plan, lost: int) -> Plan:
    """Its hospitals join the other banks' tours, or get new vans. Every other stop keeps its bank and its order."""
    stock = stock_of(problem, plan)
    banks = {bank for bank, held in stock.items() if held.kind != "direct"}
    if problem.centre is not None and problem.settings.centre_is_bank:
        banks.add(problem.centre)
    fleet = _Fleet(problem, sorted(banks - {lost}), [tour for tour in plan.vans if tour.base != lost])
    for hospital in stock[lost].hospitals * PASSES:
        fleet.place(hospital)
    return Plan(tuple(b for b in plan.banks if b != lost), tuple(fleet.vans), tuple(_skipping(plan.trucks, lost)))


def extra_trucks(problem: NetworkProblem, before: Plan, after: Plan) -> tuple[Tour, ...]:
    """Out-and-back trips for what no longer fits on the trucks. Without them, an overload would read as a saving."""
    capacity, trips = limit(problem.settings.truck_capacity), []
    old, new = stock_of(problem, before), stock_of(problem, after)
    for tour in after.trucks:
        gains = {bank: new[bank].demand - old[bank].demand for bank in tour.stops}
        loads = {bank: new[bank].demand for bank in tour.stops}
        while capacity > 0 and exceeds(sum(loads.values()), capacity):
            bank = max(gains, key=gains.__getitem__)
            trips.append(Tour(tour.base, (bank,)))
            gains[bank] -= capacity
            loads[bank] = max(0.0, loads[bank] - capacity)
    return tuple(trips)


def _skipping(tours: Sequence[Tour], site: int) -> list[Tour]:
    return [Tour(tour.base, stops) for tour in tours if (stops := tuple(s for s in tour.stops if s != site))]


class _Fleet:
    def __init__(self, problem: NetworkProblem, banks: list[int], vans: list[Tour]) -> None:
        self.problem, self.banks, self.vans = problem, banks, vans

    def place(self, hospital: int) -> None:
        """At a bank within reach, else the nearest; then keeping the limits; then at the least cost."""
        self.vans = _skipping(self.vans, hospital)
        offers = [offer for bank in self._banks_for(hospital) for offer in self._offers(hospital, bank)]
        if offers:
            *_, old, new = min(offers)
            self.vans = [*(tour for tour in self.vans if tour != old), new]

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
        for tour in (*tours, Tour(bank, ())):
            km, overruns, longer = self._cheapest_stop(tour, hospital)
            is_new, is_overrun = not tour.stops, overruns > 0
            overruns += is_full + (is_new and len(tours) >= limit(settings.vans_per_bank))
            # One van too many is a smaller fault than a van that cannot finish its tour.
            overruns += not is_new and is_overrun
            if math.isfinite(km):
                yield overruns, stock_cost + problem.van_rate * km + settings.van_cost * is_new, tour, longer

    def _stock_cost(self, bank: int, sites: list[int]) -> float:
        problem = self.problem
        safety = problem.holding_cost[bank] * problem.safety_factor * math.sqrt(problem.variance[sites].sum())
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
