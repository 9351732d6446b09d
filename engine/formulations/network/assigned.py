"""A relaxation that says which bank serves which hospital, and so sees that reach and loads force several pools.

It has the pooled model's banks and edges. In place of that model's stock costs, each hub takes a catchment. These
rows tie the catchments to the driving. None of them needs symmetric or metric roads, or a single centre.

Loads  A bank has vans enough for its stops, and there are trucks enough for all theirs. A tour is no shorter than
       the shortest round trips of its units, averaged over a full load. Vehicles cross the border of any set of
       sites twice for each load that has to cross it.
Ways   Vans cross twice any border between a hospital and its bank. Trucks cross twice the border of any set of
       their stops that holds a hospital's stock.

The time limit of a van's tour is left out, as is all that the pooled model leaves out of trucks and supply.
"""

import math
from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pulp
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from engine.formulations.model import Model, Term, value_of, weighted
from engine.formulations.network.banks import Banks, unit_costs
from engine.formulations.network.catchments import Catchments
from engine.formulations.network.master import Link
from engine.formulations.network.pooled import Edges, PooledTrucks, cover_hospitals, van_edges
from engine.formulations.tours import violated_cut_sets
from engine.models.budget import Budget
from engine.models.network.problem import NetworkProblem
from engine.models.siting import Flags, Numbers, limit, tolerant

MOST_EDGES = 20_000
MOST_LOAD_CUTS = 30
LEAST_VIOLATION = 0.05


class AssignedModel:
    """This builds the relaxation. `model` holds what is not in a catchment, and the links are kept apart from it."""

    def __init__(self, problem: NetworkProblem) -> None:
        self.problem, self.model = problem, Model()
        banks = self.banks = Banks(self.model, problem)
        cover_hospitals(banks)
        self.vans, self.trucks = van_edges(banks, MOST_EDGES), PooledTrucks(banks, MOST_EDGES, with_edges=True)
        self.pairs = Catchments(banks)
        self.van_size = tolerant(problem.van_weekly_capacity)
        self.truck_size = tolerant(limit(problem.settings.truck_capacity))
        # Edges count a road's shorter direction and half-edges count less still, so the vans may drive further.
        self.uncounted_km = self.model.variable()
        self.van_km = self.vans.length(problem.travel.km) + self.uncounted_km
        stock = problem.holding_cost * problem.safety_factor * np.sqrt(problem.product_variance).sum(axis=1)
        alone = stock + unit_costs(banks) * problem.demand
        at_lone_sites = weighted((alone[site], lone) for site, lone in banks.lone.items())
        self.model.setObjective(banks.fixed_costs() + at_lone_sites + problem.van_rate * self.van_km + self.trucks.cost)

    def links(self) -> Iterator[Link]:
        """The rows that count the vehicles and km which the loads need."""
        problem, banks, pairs, trucks = self.problem, self.banks, self.pairs, self.trucks
        if math.isfinite(self.van_size):
            loads = pairs.demand / self.van_size
            for bank, vans in banks.vans.items():
                yield Link(vans, loads * (pairs.bank == bank))
            # Given the matrix itself, SciPy would read a zero-length road as no road.
            ways = dijkstra(csgraph_from_dense(problem.travel.km, null_value=np.inf))
            trips = (ways + ways.T)[pairs.hospital, pairs.bank]
            yield Link(self.van_km, np.where(np.isfinite(trips), trips, 0) * loads)
        if math.isfinite(self.truck_size) and trucks.holds:
            yield self._for_truck_loads(banks.trucks, trucks.is_stop.astype(float))
            yield self._for_truck_loads(trucks.km, trucks.trips)

    def cuts(self, used: Numbers, budget: Budget) -> Iterator[Link]:
        """Rows that are broken by the solution now in the variables, which uses each pair as far as `used` says."""
        shares = np.zeros((len(self.problem), len(self.problem)))
        shares[self.pairs.hospital, self.pairs.bank] = used
        if math.isfinite(self.van_size):
            yield from self._van_loads(shares)
        yield from self._van_ways(shares, budget)
        if edges := self.trucks.edges:
            if math.isfinite(self.truck_size):
                yield from self._truck_loads(edges, shares)
            yield from self._truck_ways(edges, shares, budget)

    def _van_loads(self, shares: Numbers) -> Iterator[Link]:
        pairs, crossings = self.pairs, 2 * self.problem.demand / self.van_size
        needed = crossings[:, None] * shares
        spare = self.vans.matrix() - needed - needed.T
        for sites in _overloaded_sets(spare, self._values(self.vans.halves), self.problem.hospitals):
            inside = self._flags(sites)
            is_parted = inside[pairs.hospital] != inside[pairs.bank]
            yield Link(self.vans.crossing(sites), crossings[pairs.hospital] * is_parted)

    def _van_ways(self, shares: Numbers, budget: Budget) -> Iterator[Link]:
        pairs, flows, halves = self.pairs, self.vans.flows(), self._values(self.vans.halves) / 2
        covered: set[int] = set()
        for hospital in (hospital for hospital in self.problem.hospitals if hospital not in covered):
            supply, need = _positive(shares[hospital] + halves), shares[hospital].sum() - LEAST_VIOLATION
            for _, sites in violated_cut_sets(len(shares), flows, supply, {hospital: need}, budget):
                covered |= sites
                from_outside = (pairs.hospital == hospital) & ~self._flags(sites)[pairs.bank]
                yield Link(self.vans.crossing(sites), 2.0 * from_outside)

    def _truck_loads(self, edges: Edges, shares: Numbers) -> Iterator[Link]:
        trucks, demand, holds = self.trucks, self.problem.demand, self._values(self.trucks.holds)
        loads = (demand @ shares + demand * holds) * trucks.is_stop / self.truck_size
        ends = self._values(trucks.to_centre) + self._values(edges.halves) + 2 * self._values(trucks.full_loads)
        for sites in _overloaded_sets(edges.matrix(), ends - 2 * loads, list(_positive(holds))):
            visits = self._tours_into(edges, sites) + pulp.lpSum(trucks.full_loads.get(site, 0) for site in sites)
            yield self._for_truck_loads(visits, (self._flags(sites) & trucks.is_stop).astype(float))

    def _truck_ways(self, edges: Edges, shares: Numbers, budget: Budget) -> Iterator[Link]:
        trucks, pairs, sink = self.trucks, self.pairs, len(shares)
        held = (shares + np.diag(self._values(trucks.holds))) * trucks.is_stop
        flows, supply = edges.flows(), _positive((self._values(trucks.to_centre) + self._values(edges.halves)) / 2)
        seen: set[frozenset[int]] = set()
        for hospital in self.problem.hospitals:
            to_sink = {(bank, sink): share for bank, share in _positive(held[hospital]).items()}
            need = held[hospital].sum() - LEAST_VIOLATION
            for _, found in violated_cut_sets(sink + 1, flows | to_sink, supply, {sink: need}, budget):
                if (sites := found.intersection(trucks.holds)) not in seen:
                    seen.add(sites)
                    own = trucks.holds[hospital] if hospital in sites else 0
                    from_inside = (pairs.hospital == hospital) & self._flags(sites)[pairs.bank]
                    yield Link(self._tours_into(edges, sites) - own, 1.0 * from_inside)

    def _tours_into(self, edges: Edges, sites: Collection[int]) -> Term:
        return (edges.crossing(sites) + pulp.lpSum(self.trucks.to_centre.get(site, 0) for site in sites)) / 2

    def _for_truck_loads(self, term: Term, per_load: Numbers) -> Link:
        """Require that the term is at least `per_load` for each truckload that a site receives."""
        per_unit = per_load / self.truck_size
        own = weighted((per_unit[s] * self.problem.demand[s], holds) for s, holds in self.trucks.holds.items())
        return Link(term - own, per_unit[self.pairs.bank] * self.pairs.demand)

    def _flags(self, sites: Collection[int]) -> Flags:
        return np.isin(np.arange(len(self.problem)), list(sites))

    def _values(self, terms: Mapping[int, Term]) -> Numbers:
        return np.array([value_of(terms.get(site, 0)) for site in range(len(self.problem))])


def _positive(values: Numbers) -> dict[int, float]:
    return {site: float(values[site]) for site in np.flatnonzero(values > 1e-6).tolist()}


def _overloaded_sets(between: Numbers, at: Numbers, seeds: list[int]) -> list[frozenset[int]]:
    """Sets for which `between` across the border and `at` inside add up to less than 0, grown greedily from seeds."""
    rows, added = np.arange(len(seeds)), np.array(seeds, dtype=np.intp)
    changes = np.tile(between.sum(axis=1) + at, (len(seeds), 1))
    order, steps = [], []
    for _ in range(len(at)):
        order.append(added)
        steps.append(changes[rows, added])
        changes -= 2 * between[added]
        changes[rows, added] = np.inf
        added = changes.argmin(axis=1)
    grown = zip(np.array(order).T, np.cumsum(steps, axis=0).T, strict=True)
    found = {frozenset(sites[: totals.argmin() + 1].tolist()): totals.min() for sites, totals in grown}
    worst = sorted(found, key=found.__getitem__)[:MOST_LOAD_CUTS]
    return [sites for sites in worst if found[sites] < -LEAST_VIOLATION]
