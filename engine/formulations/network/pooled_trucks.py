"""The least that trucks can cost, for the lower bound on large networks.

There are enough trucks for the load, and they drive at least the farthest bank's round trip. With shifts or several
centres they also have edges, as vans do, with all centres as one hub. The shifts must then cover the driving and the
stops. Only the full loads that a site needs for itself are counted.
"""

import math
from collections.abc import Iterator

import numpy as np
import pulp

from engine.formulations.model import Term, weighted
from engine.formulations.network.banks import Banks
from engine.formulations.network.edges import Edges
from engine.models.budget import Budget
from engine.models.siting import Numbers, limit, tolerant


class PooledTrucks:
    """`cost` covers the trucks' km and the emergency trips to their stops."""

    def __init__(self, banks: Banks) -> None:
        self.banks, self.model, self.problem, self.supply = banks, banks.model, banks.problem, banks.supply
        self.is_stop = self.supply.by_truck & self.problem.may_hold_stock & self.supply.has_supply
        self.holds = {site: banks.holds(site) for site in np.flatnonzero(self.is_stop).tolist()}
        self.edges: Edges | None = None
        self.to_centre: dict[int, pulp.LpVariable] = {}
        """How often trucks drive between each site and a centre."""
        self.cost = self._cost() if self.problem.centres else 0

    def cuts(self, budget: Budget) -> Iterator[pulp.LpConstraint]:
        """Constraints that the solution now in the variables breaks."""
        if self.edges:
            yield from self.edges.cuts(self.to_centre, self.holds, budget)

    def _cost(self) -> Term:
        problem, banks, model, supply = self.problem, self.banks, self.model, self.supply
        trips, km = supply.least(supply.round_trips(problem.travel.km), self.is_stop), model.variable()
        for site, holds in self.holds.items():
            model.require(banks.trucks >= holds)
            model.require(km >= trips[site] * holds)
        if not problem.may_serve[problem.hospitals][:, ~supply.by_truck].any(axis=1).all():
            model.require(banks.trucks >= 1)
        capacity = tolerant(limit(problem.settings.truck_capacity))
        if math.isfinite(capacity):
            untrucked = weighted((banks.room[s], banks.holds(s)) for s in np.flatnonzero(~supply.by_truck).tolist())
            model.require(capacity * banks.trucks + untrucked >= problem.demand.sum())
            # A tour is no shorter than the round trips of its units, averaged over a full load.
            nearest = np.where(problem.may_serve, trips, np.inf).min(axis=1)
            model.require(km >= float(problem.demand @ np.where(np.isfinite(nearest), nearest, 0)) / capacity)
        if math.isfinite(supply.shift) or len(problem.centres) > 1:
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
        edges = self.edges = Edges(model, np.where(roads, travel.km, np.inf), 1)
        has_road = np.isfinite(self._first_legs(travel.km))
        self.to_centre = {site: model.variable(2) for site in self.holds if has_road[site]}
        for site, holds in self.holds.items():
            model.require(edges.degree(site) + self.to_centre.get(site, 0) == 2 * holds)

        def driven(matrix: Numbers) -> Term:
            legs = self._first_legs(matrix)
            return edges.length(matrix) + weighted((legs[site], used) for site, used in self.to_centre.items())

        tours = pulp.lpSum(self.to_centre.values()) / 2
        loads = np.array([problem.full_loads(demand) for demand in problem.demand]) * supply.takes_full_loads
        model.require(self.banks.trucks >= tours + self._over_stops(loads))
        model.require(km >= driven(travel.km) + self._over_stops(loads * trips))
        if math.isinf(supply.shift):
            return
        model.require(driven(travel.minutes) + stop * pulp.lpSum(self.holds.values()) <= supply.shift * tours)
        if stop:
            # A tour that reaches a far site has time for few stops, so that site fills a large share of it.
            spare = supply.shift - supply.least(supply.round_trips(travel.minutes), self.is_stop)
            shares = loads + 1 / np.maximum(np.floor(spare / stop + 1e-9), 1)
            model.require(self.banks.trucks >= self._over_stops(shares))
            model.require(km >= self._over_stops(shares * trips))
