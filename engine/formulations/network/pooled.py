"""A lower bound for large networks, from a model that does not say which bank serves which hospital.

Vans    Undirected edges x at the cheaper direction's km. Each site has its degree, and by cuts added as needed
        every set S of sites holds a hub or is entered:  x(δ(S)) + 2·hub(S) ≥ 2·(1 − lone[h])  for h in S.
        Edges beyond a site's nearest few are replaced by half-edges at half the least that such an edge costs.
Stock   A bank that could gather a variance of at most W has √V ≥ V/√W. So a hospital pays at least its
        variance over the best √W on offer, or its own deviation if it stands alone.
Trucks  Enough of them for the load, and at least the farthest bank's round trip.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pulp

from engine.formulations.model import Model, Term, value_of, weighted
from engine.formulations.network.banks import Banks
from engine.formulations.tours import starved_sets
from engine.models.budget import Budget
from engine.models.network.problem import NetworkProblem
from engine.models.siting import Flags, Numbers, limit, tolerant

MOST_EDGES = 4000
FEWEST_NEIGHBOURS = 8


class PooledModel:
    def __init__(self, problem: NetworkProblem) -> None:
        self.problem, self.model = problem, Model()
        self.banks = Banks(self.model, problem)
        self.edges: dict[tuple[int, int], pulp.LpVariable] = {}
        self.half_edges: dict[int, pulp.LpVariable] = {}
        self.at: dict[int, dict[int, pulp.LpVariable]] = defaultdict(dict)
        self._cover_hospitals()
        self.model.setObjective(self.banks.fixed_costs() + self._van_cost() + self._stock_cost() + self._truck_cost())

    def cuts(self, budget: Budget) -> Iterator[pulp.LpConstraint]:
        """Constraints that the solution now in the variables breaks."""
        hub, lone = self.banks.hub, self.banks.lone
        used = {edge: value / 2 for edge, x in self.edges.items() if (value := value_of(x)) > 1e-6}
        flows = used | {(j, i): value for (i, j), value in used.items()}
        supply = {
            s: value_of(hub.get(s, 0)) + value_of(self.half_edges.get(s, 0)) / 2 for s in range(len(self.problem))
        }
        needs = {h: 1 - value_of(lone.get(h, 0)) for h in self.problem.hospitals}
        for hospital, sites in starved_sets(len(self.problem), flows, supply, needs, budget):
            crossing = pulp.lpSum(x for site in sites for other, x in self.at[site].items() if other not in sites)
            inside = pulp.lpSum(2 * hub.get(site, 0) + self.half_edges.get(site, 0) for site in sites)
            yield crossing + inside + 2 * lone.get(hospital, 0) >= 2

    def _cover_hospitals(self) -> None:
        problem, banks = self.problem, self.banks
        all_hubs = set(banks.hub)
        for hospital in problem.hospitals:
            hubs = np.flatnonzero(banks.by_van[hospital]).tolist()
            # With no reach or lock to narrow the choice, the cuts say as much.
            if len(all_hubs - {hospital}) > len(hubs) or not hubs:
                self.model.require(pulp.lpSum(banks.hub[bank] for bank in hubs) + banks.holds(hospital) >= 1)
        room = weighted((banks.room[bank], hub) for bank, hub in banks.hub.items())
        alone = weighted((problem.demand[site], lone) for site, lone in banks.lone.items())
        self.model.require(room + alone >= problem.demand.sum())

    def _van_cost(self) -> Term:
        problem, banks, model = self.problem, self.banks, self.model
        km = np.where(van_roads(problem, banks.by_van), problem.travel.km, np.inf)
        km = np.minimum(km, km.T)
        near = max(FEWEST_NEIGHBOURS, MOST_EDGES // len(problem))
        horizon = np.sort(km, axis=1)[:, near] if near < len(problem) else np.full(len(problem), np.inf)
        for i, j in np.argwhere(np.triu((km < horizon) | (km < horizon[:, None]))).tolist():
            self.at[i][j] = self.at[j][i] = self.edges[i, j] = model.variable(2)
        self.half_edges = {site: model.variable() for site in np.flatnonzero(np.isfinite(horizon)).tolist()}
        for site in range(len(problem)):
            degree = pulp.lpSum(self.at[site].values()) + self.half_edges.get(site, 0)
            model.require(degree == 2 * banks.van_visits(site))
        driven = weighted((km[edge], x) for edge, x in self.edges.items())
        return problem.van_rate * (driven + weighted((horizon[s] / 2, x) for s, x in self.half_edges.items()))

    def _stock_cost(self) -> Term:
        problem, banks = self.problem, self.banks
        unit, deviation = problem.handling_cost + problem.cycle_cost, problem.holding_cost * problem.safety_factor
        per_variance = deviation / np.sqrt(np.maximum(most_variance(problem, banks.room), 1e-12))
        offers = np.outer(problem.demand, unit) + np.outer(problem.variance, per_variance)
        pooled = offers.min(axis=1, where=problem.may_serve, initial=np.inf)
        alone = unit * problem.demand + deviation * np.sqrt(problem.variance)
        extra = weighted((alone[h] - pooled[h], banks.lone[h]) for h in problem.hospitals if h in banks.lone)
        return float(pooled[problem.hospitals].sum()) + extra

    def _truck_cost(self) -> Term:
        problem, banks, model = self.problem, self.banks, self.model
        if problem.centre is None:
            return 0
        trips, km = banks.truck_round_trips(), model.variable()
        for site in banks.lone:
            model.require(banks.trucks >= banks.holds(site))
            model.require(km >= trips[site] * banks.holds(site) if trips[site] < math.inf else banks.holds(site) <= 0)
        if problem.centre not in banks.hub:
            model.require(banks.trucks >= 1)
        capacity = tolerant(limit(problem.settings.truck_capacity))
        if math.isfinite(capacity):
            at_centre = banks.room[problem.centre] * banks.hub.get(problem.centre, 0)
            model.require(capacity * banks.trucks + at_centre >= problem.demand.sum())
            # A tour is no shorter than the round trips of its units, averaged over a full load.
            nearest = np.where(problem.may_serve, trips, np.inf).min(axis=1)
            model.require(km >= float(problem.demand @ np.where(np.isfinite(nearest), nearest, 0)) / capacity)
        return problem.settings.truck_cost_per_km * km


def van_roads(problem: NetworkProblem, by_van: Flags) -> Flags:
    """The roads that a van could take: between a hospital and its bank, or two hospitals that share one."""
    choices = by_van.astype(np.float32)
    roads = (by_van | by_van.T | (choices @ choices.T > 0)) & np.isfinite(problem.travel.km)
    np.fill_diagonal(roads, False)
    return roads


def most_variance(problem: NetworkProblem, room: Numbers) -> Numbers:
    """For each bank, an upper limit on the variance that it could gather: a fractional knapsack."""
    demand = np.maximum(problem.demand, 1e-12)
    order = np.argsort(-problem.variance / demand, kind="stable")
    taken = problem.may_serve[order] * demand[order, None]
    before = taken.cumsum(axis=0) - taken
    shares = np.clip((room - before) / demand[order, None], 0, 1) * problem.may_serve[order]
    return problem.variance[order] @ shares
