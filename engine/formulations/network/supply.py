"""The full model's supply side: each site's centre, the truck tours, full loads, freight and transfers."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pulp

from engine.formulations.model import Term, value_of, weighted
from engine.formulations.network.banks import Banks
from engine.formulations.tours import Arcs, violated_cut_sets
from engine.models.budget import Budget
from engine.models.network.stock import stock_of
from engine.models.siting import FREE, limit, tolerant
from engine.models.tours import Plan, Tour


class SupplyModel:
    """source[b][k] = 1 if the k-th centre supplies bank b, and loads[b][k] counts the full loads that it sends there.

    A truck's arc may join two sites only if they have the same centre, so every tour returns to where it began.
    """

    def __init__(self, banks: Banks, members: Mapping[int, Mapping[int, Term]]) -> None:
        self.banks, self.members, self.model, self.problem = banks, members, banks.model, banks.problem
        self.centres = self.problem.centres
        self.demand = {
            bank: weighted((self.problem.demand[hospital], serves) for hospital, serves in served.items())
            for bank, served in members.items()
        }
        self.source = {bank: self._choose_centre(bank) for bank in members}
        self._keep_pins()
        self.loads = {bank: loads for bank in banks.truck_stops if (loads := self._full_loads(bank))}
        self.trucks = self._truck_arcs()
        self._limit_tours()
        self._shares: dict[int, dict[int, Term]] = {}
        self.cost = self._driving_cost() + self._freight_cost() + self._transfer_cost()

    def freight(self) -> tuple[Tour, ...]:
        """The freight of the solution now in the variables."""
        remote = ((bank, sources) for bank, sources in self.source.items() if self.problem.by_freight[bank])
        return tuple(
            Tour(self.centres[k], (bank,)) for bank, sources in remote for k in sources if value_of(sources[k]) > 0.5
        )

    def values_of(self, plan: Plan) -> dict[pulp.LpVariable, float]:
        """A legal plan's supply as values of the integer variables."""
        stock = stock_of(self.problem, plan)
        values = {self.trucks.used[leg]: 1.0 for tour in plan.trucks for leg in tour.legs}
        values[self.banks.trucks] = len(plan.trucks)
        for tour in (*plan.trucks, *plan.freight):
            k = self.centres.index(tour.base)
            values |= {self.source[bank][k]: 1 for bank in tour.stops if len(self.source[bank]) > 1}
            for bank in (bank for bank in tour.stops if k in self.loads.get(bank, ())):
                values[self.loads[bank][k]] = self.problem.full_loads(stock[bank].demand)
                values[self.banks.trucks] += values[self.loads[bank][k]]
        return values

    def cuts(self, budget: Budget) -> Iterator[pulp.LpConstraint]:
        """Every set of truck stops is entered by a truck, and no full load leaves its tour nothing to carry."""
        if not self.centres:
            return
        size, flows = len(self.problem), self.trucks.values()
        origins = dict.fromkeys(np.flatnonzero(~self.banks.supply.by_truck).tolist(), size)
        needs = {bank: value_of(self.banks.holds(bank)) for bank in self.banks.truck_stops}
        for bank, sites in violated_cut_sets(size, flows, origins, needs, budget):
            yield self.trucks.entering(sites) >= self.banks.holds(bank)
        # A truck enters any set that holds a hospital's bank, however that bank is spread over the set.
        for hospital in self.problem.hospitals:
            banks = {b: serves[hospital] for b, serves in self.members.items() if hospital in serves}
            to_hospital = {(bank, size): value_of(serves) for bank, serves in banks.items()}
            for _, sites in violated_cut_sets(size + 1, flows | to_hospital, origins, {size: 1}, budget):
                inside = pulp.lpSum(serves for bank, serves in banks.items() if bank in sites)
                yield self.trucks.entering(sites - {size}) >= inside
        yield from self._spare_load_cuts()

    def _spare_load_cuts(self) -> Iterator[pulp.LpConstraint]:
        """When demand fills its trucks exactly, the last goes as a tour. A linear row cannot say "less than"."""
        for bank, loads in self.loads.items():
            others = {h: serves for h, serves in self.members[bank].items() if value_of(serves) < 0.5}
            due = self.problem.full_loads(math.fsum(self.problem.demand[list(self.members[bank].keys() - others)]))
            allowed = due + self.problem.full_loads(self.banks.room[bank]) * pulp.lpSum(others.values())
            if value_of(sent := pulp.lpSum(loads.values())) > value_of(allowed) + 0.01:
                yield sent <= allowed

    def _choose_centre(self, bank: int) -> dict[int, Term]:
        choices = np.flatnonzero(self.banks.supply.choices[bank]).tolist()
        if len(choices) <= 1:
            return dict.fromkeys(choices, self.banks.holds(bank))
        sources = self.model.binaries(choices)
        self.model.require(pulp.lpSum(sources.values()) == self.banks.holds(bank))
        return dict(sources)

    def _keep_pins(self) -> None:
        """A hospital that is pinned to a centre may only use a bank that this centre supplies."""
        pins = self.problem.supplied_by
        for bank, served in self.members.items():
            for hospital in (h for h in served if h != bank and pins[h] != FREE):
                self.model.require(served[hospital] <= self.source[bank].get(self.centres.index(pins[hospital]), 0))

    def _full_loads(self, bank: int) -> dict[int, pulp.LpVariable]:
        supply = self.banks.supply
        most = self.problem.full_loads(self.banks.room[bank]) if supply.takes_full_loads[bank] else 0
        loads = {
            k: self.model.variable(most, whole=True) for k in self.source[bank] if most and supply.may_go_alone[bank, k]
        }
        for k, count in loads.items():
            self.model.require(count <= most * self.source[bank][k])
        return loads

    def _truck_arcs(self) -> Arcs:
        stops, km, require = self.banks.truck_stops, self.problem.travel.km, self.model.require
        source = {site: {k: 1} for k, site in enumerate(self.centres)} | {bank: self.source[bank] for bank in stops}
        pairs = ((i, j) for i in source for j in source if i != j and source[i].keys() & source[j].keys())
        arcs = Arcs(self.model, (arc for arc in pairs if math.isfinite(km[arc])))
        loads = pulp.lpSum(count for counts in self.loads.values() for count in counts.values())
        tours = [arcs.entering([centre]) for centre in self.centres]
        for centre, returning in zip(self.centres, tours, strict=True):
            require(pulp.lpSum(arcs.used[arc] for arc in arcs.out_of[centre]) == returning)
        require(pulp.lpSum(tours) + loads == self.banks.trucks)
        for site in stops:
            arcs.visit(site, self.banks.holds(site))
        for (i, j), used in arcs.used.items() if len(self.centres) > 1 else ():
            # Written from the centre's end, the row is the tighter.
            near, far = (j, i) if j in self.centres else (i, j)
            for k, supplies in source[near].items():
                require(used + supplies - source[far].get(k, 0) <= 1)
        return arcs

    def _limit_tours(self) -> None:
        problem, settings, stops = self.problem, self.problem.settings, self.banks.truck_stops
        if tolerant(capacity := limit(settings.truck_capacity)) < problem.demand.sum():
            rest = {bank: self.demand[bank] for bank in stops}
            for bank, loads in self.loads.items():
                rest[bank] = rest[bank] - capacity * pulp.lpSum(loads.values())
                self.model.require(rest[bank] >= 0)
            self.trucks.limit_total(tolerant(capacity), rest)
        if math.isfinite(shift := self.banks.supply.shift):
            gains = {bank: settings.truck_stop_minutes * self.banks.holds(bank) for bank in stops}
            self.trucks.limit_total(shift, gains, lambda arc: float(problem.travel.minutes[arc]))

    def _sent(self, bank: int) -> dict[int, Term]:
        """The units a week that each centre sends to a bank."""
        sources = self.source[bank]
        if len(sources) <= 1:
            return dict.fromkeys(sources, self.demand[bank])
        if bank not in self._shares:
            shares = self._shares[bank] = {k: self.model.variable() for k in sources}
            self.model.require(pulp.lpSum(shares.values()) == self.demand[bank])
            for k, share in shares.items():
                self.model.require(share <= float(self.banks.room[bank]) * sources[k])
                self.model.require(share >= float(self.problem.demand[bank]) * sources[k])
        return self._shares[bank]

    def _driving_cost(self) -> Term:
        problem = self.problem
        loads = ((problem.supply_km[b, k], count) for b, counts in self.loads.items() for k, count in counts.items())
        cost = problem.settings.truck_cost_per_km * (self.trucks.length(problem.travel.km) + weighted(loads))
        for bank in self.banks.truck_stops if problem.truck_emergency_rate else ():
            trips = weighted((problem.supply_km[bank, k], supplies) for k, supplies in self.source[bank].items())
            cost += problem.truck_emergency_rate * trips
        return cost

    def _freight_cost(self) -> Term:
        problem = self.problem
        remote = [bank for bank in self.members if problem.by_freight[bank]]
        unit_km = weighted((problem.line_km[b, k], units) for b in remote for k, units in self._sent(b).items())
        return problem.settings.freight_cost_per_unit_km * unit_km

    def _transfer_cost(self) -> Term:
        """Keeps each centre within its weekly supply, after any transfers."""
        problem, numbers = self.problem, range(len(self.centres))
        supply = problem.weekly_supply[self.centres]
        short = [k for k in numbers if supply[k] < problem.demand.sum()]
        km = {(i, j): problem.line_km[self.centres[j], i] for i in numbers for j in short if i != j}
        moved = {pair: self.model.variable() for pair in km if problem.has_transfers}
        for k in short:
            sent = pulp.lpSum(self._sent(bank).get(k, 0) for bank in self.members)
            sent_on = pulp.lpSum(moved.get((k, other), 0) - moved.get((other, k), 0) for other in numbers)
            self.model.require(sent + sent_on <= tolerant(float(supply[k])))
        return problem.settings.freight_cost_per_unit_km * weighted((km[pair], moved[pair]) for pair in moved)
