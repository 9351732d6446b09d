"""A lower bound for large networks, from a model that does not say which bank serves which hospital.

Vans    Undirected edges x at the cheaper direction's km. Each site has its degree, and by cuts added as needed
        every set S of sites holds a hub or is entered:  x(δ(S)) + 2·hub(S) ≥ 2·(1 − lone[h])  for h in S.
        Edges beyond a site's nearest few are replaced by half-edges at half the least that such an edge costs.
Stock   A bank that could gather a variance of at most W has √V ≥ V/√W. So a hospital pays at least its
        variance over the best √W on offer, product by product, or its own deviation if it stands alone.
        Where stops are charged for the hubs that are open, the chord starts at the hub's own variance, not at 0.
Stops   A van's stop pays for its stock on site, its emergency trips and its share of any freight. Where that depends
        on the bank, cuts charge it for the cheapest hub that is open.
Trucks  There are enough for the load, and they drive at least the farthest bank's round trip. With shifts or several
        centres they also have edges, as vans do, with all centres as one hub. The shifts must then cover the driving
        and the stops. Only the full loads that a site needs for itself are counted.
Supply  The centres' weekly supplies, and so their transfers, are left out.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pulp

from engine.formulations.model import Model, Term, value_of, weighted
from engine.formulations.network.banks import Banks, pooled_variances, unit_costs, van_stop_costs
from engine.formulations.tours import Arc, violated_cut_sets
from engine.models.budget import Budget
from engine.models.network.problem import NetworkProblem
from engine.models.siting import Flags, Numbers, limit, tolerant

MOST_EDGES = 4000
FEWEST_NEIGHBOURS = 8


class Edges:
    """How often a fleet drives each road, in either direction. Half-edges stand for the roads that are left out."""

    def __init__(self, model: Model, km: Numbers, most_uses: int, most_edges: int) -> None:
        self.size, km = len(km), np.minimum(km, km.T)
        near = max(FEWEST_NEIGHBOURS, most_edges // self.size)
        horizon = np.sort(km, axis=1)[:, near] if near < self.size else np.full(self.size, np.inf)
        kept = (km < horizon) | (km < horizon[:, None])
        self.left_out = np.isfinite(km) & ~kept
        self.used = {(i, j): model.variable(most_uses) for i, j in np.argwhere(np.triu(kept)).tolist()}
        self.halves = {site: model.variable() for site in np.flatnonzero(self.left_out.any(axis=1)).tolist()}
        self.at: dict[int, dict[int, pulp.LpVariable]] = defaultdict(dict)
        for (i, j), used in self.used.items():
            self.at[i][j] = self.at[j][i] = used

    def degree(self, site: int) -> Term:
        """How often the fleet arrives at the site or leaves it."""
        return pulp.lpSum(self.at[site].values()) + self.halves.get(site, 0)

    def length(self, matrix: Numbers) -> Term:
        """The least km or minutes that the fleet drives."""
        matrix = np.minimum(matrix, matrix.T)
        beyond = matrix.min(axis=1, where=self.left_out, initial=np.inf)
        halves = weighted((beyond[site] / 2, used) for site, used in self.halves.items())
        return weighted((matrix[edge], used) for edge, used in self.used.items()) + halves

    def crossing(self, sites: Collection[int]) -> pulp.LpAffineExpression:
        """At least how often the fleet enters or leaves a set of sites. Any half-edge inside it may lead out."""
        edges = pulp.lpSum(x for site in sites for other, x in self.at[site].items() if other not in sites)
        return edges + pulp.lpSum(self.halves.get(site, 0) for site in sites)

    def flows(self) -> dict[Arc, float]:
        """The edges of the solution now in the variables, with half of each in either direction."""
        used = {edge: value / 2 for edge, x in self.used.items() if (value := x.varValue or 0) > 1e-6}
        return used | {(j, i): value for (i, j), value in used.items()}

    def matrix(self) -> Numbers:
        """How often the solution now in the variables drives between each two sites, in either direction."""
        driven = np.zeros((self.size, self.size))
        for arc, flow in self.flows().items():
            driven[arc] = 2 * flow
        return driven

    def cuts(self, ends: Mapping[int, Term], needs: Mapping[int, Term], budget: Budget) -> Iterator[pulp.LpConstraint]:
        """Any set with a site that `needs` a visit is crossed twice, or has two `ends` of tours inside it."""
        supply = {s: (value_of(ends.get(s, 0)) + value_of(self.halves.get(s, 0))) / 2 for s in range(self.size)}
        for starved, sites in violated_cut_sets(
            self.size, self.flows(), supply, {s: value_of(needs[s]) for s in needs}, budget
        ):
            yield self.crossing(sites) + pulp.lpSum(ends.get(site, 0) for site in sites) >= 2 * needs[starved]


class PooledTrucks:
    """This is the trucks' part of the relaxation. `cost` covers their km and the emergency trips to their stops.

    `with_edges` gives the trucks edges even when there is one centre and no shift.
    """

    def __init__(self, banks: Banks, most_edges: int, *, with_edges: bool = False) -> None:
        self.banks, self.model, self.problem, self.supply = banks, banks.model, banks.problem, banks.supply
        self.is_stop = self.supply.by_truck & self.problem.may_hold_stock & self.supply.has_supply
        self.holds = {site: banks.holds(site) for site in np.flatnonzero(self.is_stop).tolist()}
        self.most_edges = most_edges
        self.edges: Edges | None = None
        self.to_centre: dict[int, pulp.LpVariable] = {}
        """How often trucks drive between each site and a centre."""
        self.full_loads: dict[int, pulp.LpVariable] = {}
        self.km = self.model.variable()
        self.trips = self.supply.least(self.supply.round_trips(self.problem.travel.km), self.is_stop)
        """The fewest km of any tour through each stop."""
        self.cost = self._cost(with_edges) if self.problem.centres else 0

    def cuts(self, budget: Budget) -> Iterator[pulp.LpConstraint]:
        """Constraints that the solution now in the variables breaks."""
        if self.edges:
            yield from self.edges.cuts(self.to_centre, self.holds, budget)

    def _cost(self, with_edges: bool) -> Term:
        problem, banks, model, supply = self.problem, self.banks, self.model, self.supply
        trips, km = self.trips, self.km
        for site, holds in self.holds.items():
            model.require(banks.trucks >= holds)
            model.require(km >= trips[site] * holds)
        if not problem.may_serve[problem.hospitals][:, ~supply.by_truck].any(axis=1).all():
            model.require(banks.trucks >= 1)
        capacity = tolerant(limit(problem.settings.truck_capacity))
        if math.isfinite(capacity):
            untrucked = weighted((banks.room[s], banks.holds(s)) for s in np.flatnonzero(~supply.by_truck).tolist())
            model.require(capacity * banks.trucks + untrucked >= problem.demand.sum())
            least_trucked = problem.demand.sum() - banks.room[~supply.by_truck].sum()
            model.require(banks.trucks >= math.ceil(least_trucked / capacity - 1e-6))
            # A tour is no shorter than the round trips of its units, averaged over a full load.
            nearest = np.where(problem.may_serve, trips, np.inf).min(axis=1)
            model.require(km >= float(problem.demand @ np.where(np.isfinite(nearest), nearest, 0)) / capacity)
        if with_edges or math.isfinite(supply.shift) or len(problem.centres) > 1:
            self._route(km, trips)
        emergency = problem.truck_emergency_rate * supply.least(problem.supply_km, self.is_stop)
        return problem.settings.truck_cost_per_km * km + self._over_stops(emergency)

    def _over_stops(self, values: Numbers) -> Term:
        return weighted((values[site], holds) for site, holds in self.holds.items())

    def _first_legs(self, matrix: Numbers) -> Numbers:
        """The shortest road, in either direction, between each site and a centre that could supply it."""
        either_way = np.minimum(matrix[self.problem.centres].T, matrix[:, self.problem.centres])
        return either_way.min(axis=1, where=self.supply.choices, initial=np.inf)

    def _route(self, km: Term, trips: Numbers) -> None:
        problem, model, supply = self.problem, self.model, self.supply
        travel, stop = problem.travel, problem.settings.truck_stop_minutes
        choices = (supply.choices & self.is_stop[:, None]).astype(np.float32)
        roads = (choices @ choices.T > 0) & (travel.minutes <= supply.shift) & ~np.eye(len(problem), dtype=bool)
        edges = self.edges = Edges(model, np.where(roads, travel.km, np.inf), 1, self.most_edges)
        has_road = np.isfinite(self._first_legs(travel.km))
        self.to_centre = {site: model.variable(2) for site in self.holds if has_road[site]}
        for site, holds in self.holds.items():
            model.require(edges.degree(site) + self.to_centre.get(site, 0) == 2 * holds)

        def driven(matrix: Numbers) -> Term:
            legs = self._first_legs(matrix)
            return edges.length(matrix) + weighted((legs[site], used) for site, used in self.to_centre.items())

        tours = pulp.lpSum(self.to_centre.values()) / 2
        loads = np.array([problem.full_loads(demand) for demand in problem.demand]) * supply.takes_full_loads
        self.full_loads = {site: model.variable() for site in self.holds if supply.takes_full_loads[site]}
        for site in (site for site in self.full_loads if loads[site]):
            model.require(self.full_loads[site] >= int(loads[site]) * self.holds[site])
        model.require(self.banks.trucks >= tours + pulp.lpSum(self.full_loads.values()))
        model.require(km >= driven(travel.km) + weighted((trips[s], count) for s, count in self.full_loads.items()))
        if math.isinf(supply.shift):
            return
        model.require(driven(travel.minutes) + stop * pulp.lpSum(self.holds.values()) <= supply.shift * tours)
        if stop:
            # A tour that reaches a far site has time for few stops, so that site fills a large share of it.
            spare = supply.shift - supply.least(supply.round_trips(travel.minutes), self.is_stop)
            shares = loads + 1 / np.maximum(np.floor(spare / stop + 1e-9), 1)
            model.require(self.banks.trucks >= self._over_stops(shares))
            model.require(km >= self._over_stops(shares * trips))


class PooledModel:
    """This builds the relaxation, whose optimum is a lower bound on the cost of every plan."""

    def __init__(self, problem: NetworkProblem) -> None:
        self.problem, self.model = problem, Model()
        self.banks = Banks(self.model, problem)
        cover_hospitals(self.banks)
        self.vans = van_edges(self.banks, MOST_EDGES)
        self.trucks = PooledTrucks(self.banks, MOST_EDGES)
        self.dearer: dict[int, tuple[pulp.LpVariable, Numbers]] = {}
        """What a van's stop pays above its cheapest bank's price, and how much that would be at each bank."""
        driving = problem.van_rate * self.vans.length(problem.travel.km)
        self.model.setObjective(self.banks.fixed_costs() + driving + self._stock_cost() + self.trucks.cost)

    def cuts(self, budget: Budget) -> Iterator[pulp.LpConstraint]:
        """Constraints that the solution now in the variables breaks."""
        banks = self.banks
        needs = {hospital: 1 - banks.lone.get(hospital, 0) for hospital in self.problem.hospitals}
        yield from self.vans.cuts({bank: 2 * hub for bank, hub in banks.hub.items()}, needs, budget)
        yield from self.trucks.cuts(budget)
        yield from self._open_bank_cuts()

    def _open_bank_cuts(self) -> Iterator[pulp.LpConstraint]:
        """Benders cuts for facility location: a stop pays any price, less what each open hub would save on it."""
        banks, is_open = self.banks, np.zeros(len(self.problem))
        is_open[list(banks.hub)] = [value_of(hub) for hub in banks.hub.values()]
        for hospital, (paid, prices) in self.dearer.items():
            by_van = 1 - banks.holds(hospital)
            order = np.flatnonzero(np.isfinite(prices))
            order = order[prices[order].argsort()]
            enough = min(int(np.searchsorted(is_open[order].cumsum(), value_of(by_van) - 1e-6)), len(order) - 1)
            price = float(prices[order[enough]])
            least = price * by_van - weighted((price - prices[b], banks.hub[b]) for b in order[:enough].tolist())
            if value_of(least) > value_of(paid) * 1.001 + 1e-4:
                yield paid >= least

    def _stock_cost(self) -> Term:
        """What each hospital pays at the least: as a van's stop, as a hub, or standing alone."""
        problem, banks = self.problem, self.banks
        unit, deviation = unit_costs(banks), problem.holding_cost * problem.safety_factor
        by_open_hub = problem.van_emergency_rate or problem.by_freight.any()
        offers, alone, as_hub = np.outer(problem.demand, unit), unit * problem.demand, unit * problem.demand
        for variance in pooled_variances(problem):
            start = variance if by_open_hub else np.zeros(len(problem))
            end = np.maximum(_most_variance(problem, variance, banks.room), start + 1e-12)
            slope = deviation / (np.sqrt(start) + np.sqrt(end))
            offers += np.outer(variance, slope)
            as_hub += deviation * np.sqrt(start) + slope * (variance - start)
            alone += deviation * np.sqrt(variance)
        prices = np.where(banks.by_van, offers + van_stop_costs(problem), np.inf)
        as_stop = np.where(banks.by_van.any(axis=1), prices.min(axis=1), 0)
        if by_open_hub:
            choosers = np.flatnonzero(banks.by_van.sum(axis=1) > 1).tolist()
            self.dearer = {h: (self.model.variable(), prices[h] - as_stop[h]) for h in choosers}
        return (
            float(as_stop.sum())
            + weighted((alone[h] - as_stop[h], banks.lone.get(h, 0)) for h in problem.hospitals)
            + weighted((as_hub[h] - as_stop[h], banks.hub.get(h, 0)) for h in problem.hospitals)
            + pulp.lpSum(paid for paid, _ in self.dearer.values())
        )


def cover_hospitals(banks: Banks) -> None:
    """Require a hub in reach of each hospital that holds no stock, and room for all the demand."""
    problem, all_hubs = banks.problem, set(banks.hub)
    for hospital in problem.hospitals:
        hubs = np.flatnonzero(banks.by_van[hospital]).tolist()
        # With no reach or lock to narrow the choice, the cuts say as much.
        if len(all_hubs - {hospital}) > len(hubs) or not hubs:
            banks.model.require(pulp.lpSum(banks.hub[bank] for bank in hubs) + banks.holds(hospital) >= 1)
    room = weighted((banks.room[bank], hub) for bank, hub in banks.hub.items())
    alone = weighted((problem.demand[site], lone) for site, lone in banks.lone.items())
    banks.model.require(room + alone >= problem.demand.sum())


def van_edges(banks: Banks, most_edges: int) -> Edges:
    """Add the vans' edges, with two at a site for each time that a van leaves it."""
    problem = banks.problem
    edges = Edges(banks.model, np.where(van_roads(problem, banks.by_van), problem.travel.km, np.inf), 2, most_edges)
    for site in range(len(problem)):
        banks.model.require(edges.degree(site) == 2 * banks.van_visits(site))
    return edges


def van_roads(problem: NetworkProblem, by_van: Flags) -> Flags:
    """The roads that a van could take: between a hospital and its bank, or two hospitals that share one."""
    choices = by_van.astype(np.float32)
    roads = (by_van | by_van.T | (choices @ choices.T > 0)) & np.isfinite(problem.travel.km)
    np.fill_diagonal(roads, False)
    return roads


def _most_variance(problem: NetworkProblem, variance: Numbers, room: Numbers) -> Numbers:
    """For each bank, an upper limit on the variance that it could gather: a fractional knapsack."""
    demand = np.maximum(problem.demand, 1e-12)
    order = np.argsort(-variance / demand, kind="stable")
    taken = problem.may_serve[order] * demand[order, None]
    before = taken.cumsum(axis=0) - taken
    shares = np.clip((room - before) / demand[order, None], 0, 1) * problem.may_serve[order]
    return variance[order] @ shares
