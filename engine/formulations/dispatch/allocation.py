"""Who gets what, for routes that are given or are still to be chosen.

A van is a row of slots, each filled by at most one site. units[way, van, slot] is what travels that way and is
unloaded in that slot; an order has ways for each product that may fill it.
An irradiated order's units are also counted in an earlier slot, at an irradiation site.
Arrival times add up the driving, the stops and the minutes for each unit handled. A switch for each slot and
deadline must be on for units to use it, and then holds the arrival to that deadline.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pulp

from engine.formulations import solver
from engine.formulations.model import Model, Term, value_of, weighted
from engine.models.budget import Budget
from engine.models.dispatch.plan import Delivery, Plan, Routes
from engine.models.dispatch.problem import Shift, Way
from engine.models.dispatch.reach import Reach
from engine.models.dispatch.rules import is_legal
from engine.models.dispatch.timeline import rank_of
from engine.models.tours import Tour


@dataclass(frozen=True)
class Slots:
    """One van's route, as constants or as variables."""

    sites: Sequence[Mapping[int, Term]]
    """For each slot, whether each site fills it."""
    driving: Sequence[Term]
    """The minutes to each slot, and last back to the centre."""
    most_driving: float


class Allocation:
    """This adds the variables and constraints that put units of each order on the vans' slots."""

    def __init__(self, shift: Shift, model: Model, vans: Sequence[Slots]) -> None:
        self.shift, self.model, self.vans = shift, model, vans
        self.ways = Reach(shift).timely_ways
        self.units: dict[tuple[Way, int | None, int | None], pulp.LpVariable] = {}
        self.irradiated: dict[tuple[int, int], pulp.LpAffineExpression] = {}
        """The units that are irradiated, by van and slot."""
        for way in (way for way in self.ways if way.mode == "collect"):
            self.units[way, None, None] = model.variable(shift.wanted[way.order], whole=True)
        for van in range(len(vans)):
            self._load(van)
        self._limit_amounts()
        self.urgent = pulp.lpSum(units for (way, *_), units in self.units.items() if shift.orders[way.order].urgent)
        self.value = weighted((way.value, units) for (way, *_), units in self.units.items())

    def plan(self) -> Plan:
        """The solution now in the variables. Units are irradiated in the order in which they are delivered."""
        routes = tuple(
            tuple(site for slot in van.sites for site, fills in slot.items() if value_of(fills) > 0.5)
            for van in self.vans
        )
        ready = {key: round(value_of(units)) for key, units in self.irradiated.items()}
        deliveries = []
        for (way, van, slot), variable in self.units.items():
            units = round(value_of(variable))
            if van is None or not self.shift.orders[way.order].irradiated:
                deliveries.append(Delivery(way.order, way.product, units, way.mode, van, slot))
                continue
            for at in range(slot or 0):
                taken = min(units, ready[van, at])
                ready[van, at], units = ready[van, at] - taken, units - taken
                deliveries.append(Delivery(way.order, way.product, taken, way.mode, van, slot, at))
        return Plan(routes, tuple(delivery for delivery in deliveries if delivery.units))

    def _load(self, van: int) -> None:
        shift, model, slots, vehicle = self.shift, self.model, self.vans[van], self.shift.vans[van]
        most = min(vehicle.capacity, sum(shift.wanted.values()))
        handling = len(slots.sites) * shift.stop_minutes.max() + 2 * most * shift.minutes_per_unit.max()
        latest = min(vehicle.return_by, vehicle.leaves + slots.most_driving + float(handling))
        now, waiting, load = vehicle.leaves + slots.driving[0], pulp.LpAffineExpression(), list[Term]()
        for slot, sites in enumerate(slots.sites):
            here = {
                way: self._unload(way, van, slot, sites[way.site])
                for way in self.ways
                if way.mode != "collect" and way.site in sites
            }
            self._keep_deadlines(here, now, latest)
            waiting -= pulp.lpSum(units for way, units in here.items() if shift.orders[way.order].irradiated)
            model.require(waiting >= 0)
            treated = {site: model.variable(whole=True) for site in shift.irradiators if site in sites}
            for site, units in treated.items():
                model.require(units <= most * sites[site])
            self.irradiated[van, slot] = pulp.lpSum(treated.values())
            waiting = waiting + self.irradiated[van, slot]
            handled = [*((way.site, units) for way, units in here.items()), *treated.items()]
            stay = weighted((shift.stop_minutes[site], fills) for site, fills in sites.items())
            stay += weighted((shift.minutes_per_unit[site], units) for site, units in handled)
            now, before = model.variable(), now
            model.require(now == before + stay + slots.driving[slot + 1])
            load += here.values()
        model.require(now <= latest)
        model.require(pulp.lpSum(load) <= most)

    def _unload(self, way: Way, van: int, slot: int, fills: Term) -> pulp.LpVariable:
        most = min(self.shift.wanted[way.order], self.shift.available(way.order, way.product))
        self.units[way, van, slot] = units = self.model.variable(most, whole=True)
        if isinstance(fills, pulp.LpVariable):
            self.model.require(units <= most * fills)
        return units

    def _keep_deadlines(self, here: Mapping[Way, pulp.LpVariable], arrival: Term, latest: float) -> None:
        by_deadline = defaultdict(list)
        for way, units in here.items():
            by_deadline[self.shift.orders[way.order].deadline - way.delay].append(units)
        for deadline in (deadline for deadline in by_deadline if deadline < latest):
            is_kept = self.model.variable(1, whole=True)
            self.model.require(arrival + (latest - deadline) * is_kept <= latest)
            for units in by_deadline[deadline]:
                self.model.require(units <= units.upBound * is_kept)

    def _limit_amounts(self) -> None:
        shift, model = self.shift, self.model
        by_order, by_way, by_product = defaultdict(list), defaultdict(list), defaultdict(list)
        routine: dict[str, list[Term]] = defaultdict(list)
        for (way, *_), units in self.units.items():
            request = shift.orders[way.order]
            by_order[way.order].append(units)
            by_way[way].append(units)
            by_product[way.product].append(units)
            routine[way.product] += [] if request.urgent else [units]
        for order, parts in by_order.items():
            model.require(pulp.lpSum(parts) <= shift.wanted[order])
        for product, parts in by_product.items():
            model.require(pulp.lpSum(parts) <= shift.stock[product])
            model.require(pulp.lpSum(routine[product]) <= shift.unreserved(product))

        collects = model.binaries(dict.fromkeys(way.site for way in by_way if way.mode == "collect"))
        is_filled = model.binaries(dict.fromkeys(own for way in by_way for own in shift.filled_first(way)))
        for own, filled in is_filled.items():
            model.require(pulp.lpSum(by_order[own]) >= shift.wanted[own] * filled)
        for way, parts in by_way.items():
            switches = [is_filled[own] for own in shift.filled_first(way)]
            if (site := shift.orders[way.order].site) in collects:
                switches.append(collects[site] if way.mode == "collect" else 1 - collects[site])
            for switch in switches:
                model.require(pulp.lpSum(parts) <= shift.wanted[way.order] * switch)


def allocated(shift: Shift, plan: Plan, most_urgent: int, budget: Budget) -> Plan:
    """The best allocation for a legal plan's routes, or the plan itself if time runs out."""
    model = Model()
    allocation = Allocation(shift, model, _given(shift, plan.routes))
    for goal in (allocation.urgent, allocation.value):
        urgent = rank_of(shift, plan).urgent_units
        if goal is allocation.urgent and urgent >= most_urgent:
            continue
        model.require(allocation.urgent >= urgent)
        model.setObjective(-goal)
        if solver.solve(model, budget, gap=1e-6).objective is not None:
            plan = better(shift, plan, allocation.plan())
    return plan


def better(shift: Shift, legal: Plan, other: Plan) -> Plan:
    """Return the other plan if it is legal and ranks higher, and otherwise the first."""
    return other if rank_of(shift, other) > rank_of(shift, legal) and is_legal(shift, other) else legal


def _given(shift: Shift, routes: Routes) -> list[Slots]:
    legs = [[float(shift.travel.minutes[leg]) for leg in Tour(shift.centre, stops).legs] for stops in routes]
    return [Slots([{site: 1} for site in stops], own, math.fsum(own)) for stops, own in zip(routes, legs, strict=True)]
