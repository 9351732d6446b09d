"""Quick proofs that no depots plan exists, each with its cause."""

import math
from collections.abc import Iterator

import numpy as np

from engine.case.diagnostics import Diagnostic, error
from engine.case.words import amount, rounded_up
from engine.models.depots.problem import DepotsProblem
from engine.models.evaluation import exceeds
from engine.models.paths import shortest_round_trips


def infeasibility_proofs(problem: DepotsProblem) -> list[Diagnostic]:
    """Return reasons why the case can have no plan. An empty list does not prove that it has one."""
    return list(_no_depot(problem)) or [*_cut_off(problem), *_too_large(problem), *_too_much(problem)]


def _no_depot(problem: DepotsProblem) -> Iterator[Diagnostic]:
    for depot in np.flatnonzero(problem.must_open & problem.is_depot).tolist():
        name = problem.name(depot)
        if math.isinf(problem.inbound_rate[depot]):
            fault = f"{name} must open, but no road leads to it from a centre. Fill in the distance, or clear the lock."
            yield problem.error_at(depot, fault, "bank")
        needed = problem.min_stock[depot] + problem.demand[problem.pinned_to == depot].sum()
        if exceeds(needed, problem.capacity[depot]):
            fault = f"{name} must open and receive {amount(needed)} units; its capacity is"
            fix = f"Raise its capacity to {amount(rounded_up(needed))}, or clear a lock."
            yield problem.error_at(depot, f"{fault} {amount(problem.capacity[depot])}. {fix}", "capacity")
    if not problem.may_open.any():
        fault = "Every depot site is barred, has no road from a centre, or has less capacity than min_stock."
        yield error(fault, "sites", column="bank")


def _cut_off(problem: DepotsProblem) -> Iterator[Diagnostic]:
    km = problem.travel.km
    has_direct_roads = (problem.may_serve & np.isfinite(km + km.T)).any(axis=1)
    for hospital in np.flatnonzero(problem.is_hospital & ~has_direct_roads).tolist():
        if np.isinf(shortest_round_trips(km, hospital)[problem.may_serve[hospital]]).all():
            fault = f"No road leads to {problem.name(hospital)} and back from a depot that may serve it."
            yield problem.error_at(hospital, f"{fault} Fill in its distances, or leave the site out.")


def _too_large(problem: DepotsProblem) -> Iterator[Diagnostic]:
    """Only the largest hospital is named, since the change that it needs settles the others."""
    hospital = int(problem.demand.argmax())
    demand = float(problem.demand[hospital])
    uses, enough = f"{problem.name(hospital)} uses {amount(demand)} units a week", amount(rounded_up(demand))
    if exceeds(demand, largest := max(van.capacity for van in problem.vans)):
        setting = "route_capacity" if problem.reorders else "a van's capacity" if problem.vehicles else "van_capacity"
        fault = f"{uses}, and a tour serves at most {amount(largest)}. Raise {setting} to {enough}."
        yield problem.error_at(hospital, fault, "demand")
    room = (problem.capacity - problem.min_stock).max(where=problem.may_serve[hospital], initial=-math.inf)
    if problem.is_hospital[hospital] and exceeds(demand, room):
        fault = f"{uses}, and no depot that may serve it has room for more than {amount(max(room, 0))}."
        yield problem.error_at(hospital, f"{fault} Raise a depot's capacity.", "demand")


def _too_much(problem: DepotsProblem) -> Iterator[Diagnostic]:
    total = float(problem.demand.sum())
    use = f"The hospitals use {amount(total)} units a week"
    room = np.maximum(problem.capacity - problem.min_stock, 0)[problem.may_open].sum()
    if exceeds(total, room):
        message = f"{use}, but all depots together have room for {amount(room)}. Raise capacity, or add a depot."
        yield error(message, "settings", column="capacity")
    tours = int(min(problem.most_tours, len(problem.hospitals)))
    carried = sum(sorted([van.capacity for van in problem.vans] * (1 if problem.vehicles else tours))[::-1][:tours])
    if tours == 0 or (tours == problem.most_tours and exceeds(total, carried)):
        is_fleet = tours == len(problem.vehicles) > 0
        message = f"{use}, but {tours} vans can serve {amount(carried)}."
        fix = "Add a van, or a larger one." if is_fleet else "Raise max_vans."
        yield error(f"{message} {fix}", "vehicles" if is_fleet else "settings", column=None if is_fleet else "max_vans")
