"""Shorten PyVRP's routes by ruin and recreate, whose steps are much quicker than its own where vans reload."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pyvrp

from engine.heuristics.chains import cooling
from engine.heuristics.dispatch.rebuilding.kernels import ANY_VAN, RELOAD, Chain, Client, Gap, Routes, Van, rebuild
from engine.jit.structs import structs
from engine.models.budget import Budget

# Temperatures, as shares of the driving for an average client.
HOT, COLD = 2.0, 0.06


def shortened(data: pyvrp.ProblemData, start: pyvrp.Solution, budget: Budget, seed: int) -> pyvrp.Solution:
    """Return a legal solution that serves the same clients, which must be all of them, and drives no more."""
    kinds = [number for number, kind in enumerate(data.vehicle_types()) for _ in range(kind.num_available)]
    routes = _routes(data, kinds, start, seed)
    for steps, heat in cooling(budget, HOT, COLD):
        rebuild(routes, steps, heat * start.distance() / data.num_clients)
        budget.report(None)
    if routes.chain.best_driving == start.distance():
        return start
    rows = (row[:size].tolist() for row, size in zip(routes.best, routes.van.best_size, strict=True))
    used = [pyvrp.Route(data, _activities(row), kind) for row, kind in zip(rows, kinds, strict=True) if row]
    return found if (found := pyvrp.Solution(data, used)).is_feasible() else start


@cache
def compile_kernel() -> None:
    """Compile the kernel now, so that a large shift does not spend its time limit on that."""
    zeros = [np.zeros((1, 1), np.int64)]
    client, van = pyvrp.Client(0, [0]), pyvrp.VehicleType(1, [0])
    data = pyvrp.ProblemData([pyvrp.Location(0, 0)], [client], [pyvrp.Depot(0)], [van], zeros, zeros)  # type: ignore[arg-type]
    rebuild(_routes(data, [0], pyvrp.Solution(data, [[0]]), 0), 0, 0.0)


def _activities(row: Sequence[int]) -> list[pyvrp.Activity]:
    """Return a row's clients, with a reload only between two trips that have some."""
    steps: list[pyvrp.Activity] = []
    for at, client in enumerate(row):
        if client != RELOAD:
            steps += [pyvrp.Activity(pyvrp.ActivityType.DEPOT, 0)] if steps and row[at - 1] == RELOAD else []
            steps.append(pyvrp.Activity(pyvrp.ActivityType.CLIENT, client))
    return steps


def _routes(data: pyvrp.ProblemData, kinds: list[int], start: pyvrp.Solution, seed: int) -> Routes:
    count, fleet = data.num_clients, [data.vehicle_type(kind) for kind in kinds]
    client, van, chain = structs(count, Client), structs(len(fleet), Van), structs(1, Chain)[0]
    for number, each in enumerate(data.clients()):
        # Each kind of load after the first is one that only a van with pins can carry.
        pins = (v for v, kind in enumerate(fleet) if np.dot(each.delivery[1:], kind.capacity[1:]))
        times = each.service_duration, each.tw_early, each.tw_late, each.release_time
        client[number] = (each.location, each.delivery[0], *times, next(pins, ANY_VAN), 0, 0, 0)
    van[:] = [(kind.capacity[0], kind.tw_early, kind.tw_late, 0, 0, 0, 0, True) for kind in fleet]
    # Each client may have a trip of its own, with a reload on either side.
    row, kept, best = (np.zeros((len(fleet), 3 * count + 2), np.int64) for _ in range(3))
    free: list[int | None] = list(kinds)
    for route in start.routes():
        number, steps = free.index(route.vehicle_type()), [s.idx if s.is_client() else RELOAD for s in route][1:-1]
        kept[number, : len(steps)], van.kept_size[number], free[number] = steps, len(steps), None
    chain.random, chain.best_driving = np.random.default_rng(seed).integers(2**63), start.distance()
    driving, minutes = (np.array(m, float, order="C") for m in (data.distance_matrix(0), data.duration_matrix(0)))
    nearest = np.ascontiguousarray(np.argsort(driving[np.ix_(client.site, client.site)], kind="stable"), np.int64)
    scratch, removed = (np.zeros(row.shape[1], np.int64) for _ in range(2))
    return Routes(
        data.depot(0).location, bool(fleet[0].reload_depots), driving, minutes, nearest, client, van,
        structs(row.shape, Gap), row, kept, best, scratch, removed, chain,
    )  # fmt: skip
