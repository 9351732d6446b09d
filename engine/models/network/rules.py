"""Each rule that a network plan can break, one function a family."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from engine.case.diagnostics import Diagnostic, error
from engine.models.network.problem import NetworkProblem
from engine.models.network.stock import (
    BankStock,
    centre_demand,
    full_load_trips,
    tour_minutes,
    truck_load,
    truck_minutes,
    van_load,
)
from engine.models.siting import FREE
from engine.models.tours import Plan, Tour, misplaced_vans, missing_roads, over


def broken_rules(problem: NetworkProblem, plan: Plan, stock: dict[int, BankStock]) -> Iterator[Diagnostic]:
    """Yield an error for each rule that the plan breaks."""
    yield from _service(problem, plan, stock)
    yield from _locks(problem, stock)
    yield from _bank_limits(problem, stock)
    yield from _reach(problem, stock)
    yield from _van_limits(problem, plan)
    yield from _supply(problem, plan, stock)
    yield from _trucks(problem, plan, stock)
    yield from _centres(problem, stock)
    yield from missing_roads(problem, plan)
    yield from _out_and_back_roads(problem, plan, stock)
    yield from _counts(problem, plan, stock)


def _service(problem: NetworkProblem, plan: Plan, stock: dict[int, BankStock]) -> Iterator[Diagnostic]:
    times_served = Counter(hospital for held in stock.values() for hospital in held.hospitals)
    for hospital in problem.hospitals:
        name = problem.name(hospital)
        if times_served[hospital] == 0:
            yield error(f"{name} is not served: it is on no van tour and holds no stock.")
        elif times_served[hospital] > 1 and hospital in stock:
            yield error(f"{name} holds stock, so it serves itself, but it is also on a van tour.")
        elif times_served[hospital] > 1:
            yield error(f"{name} is visited {times_served[hospital]} times. A hospital has one van.")
    yield from misplaced_vans(problem, plan)


def _locks(problem: NetworkProblem, stock: dict[int, BankStock]) -> Iterator[Diagnostic]:
    for site in np.flatnonzero(problem.locked_open & problem.must_hold_stock).tolist():
        if site not in stock:
            yield error(f"{problem.name(site)} is locked as a bank, but is not one.", column="bank")
    for bank, held in stock.items():
        name = problem.name(bank)
        if problem.barred[bank] and held.kind != "direct":
            yield error(f"{name} is barred from being a bank, but is one.", column="bank")
        elif held.kind == "centre" and not problem.settings.centre_is_bank:
            yield error(f"{name} runs vans, but centre_is_bank is off.", column="centre_is_bank")
        elif problem.case.sites[bank].role == "irradiation":
            yield error(f"{name} only irradiates, and cannot be a bank.", column="role")
        for hospital in held.hospitals:
            pin = int(problem.pinned_to[hospital])
            if pin not in (FREE, bank):
                message = f"{problem.name(hospital)} must be served by {problem.name(pin)}, not by {name}."
                yield error(message, column="served_by")


def _bank_limits(problem: NetworkProblem, stock: dict[int, BankStock]) -> Iterator[Diagnostic]:
    for bank, held in stock.items():
        name = problem.name(bank)
        yield from over(f"{name} serves", held.demand, "units a week", "capacity", problem.capacity[bank])
        yield from over(f"{name} runs", held.vans, "vans", "vans_per_bank", problem.settings.vans_per_bank)


def _reach(problem: NetworkProblem, stock: dict[int, BankStock]) -> Iterator[Diagnostic]:
    settings, travel = problem.settings, problem.travel
    for bank, held in stock.items():
        for hospital in (h for h in held.hospitals if not problem.within_reach[h, bank]):
            drive = f"from {problem.name(bank)} to {problem.name(hospital)}"
            km, minutes = travel.km[bank, hospital], travel.minutes[bank, hospital]
            if math.isinf(km):
                yield error(f"There is no road straight {drive}, so it is out of reach.")
                continue
            yield from over(f"The drive {drive} is", km, "km", "max_reach_km", settings.max_reach_km)
            most = settings.max_reach_minutes
            yield from over(f"The drive {drive} takes", minutes, "minutes", "max_reach_minutes", most)


def _van_limits(problem: NetworkProblem, plan: Plan) -> Iterator[Diagnostic]:
    settings = problem.settings
    for number, tour in enumerate(plan.vans, 1):
        van = f"Van {number}, from {problem.name(tour.base)},"
        load, minutes = van_load(problem, tour), tour_minutes(problem, tour)
        yield from over(f"{van} carries", load, "units a run", "van_capacity", settings.van_capacity)
        yield from over(f"{van} takes", minutes, "minutes", "max_route_minutes", settings.max_route_minutes)


def _supply(problem: NetworkProblem, plan: Plan, stock: dict[int, BankStock]) -> Iterator[Diagnostic]:
    """Each place that holds stock gets one truck visit, or one freight trip if it is remote."""
    if not problem.centres:
        if plan.trucks or plan.freight:
            yield error("The plan has trucks or freight, but the case has no centre for them to start from.")
        return
    visits, trips = (Counter(stop for tour in fleet for stop in tour.stops) for fleet in (plan.trucks, plan.freight))
    for bank in (bank for bank in stock if not problem.is_centre[bank]):
        name = problem.name(bank)
        if problem.by_freight[bank]:
            if (visits[bank], trips[bank]) != (0, 1):
                fault = f"{name} is beyond every truck, so it needs one freight trip and no truck visit"
                yield error(f"{fault}, but has {trips[bank]} and {visits[bank]}.")
        elif trips[bank]:
            reason = "freight_cost is not set" if problem.is_remote[bank] else "a truck can reach it"
            yield error(f"{name} is supplied by freight, but {reason}.")
        elif visits[bank] != 1:
            yield error(f"{name} holds stock and needs one truck visit, but has {visits[bank]}.")
    for kind, fleet in (("Truck", plan.trucks), ("Freight", plan.freight)):
        for number, tour in enumerate(fleet, 1):
            if not problem.is_centre[tour.base]:
                which = "the centre" if len(problem.centres) == 1 else "a centre"
                yield error(f"{kind} {number} starts at {problem.name(tour.base)}, not at {which}.")
            for stop in (stop for stop in tour.stops if stop not in stock or problem.is_centre[stop]):
                yield error(f"{kind} {number} stops at {problem.name(stop)}, which is not a local bank.")


def _trucks(problem: NetworkProblem, plan: Plan, stock: dict[int, BankStock]) -> Iterator[Diagnostic]:
    size, shift = problem.settings.truck_capacity, problem.settings.max_truck_minutes
    for number, tour in enumerate(plan.trucks, 1):
        truck = f"Truck {number}, first stop {problem.name(tour.stops[0])},"
        yield from over(f"{truck} carries", truck_load(problem, tour, stock), "units", "truck_capacity", size)
        yield from over(f"{truck} takes", truck_minutes(problem, tour), "minutes", "max_truck_minutes", shift)
    for trip in dict.fromkeys(full_load_trips(stock)):
        load = f"A full load to {problem.name(trip.stops[0])} takes"
        yield from over(load, truck_minutes(problem, trip), "minutes", "max_truck_minutes", shift)


def _centres(problem: NetworkProblem, stock: dict[int, BankStock]) -> Iterator[Diagnostic]:
    for bank, held in stock.items():
        for site in dict.fromkeys((bank, *held.hospitals)):
            pin = int(problem.supplied_by[site])
            if held.centre is not None and pin not in (FREE, held.centre):
                fault = f"{problem.name(site)} must be supplied by {problem.name(pin)}"
                yield error(f"{fault}, not by {problem.name(held.centre)}.", column="supplied_by")
    demand, supply = centre_demand(problem, stock), problem.weekly_supply[problem.centres]
    if problem.has_transfers:
        yield from over("The centres send", demand.sum(), "units a week in all", "weekly_supply", supply.sum())
        return
    for centre, sent, most in zip(problem.centres, demand, supply, strict=True):
        yield from over(f"{problem.name(centre)} sends", sent, "units a week", "weekly_supply", most)


def _out_and_back_roads(problem: NetworkProblem, plan: Plan, stock: dict[int, BankStock]) -> Iterator[Diagnostic]:
    """Full loads and emergency trips drive straight there and back, whatever way the tour goes."""
    trips = dict.fromkeys(full_load_trips(stock), "A full load")
    for tour in (*plan.vans, *plan.trucks) if problem.settings.emergency_cost_per_km else ():
        trips |= dict.fromkeys((Tour(tour.base, (stop,)) for stop in tour.stops), "An emergency trip")
    for trip, what in trips.items():
        if any(math.isinf(problem.travel.km[leg]) for leg in trip.legs):
            way = f"from {problem.name(trip.base)} to {problem.name(trip.stops[0])} and back"
            yield error(f"{what} has no road straight {way}. The costs leave the missing leg out.")


def _counts(problem: NetworkProblem, plan: Plan, stock: dict[int, BankStock]) -> Iterator[Diagnostic]:
    settings = problem.settings
    banks = sum(held.kind == "bank" for held in stock.values())
    trucks = len(plan.trucks) + sum(held.full_loads for held in stock.values())
    yield from over("The plan has", trucks, "trucks", "max_trucks", settings.max_trucks)
    yield from over("The plan has", banks, "banks", "max_banks", settings.max_banks)
    if banks < (settings.min_banks or 0):
        yield error(f"The plan has {banks} banks; min_banks is {settings.min_banks}.", column="min_banks")
