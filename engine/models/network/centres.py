"""What each centre sends out under a plan, and the transfers that keep it within its weekly supply."""

import math
from dataclasses import dataclass

import numpy as np

from engine.models.evaluation import exceeds
from engine.models.network.problem import NetworkProblem
from engine.models.network.stock import Stock
from engine.models.siting import Numbers


@dataclass(frozen=True)
class Transfer:
    """Units that one centre sends to another each week. Centres are positions in the case's `sites`."""

    source: int
    target: int
    units: float
    km: float


def centre_demand(problem: NetworkProblem, stock: dict[int, Stock]) -> Numbers:
    """The weekly units that each of `problem.centres` sends to its own vans and to the sites that it supplies."""
    return np.array([math.fsum(held.demand for held in stock.values() if held.centre == c) for c in problem.centres])


def cheapest_transfers(problem: NetworkProblem, demand: Numbers) -> list[Transfer]:
    """The transfers that cover the centres' shortfalls with the fewest unit-km, as far as the spare units go."""
    supply, centres = problem.weekly_supply[problem.centres], problem.centres
    if not problem.has_transfers or not any(map(exceeds, demand, supply)):
        return []
    # SciPy is slow to import, and most cases never get here.
    from scipy.optimize import linprog

    count, km = len(centres), problem.line_km[centres].T
    spare = np.minimum(supply - demand, demand.sum())
    sent_less_received = np.kron(np.eye(count), np.ones(count)) - np.tile(np.eye(count), count)
    # The small charge on each unit rules out needless hops, and the large one leaves a centre short only if it must be.
    costs = np.concatenate([km.ravel() + 1e-6, np.full(count, count * (km.max() + 1))])
    solved = linprog(costs, A_ub=np.hstack([sent_less_received, -np.eye(count)]), b_ub=spare)
    units = solved.x[: count * count].reshape(count, count)
    pairs = np.argwhere(units > 1e-9).tolist()
    return [Transfer(centres[i], centres[j], float(units[i, j]), float(km[i, j])) for i, j in pairs]
