"""The `exact` method for depots: choose among all possible tours.

Each set of hospitals that a van can serve is priced at its shortest order from each depot. The lot size and its
square roots then stand in the prices, and the model is linear:
    minimise   Σ price[t]·chosen[t] + Σ opening[d]·open[d]
    such that  each hospital is on one chosen tour, whose depot is open and has room; each van drives at most one.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

import numpy as np
import pulp

from engine.formulations import solver
from engine.formulations.model import Model, value_of, weighted
from engine.models.budget import Budget
from engine.models.depots.evaluate import evaluate, lots_of
from engine.models.depots.problem import DepotsProblem, Van
from engine.models.outcome import Incumbent, Outcome
from engine.models.siting import tolerant
from engine.models.tours import Plan, Tour

MOST_TOURS = 60_000
Group = tuple[int, ...]
Column = tuple[Tour, Van]


def solve(problem: DepotsProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Find the cheapest plan and a lower bound. A problem that is too large keeps its best start."""
    best = Incumbent(partial(evaluate, problem), budget, starts)
    prices = _priced_tours(problem, budget) if is_small(problem) else None
    if prices is None:
        return best.outcome()
    model, chosen, opened = _model(problem, prices)
    relaxed = solver.solve(model, budget, relax=True)
    best.raise_bound(relaxed.bound)
    if not best.settled:
        solved = solver.solve(model, budget)
        if solved.objective is not None:
            depots = tuple(depot for depot, is_open in opened.items() if value_of(is_open) > 0.5)
            best.offer(Plan(depots, _with_vehicles(problem, [c for c in chosen if value_of(chosen[c]) > 0.5])).tidied())
        best.raise_bound(solved.bound)
    return best.outcome()


def is_small(problem: DepotsProblem) -> bool:
    """Return whether there are few enough possible tours to price them all."""
    groups = (group for depot in np.flatnonzero(problem.may_open).tolist() for group in _groups(problem, depot))
    most = MOST_TOURS // len(set(problem.vans))
    return sum(1 for _ in islice(groups, most + 1)) <= most


def _groups(problem: DepotsProblem, depot: int) -> Iterator[Group]:
    """The sets of hospitals that one van could serve, smaller sets first."""
    demand, hospitals = problem.demand.tolist(), np.flatnonzero(problem.may_serve[:, depot]).tolist()
    room = tolerant(min(max(van.capacity for van in problem.vans), float(problem.capacity[depot])))
    level: list[tuple[Group, float, int]] = [((), 0.0, 0)]
    while level:
        smaller, level = level, []
        for group, load, first in smaller:
            for position, hospital in enumerate(hospitals[first:], first):
                if load + demand[hospital] <= room:
                    level.append(((*group, hospital), load + demand[hospital], position + 1))
                    yield level[-1][0]


def _shortest_tours(problem: DepotsProblem, depot: int) -> Iterator[tuple[Tour, float]]:
    """Held and Karp: the best path through a set to a last stop extends the best through the set without it."""
    km = problem.travel.km.tolist()
    paths: dict[Group, list[tuple[float, Group]]] = {(): [(0.0, (depot,))]}
    for group in _groups(problem, depot):
        paths[group] = []
        for at, last in enumerate(group):
            length, path = min((so_far + km[p[-1]][last], p) for so_far, p in paths[group[:at] + group[at + 1 :]])
            paths[group].append((length, (*path, last)))
        length, path = min((so_far + km[p[-1]][depot], p) for so_far, p in paths[group])
        if length < math.inf:
            yield Tour(depot, path[1:]), length


def _priced_tours(problem: DepotsProblem, budget: Budget) -> dict[Column, float] | None:
    """None if the time runs out, since a model that lacks some tours proves nothing."""
    prices, demands, variances = {}, problem.demand.tolist(), problem.variance.tolist()
    for depot in np.flatnonzero(problem.may_open).tolist():
        per_unit = float(problem.handling_cost[depot] + problem.inbound_rate[depot])
        for tour, km in _shortest_tours(problem, depot):
            if budget.spent:
                return None
            demand, variance = (sum(values[stop] for stop in tour.stops) for values in (demands, variances))
            for van in (van for van in dict.fromkeys(problem.vans) if demand <= tolerant(van.capacity)):
                prices[tour, van] = per_unit * demand + sum(
                    lots_of(problem, depot, van, km, demand, variance).costs.values()
                )
    return prices


def _model(
    problem: DepotsProblem, prices: dict[Column, float]
) -> tuple[Model, dict[Column, pulp.LpVariable], dict[int, pulp.LpVariable]]:
    model = Model()
    chosen, opened = model.binaries(prices), model.binaries(np.flatnonzero(problem.may_open).tolist())
    visits, by_van = defaultdict(list), defaultdict(list)
    for (tour, van), variable in chosen.items():
        by_van[van].append(variable)
        for stop in tour.stops:
            visits[stop, tour.base].append(variable)
    # Branching on a hospital's depot splits the plans far more evenly than branching on one tour.
    serves = model.binaries(visits)
    for (hospital, depot), variable in serves.items():
        model.require(variable == pulp.lpSum(visits[hospital, depot]))
        model.require(variable <= opened[depot])
    for hospital in problem.hospitals:
        model.require(pulp.lpSum(serves.get((hospital, depot), 0) for depot in opened) == 1)
    for depot, is_open in opened.items():
        model.require(is_open >= int(problem.must_open[depot]))
        if math.isfinite(room := float(tolerant(problem.capacity[depot]) - problem.min_stock[depot])):
            model.require(
                weighted((problem.demand[h], serves.get((h, depot), 0)) for h in problem.hospitals) <= room * is_open
            )
    for van in by_van if problem.vehicles else ():
        model.require(pulp.lpSum(by_van[van]) <= problem.vans.count(van))
    fewest = math.ceil(problem.demand.sum() / tolerant(max(van.capacity for van in problem.vans)))
    model.require(pulp.lpSum(chosen.values()) == model.variable(problem.most_tours, lowest=fewest, whole=True))
    opening = problem.fixed_cost + problem.min_stock * (
        problem.holding_cost + np.where(problem.may_open, problem.inbound_rate, 0)
    )
    model.setObjective(
        weighted([*((prices[c], v) for c, v in chosen.items()), *((opening[d], v) for d, v in opened.items())])
    )
    return model, chosen, opened


def _with_vehicles(problem: DepotsProblem, columns: list[Column]) -> tuple[Tour, ...]:
    free: list[Van | None] = list(problem.vans)
    tours = []
    for tour, van in columns:
        vehicle = free.index(van) if problem.vehicles else None
        if vehicle is not None:
            free[vehicle] = None
        tours.append(Tour(tour.base, tour.stops, vehicle))
    return tuple(tours)
