"""Each rule that a depots plan can break."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from engine.case.diagnostics import Diagnostic, error
from engine.models.depots.problem import DepotsProblem
from engine.models.siting import FREE
from engine.models.tours import Plan, misplaced_vans, missing_roads, over


def broken_rules(problem: DepotsProblem, plan: Plan, demands: dict[int, float]) -> Iterator[Diagnostic]:
    """Yield an error for each rule that the plan breaks, given the weekly demand on each open depot."""
    yield from _service(problem, plan)
    yield from misplaced_vans(problem, plan)
    yield from _depots(problem, demands)
    yield from _loads(problem, plan)
    yield from _fleet(problem, plan)
    yield from missing_roads(problem, plan)


def _service(problem: DepotsProblem, plan: Plan) -> Iterator[Diagnostic]:
    visits = Counter(stop for tour in plan.vans for stop in tour.stops)
    for hospital in problem.hospitals:
        if visits[hospital] != 1:
            yield error(f"{problem.name(hospital)} needs one visit, but has {visits[hospital]}.")
    for tour in plan.vans:
        for stop in tour.stops:
            if (pin := int(problem.pinned_to[stop])) not in (FREE, tour.base):
                message = f"{problem.name(stop)} must be served by {problem.name(pin)}, not {problem.name(tour.base)}."
                yield error(message, column="served_by")
    if plan.trucks:
        yield error("The plan has truck routes, but depots are supplied by the unit. Remove those rows.")


def _depots(problem: DepotsProblem, demands: dict[int, float]) -> Iterator[Diagnostic]:
    for depot in np.flatnonzero(problem.locked_open & problem.is_depot).tolist():
        if depot not in demands:
            yield error(f"{problem.name(depot)} is locked open, but is closed.", column="bank")
    for depot, demand in demands.items():
        name = problem.name(depot)
        if not problem.is_depot[depot]:
            yield error(f"{name} is not a depot site, and cannot open.", column="role")
        elif problem.barred[depot]:
            yield error(f"{name} is barred, but is open.", column="bank")
        elif math.isinf(problem.inbound_rate[depot]):
            yield error(f"{name} is open, but no road leads to it from a centre.")
        received = demand + problem.min_stock[depot]
        yield from over(f"{name} receives", received, "units a week", "capacity", problem.capacity[depot])


def _loads(problem: DepotsProblem, plan: Plan) -> Iterator[Diagnostic]:
    setting = "route_capacity" if problem.reorders else "its capacity" if problem.vehicles else "van_capacity"
    for number, tour in enumerate(plan.vans, 1):
        van, demand = f"Van {number}, from {problem.name(tour.base)},", math.fsum(problem.demand[list(tour.stops)])
        yield from over(f"{van} serves", demand, "units a week", setting, problem.van(tour.vehicle).capacity)


def _fleet(problem: DepotsProblem, plan: Plan) -> Iterator[Diagnostic]:
    yield from over("The plan has", len(plan.vans), "vans", "max_vans", problem.settings.max_vans)
    for vehicle, tours in Counter(tour.vehicle for tour in plan.vans).items() if problem.vehicles else ():
        if vehicle is None:
            yield error(f"{tours} of the tours have no van from the vehicles table.", "vehicles")
        elif tours > 1:
            yield error(f"The van {problem.vehicles[vehicle].id} has {tours} tours, and can drive one.", "vehicles")
