"""The part that every network model shares: which sites hold stock, and how many vehicles there are."""

import math

import numpy as np
import pulp

from engine.formulations.model import Model, Term, weighted
from engine.models.network.problem import NetworkProblem
from engine.models.network.supply_range import SupplyRange
from engine.models.siting import Numbers, limit, tolerant


class Banks:
    """hub[b] = 1 if b runs vans, lone[b] = 1 if it holds stock and runs none, and vans[b] is their number."""

    def __init__(self, model: Model, problem: NetworkProblem) -> None:
        self.model, self.problem = model, problem
        self.by_van = problem.may_serve & ~np.eye(len(problem), dtype=bool)
        self.supply = SupplyRange(problem)
        self.room = tolerant(np.min([problem.capacity, self.supply.most_load, problem.demand @ problem.may_serve], 0))
        """The most demand that each site could serve."""
        self.hub = model.binaries(np.flatnonzero(self.by_van.any(axis=0)).tolist())
        self.lone = model.binaries(np.flatnonzero(problem.may_hold_stock & ~problem.is_centre).tolist())
        most = np.minimum(self.by_van.sum(axis=0), limit(problem.settings.vans_per_bank))
        self.vans = {bank: model.variable(float(most[bank]), whole=True) for bank in self.hub}
        self.trucks = model.variable(limit(problem.settings.max_trucks), whole=True)
        """Truck tours and full loads together."""
        self.truck_stops = [site for site in self.lone if self.supply.by_truck[site]]
        for bank, hub in self.hub.items():
            model.require(self.vans[bank] >= hub)
            model.require(self.vans[bank] <= float(most[bank]) * hub)
        for site in self.lone:
            fits = problem.demand[site] <= self.room[site] and self.supply.has_supply[site]
            model.require(self.holds(site) <= int(fits))
            model.require(self.holds(site) >= int(problem.must_hold_stock[site]))
        self._count_banks()
        self._count_vans()

    def holds(self, site: int) -> Term:
        """Return the term that is 1 if the site holds stock."""
        return self.hub.get(site, 0) + self.lone.get(site, 0)

    def pays(self, site: int) -> Term:
        """Return the term that is 1 if the site pays the fixed cost and counts as a bank."""
        return self.hub.get(site, 0) if self.problem.may_be_direct[site] else self.holds(site)

    def van_visits(self, site: int) -> Term:
        """How often a van leaves the site."""
        return self.vans.get(site, 0) + (1 - self.holds(site) if self.problem.is_hospital[site] else 0)

    def fixed_costs(self) -> pulp.LpAffineExpression:
        """Return the weekly cost of the banks, freight trips and vehicles, without their km."""
        settings = self.problem.settings
        at_banks = weighted((self.problem.fixed_cost[site], self.pays(site)) for site in self.lone)
        at_banks += weighted(
            (settings.freight_cost or 0, self.holds(s)) for s in self.lone if self.problem.by_freight[s]
        )
        return at_banks + settings.van_cost * pulp.lpSum(self.vans.values()) + settings.truck_cost * self.trucks

    def _count_banks(self) -> None:
        settings, counted = self.problem.settings, pulp.lpSum(self.pays(site) for site in self.lone)
        if settings.min_banks:
            self.model.require(counted >= settings.min_banks)
        if settings.max_banks is not None:
            self.model.require(counted <= settings.max_banks)

    def _count_vans(self) -> None:
        capacity, demand = tolerant(self.problem.van_weekly_capacity), self.problem.demand
        if math.isfinite(capacity):
            carried = weighted((demand[site], 1 - self.holds(site)) for site in self.problem.hospitals)
            self.model.require(capacity * pulp.lpSum(self.vans.values()) >= carried)


def unit_costs(banks: Banks) -> Numbers:
    """The least that each site pays for handling, cycle stock and freight, for each unit a week that it serves."""
    problem = banks.problem
    unit = problem.handling_cost + problem.cycle_cost
    if not problem.by_freight.any():
        return unit
    return unit + problem.settings.freight_cost_per_unit_km * banks.supply.least(problem.line_km, problem.by_freight)


def van_stop_costs(problem: NetworkProblem) -> Numbers:
    """[hospital, bank]: what stock on site and emergency trips cost a week when the bank's van serves the hospital."""
    km = problem.travel.km + problem.travel.km.T
    on_site = problem.holding_cost * problem.site_stock
    return on_site[:, None] + problem.van_emergency_rate * np.where(np.isfinite(km), km, 0)


def pooled_variances(problem: NetworkProblem) -> list[Numbers]:
    """Variances by site, one array for each stock that pools with itself alone.

    Products whose variances are in proportion at every site count as one, since √(a·V) + √(b·V) = (√a + √b)·√V.
    """
    shapes: list[Numbers] = []
    roots: list[float] = []
    for variance in problem.product_variance.T[problem.product_variance.any(axis=0)]:
        shape = variance / variance.sum()
        alike = next((n for n, other in enumerate(shapes) if np.allclose(shape, other, rtol=1e-10, atol=0)), None)
        if alike is None:
            shapes.append(shape)
            roots.append(math.sqrt(variance.sum()))
        else:
            roots[alike] += math.sqrt(variance.sum())
    return [shape * root**2 for shape, root in zip(shapes, roots, strict=True)]
