"""The whole network problem as a mixed-integer model, but for the square root of safety stock.

serves[h, b] = 1 if b holds hospital h's stock; van and truck arcs are two-index. An arc may join two sites only if
they have the same bank, so every tour returns to where it began. Load and time are flows along the arcs.
deviation[b, p] stands for √(Σ variances[p][h]·serves[h, b]); each method ties it down in its own way.
"""

import math
from collections.abc import Iterator

import numpy as np
import pulp

from engine.formulations.model import Model, Term, value_of, weighted
from engine.formulations.network.banks import Banks, pooled_variances, van_stop_costs
from engine.formulations.network.pooled import van_roads
from engine.formulations.network.supply import SupplyModel
from engine.formulations.tours import Arcs, violated_cut_sets
from engine.models.budget import Budget
from engine.models.network.problem import NetworkProblem
from engine.models.siting import limit, tolerant
from engine.models.tours import Plan


class FullModel:
    """This builds the variables, constraints and objective of the full network model."""

    def __init__(self, problem: NetworkProblem) -> None:
        self.problem, self.model = problem, Model()
        self.banks = Banks(self.model, problem)
        self.by_van = self.model.binaries((h, b) for h, b in np.argwhere(self.banks.by_van).tolist())
        self.members: dict[int, dict[int, Term]] = {bank: {} for bank in sorted({*self.banks.hub, *self.banks.lone})}
        """For each bank, whether it serves each hospital that it could."""
        self._assign()
        self.variances = pooled_variances(problem)
        self.deviation = {(bank, p): self.model.variable() for bank in self.members for p in range(len(self.variances))}
        self.vans = self._van_arcs()
        self.supply = SupplyModel(self.banks, self.members)
        self._limit_loads()
        self.model.setObjective(self._cost())

    def total(self, values: np.ndarray, bank: int) -> pulp.LpAffineExpression:
        """Return the sum of the values of the hospitals that a bank serves."""
        return weighted((values[hospital], serves) for hospital, serves in self.members[bank].items())

    def plan(self) -> Plan:
        """The solution now in the variables."""
        banks = tuple(bank for bank in self.members if value_of(self.banks.holds(bank)) > 0.5)
        trucks = self.supply.trucks.tours(self.supply.centres)
        return Plan(banks, self.vans.tours(banks), trucks, self.supply.freight()).tidied()

    def values_of(self, plan: Plan) -> dict[pulp.LpVariable, float]:
        """A legal plan as values of the integer variables."""
        values = self.supply.values_of(plan)
        for bank in plan.banks:
            tours = [tour for tour in plan.vans if tour.base == bank]
            values[self.banks.hub[bank] if tours else self.banks.lone[bank]] = 1
            if tours:
                values[self.banks.vans[bank]] = len(tours)
            values |= {self.by_van[stop, bank]: 1 for tour in tours for stop in tour.stops}
        return values | {self.vans.used[leg]: 1 for tour in plan.vans for leg in tour.legs}

    def cuts(self, budget: Budget) -> Iterator[pulp.LpConstraint]:
        """Every set of hospitals holds a hub or is entered by a van; every set of banks is entered by a truck."""
        size, banks = len(self.problem), self.banks
        hubs = {bank: value_of(hub) for bank, hub in banks.hub.items()}
        needs = {h: 1 - value_of(banks.lone.get(h, 0)) for h in self.problem.hospitals}
        for hospital, sites in violated_cut_sets(size, self.vans.values(), hubs, needs, budget):
            own = pulp.lpSum(self.members[bank].get(hospital, 0) for bank in sites if bank in self.members)
            yield self.vans.entering(sites) + own >= 1
        yield from self.supply.cuts(budget)

    def forbid_loose_loops(self) -> None:
        """Count the stops along each tour, so that no loop can miss its base and no cut is needed."""
        size = len(self.problem)
        self.vans.limit_total(size, self._gains(np.ones(size), size))
        self.supply.trucks.limit_total(size, {bank: self.banks.holds(bank) for bank in self.banks.truck_stops})

    def _assign(self) -> None:
        banks, require = self.banks, self.model.require
        for (hospital, bank), serves in self.by_van.items():
            self.members[bank][hospital] = serves
            require(serves <= banks.hub[bank])
        for hospital in self.problem.hospitals:
            if hospital in self.members:
                self.members[hospital][hospital] = banks.holds(hospital)
            require(pulp.lpSum(served.get(hospital, 0) for served in self.members.values()) == 1)

    def _van_arcs(self) -> Arcs:
        problem, banks = self.problem, self.banks
        arcs = Arcs(self.model, ((i, j) for i, j in np.argwhere(van_roads(problem, banks.by_van)).tolist()))
        for site in range(len(problem)):
            arcs.visit(site, banks.van_visits(site))

        def belongs(site: int, bank: int) -> Term:
            return banks.hub[bank] if site == bank else self.by_van.get((site, bank), 0)

        for (i, j), used in arcs.used.items():
            for bank in banks.hub:
                if bank == i or (i, bank) in self.by_van:
                    self.model.require(used + belongs(i, bank) - belongs(j, bank) <= 1)
        return arcs

    def _gains(self, at_stop: np.ndarray, most: float) -> dict[int, Term]:
        """What each stop adds to a van's total. At a bank, each returning van's total is let go."""
        banks = self.banks
        return {
            h: float(at_stop[h]) * (1 - banks.holds(h)) - most * banks.vans.get(h, 0) for h in self.problem.hospitals
        }

    def _limit_loads(self) -> None:
        problem, settings = self.problem, self.problem.settings
        for bank, demand in self.supply.demand.items():
            if self.banks.room[bank] < problem.demand @ problem.may_serve[:, bank]:
                own = problem.demand[bank] * self.banks.lone.get(bank, 0)
                self.model.require(demand <= self.banks.room[bank] * self.banks.hub.get(bank, 0) + own)
        if (load := tolerant(problem.van_weekly_capacity)) < problem.demand.sum():
            self.vans.limit_total(load, self._gains(problem.demand, load))
        if math.isfinite(minutes := tolerant(limit(settings.max_route_minutes))):
            gains = self._gains(problem.stop_minutes, minutes)
            self.vans.limit_total(minutes, gains, lambda arc: float(problem.travel.minutes[arc]))

    def _cost(self) -> Term:
        problem, km = self.problem, self.problem.travel.km
        unit, deviation = problem.handling_cost + problem.cycle_cost, problem.holding_cost * problem.safety_factor
        at_stops = van_stop_costs(problem)
        return (
            self.banks.fixed_costs()
            + weighted((unit[bank], demand) for bank, demand in self.supply.demand.items())
            + weighted((deviation[bank], value) for (bank, _), value in self.deviation.items())
            + weighted((at_stops[pair], serves) for pair, serves in self.by_van.items())
            + problem.van_rate * self.vans.length(km)
            + self.supply.cost
        )
