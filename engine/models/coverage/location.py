"""Stage 1's decision is the set of distribution centres: each hospital then takes the cheapest that may serve it."""

import math

import numpy as np

from engine.models.coverage.problem import CoverageProblem
from engine.models.evaluation import exceeds
from engine.models.siting import Flags, Numbers, limit

Banks = tuple[int, ...]


def service_costs(problem: CoverageProblem) -> Numbers:
    """Return the emergency cost by [row of `hospitals`, bank], which is infinite where the bank may not serve."""
    return np.where(problem.choices, problem.emergency_cost, np.inf)[problem.hospitals]


def useful_pairs(problem: CoverageProblem) -> Flags:
    """Return the [hospital, bank] pairs that an optimal plan could use.

    A bank is left out if it costs the hospital more than a site that is always open does. With no budget, it is
    also left out if it costs more than opening the hospital itself.
    """
    costs = np.where(problem.choices, problem.emergency_cost, np.inf)
    most = costs[:, problem.always_open].min(axis=1, initial=np.inf)
    if problem.settings.budget is None:
        most = np.minimum(most, np.where(problem.choices.diagonal(), problem.opening_cost, np.inf))
    return problem.choices & (costs <= most[:, None])


def opening_savings(problem: CoverageProblem, costs: Numbers, paid: Numbers) -> Numbers:
    """What opening each site would save, given the `service_costs` and what each hospital pays now."""
    return np.maximum(paid[:, None] - costs, 0).sum(axis=0) - problem.opening_cost


def setup_total(problem: CoverageProblem, banks: Banks) -> float:
    """Return the cost of setting up these distribution centres."""
    return math.fsum(problem.setup_cost[list(banks)])


def affordable(problem: CoverageProblem, banks: Banks) -> bool:
    """Return whether setting up these distribution centres fits the budget."""
    return not exceeds(setup_total(problem, banks), limit(problem.settings.budget))


def location_cost(problem: CoverageProblem, banks: Banks) -> float:
    """Return the stage 1 cost of these distribution centres, which is infinite if they break a rule."""
    opened = np.isin(np.arange(len(problem)), banks)
    if (opened & ~problem.candidates).any() or (problem.always_open & ~opened).any() or not affordable(problem, banks):
        return math.inf
    serving = service_costs(problem)[:, opened].min(axis=1, initial=np.inf)
    return float(problem.opening_cost[opened].sum() + serving.sum())


def hospitals_by_bank(problem: CoverageProblem, banks: Banks) -> dict[int, list[int]]:
    """Return the hospitals that each bank serves by van. Each goes to the nearest bank that may serve it."""
    served: dict[int, list[int]] = {bank: [] for bank in banks}
    for hospital in (h for h in problem.hospitals if h not in served):
        allowed = (bank for bank in banks if problem.choices[hospital, bank])
        served[min(allowed, key=problem.round_trip_km[hospital].__getitem__)].append(hospital)
    return served


def simple_bound(problem: CoverageProblem) -> float:
    """Return a lower bound in which each hospital pays the less of opening itself and using the nearest other."""
    costs, hospitals = service_costs(problem), problem.hospitals
    costs[np.arange(len(hospitals)), hospitals] += (problem.opening_cost * ~problem.always_open)[hospitals]
    return float(problem.opening_cost[problem.always_open].sum() + costs.min(axis=1).sum())
