"""Stage 1's decision is the set of distribution centres: each hospital then takes the cheapest that may serve it."""

import math

import numpy as np

from engine.models.coverage.problem import CoverageProblem
from engine.models.evaluation import exceeds
from engine.models.siting import Flags, Numbers, limit

Banks = tuple[int, ...]


def service_costs(problem: CoverageProblem) -> Numbers:
    """[row of `hospitals`, bank]; infinite where the bank may not serve."""
    return np.where(problem.choices, problem.emergency_cost, np.inf)[problem.hospitals]


def useful_pairs(problem: CoverageProblem) -> Flags:
    """No hospital passes a site that is always open, nor, with no budget, pays more than its own centre costs."""
    costs = np.where(problem.choices, problem.emergency_cost, np.inf)
    most = costs[:, problem.always_open].min(axis=1, initial=np.inf)
    if problem.settings.budget is None:
        most = np.minimum(most, np.where(problem.choices.diagonal(), problem.opening_cost, np.inf))
    return problem.choices & (costs <= most[:, None])


def opening_savings(problem: CoverageProblem, costs: Numbers, paid: Numbers) -> Numbers:
    """What opening each site would save, given the `service_costs` and what each hospital pays now."""
    return np.maximum(paid[:, None] - costs, 0).sum(axis=0) - problem.opening_cost


def setup_total(problem: CoverageProblem, banks: Banks) -> float:
    return math.fsum(problem.setup_cost[list(banks)])


def affordable(problem: CoverageProblem, banks: Banks) -> bool:
    return not exceeds(setup_total(problem, banks), limit(problem.settings.budget))


def location_cost(problem: CoverageProblem, banks: Banks) -> float:
    """Infinite for a set that breaks a rule."""
    opened = np.isin(np.arange(len(problem)), banks)
    if (opened & ~problem.candidates).any() or (problem.always_open & ~opened).any() or not affordable(problem, banks):
        return math.inf
    serving = service_costs(problem)[:, opened].min(axis=1, initial=np.inf)
    return float(problem.opening_cost[opened].sum() + serving.sum())


def hospitals_by_bank(problem: CoverageProblem, banks: Banks) -> dict[int, list[int]]:
    """Those served by van. Where costs tie, as with no demand, the nearer bank serves."""
    served: dict[int, list[int]] = {bank: [] for bank in banks}
    for hospital in (h for h in problem.hospitals if h not in served):
        allowed = (bank for bank in banks if problem.choices[hospital, bank])
        served[min(allowed, key=problem.round_trip_km[hospital].__getitem__)].append(hospital)
    return served


def simple_bound(problem: CoverageProblem) -> float:
    """Each hospital either pays for a centre of its own or is served by the nearest other."""
    costs, hospitals = service_costs(problem), problem.hospitals
    costs[np.arange(len(hospitals)), hospitals] += (problem.opening_cost * ~problem.always_open)[hospitals]
    return float(problem.opening_cost[problem.always_open].sum() + costs.min(axis=1).sum())
