"""Each rule that a network plan can break, one function a family."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from engine.case.problems import Problem, error
from engine.models.network.problem import NetworkProblem
from engine.models.network.stock import Stock, tour_minutes, truck_load, van_load
from engine.models.siting import FREE
from engine.models.tour_rules import missing_roads, over, stray_vans
from engine.models.tours import Plan


def broken_rules(problem: NetworkProblem, plan: Plan, stock: dict[int, Stock]) -> Iterator[Problem]:
    yield from _service(problem, plan, stock)
    yield from _locks(problem, stock)
    yield from _bank_limits(problem, stock)
    yield from _reach(problem, stock)
    yield from _van_limits(problem, plan)
    yield from _trucks(problem, plan, stock)
    yield from missing_roads(problem, plan)
    yield from _counts(problem, plan, stock)


def _service(problem: NetworkProblem, plan: Plan, stock: dict[int, Stock]) -> Iterator[Problem]:
    times_served = Counter(hospital for held in stock.values() for hospital in held.hospitals)
    for hospital in problem.hospitals:
        name = problem.name(hospital)
        if times_served[hospital] == 0:
            yield error(f"{name} is not served: it is on no van tour and holds no stock.")
        elif times_served[hospital] > 1 and hospital in stock:
            yield error(f"{name} holds stock, so it serves itself, but it is also on a van tour.")
        elif times_served[hospital] > 1:
            yield error(f"{name} is visited {times_served[hospital]} times. A hospital has one van.")
    yield from stray_vans(problem, plan)


def _locks(problem: NetworkProblem, stock: dict[int, Stock]) -> Iterator[Problem]:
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


def _bank_limits(problem: NetworkProblem, stock: dict[int, Stock]) -> Iterator[Problem]:
    for bank, held in stock.items():
        name = problem.name(bank)
        yield from over(f"{name} serves", held.demand, "units a week", "capacity", problem.capacity[bank])
        yield from over(f"{name} runs", held.vans, "vans", "vans_per_bank", problem.settings.vans_per_bank)


def _reach(problem: NetworkProblem, stock: dict[int, Stock]) -> Iterator[Problem]:
    settings, travel = problem.settings, problem.travel
    for bank, held in stock.items():
        for hospital in (h for h in held.hospitals if not problem.within_reach[h, bank]):
            drive = f"from {problem.name(bank)} to {problem.name(hospital)}"
            km, minutes = travel.km[bank, hospital], travel.minutes[bank, hospital]
            if math.isinf(km):
                yield error(f"There is no road straight {drive}, so it is out of reach.")
                continue
            yield from over(f"The drive {drive} is", km, "km", "max_reach_km", settings.max_reach_km)
            yield from over(
                f"The drive {drive} takes",
                minutes,
                "minutes",
                "max_reach_minutes",
                settings.max_reach_minutes,
            )


def _van_limits(problem: NetworkProblem, plan: Plan) -> Iterator[Problem]:
    settings = problem.settings
    for number, tour in enumerate(plan.vans, 1):
        van = f"Van {number}, from {problem.name(tour.base)},"
        load, minutes = van_load(problem, tour), tour_minutes(problem, tour)
        yield from over(f"{van} carries", load, "units a run", "van_capacity", settings.van_capacity)
        yield from over(f"{van} takes", minutes, "minutes", "max_route_minutes", settings.max_route_minutes)


def _trucks(problem: NetworkProblem, plan: Plan, stock: dict[int, Stock]) -> Iterator[Problem]:
    if problem.centre is None:
        if plan.trucks:
            yield error("The plan has trucks, but the case has no centre for them to start from.")
        return
    visits = Counter(stop for tour in plan.trucks for stop in tour.stops)
    for bank in stock:
        if bank != problem.centre and visits[bank] != 1:
            yield error(f"{problem.name(bank)} holds stock and needs one truck visit, but has {visits[bank]}.")
    for number, tour in enumerate(plan.trucks, 1):
        if tour.base != problem.centre:
            yield error(f"Truck {number} starts at {problem.name(tour.base)}, not at the centre.")
        for stop in tour.stops:
            if stop not in stock or stop == problem.centre:
                yield error(f"Truck {number} stops at {problem.name(stop)}, which is not a local bank.")
        truck = f"Truck {number}, first stop {problem.name(tour.stops[0])}, carries"
        yield from over(truck, truck_load(tour, stock), "units", "truck_capacity", problem.settings.truck_capacity)


def _counts(problem: NetworkProblem, plan: Plan, stock: dict[int, Stock]) -> Iterator[Problem]:
    settings = problem.settings
    banks = sum(held.kind == "bank" for held in stock.values())
    yield from over("The plan has", len(plan.trucks), "trucks", "max_trucks", settings.max_trucks)
    yield from over("The plan has", banks, "banks", "max_banks", settings.max_banks)
    if banks < (settings.min_banks or 0):
        yield error(f"The plan has {banks} banks; min_banks is {settings.min_banks}.", column="min_banks")
