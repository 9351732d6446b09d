"""Who gets what, for routes that are given or are still to be chosen.

A van is a row of slots, each filled by at most one site. units[way, van, slot] is what travels that way and is
unloaded in that slot; an order has ways for each product that may fill it.
An irradiated order's units are also counted in an earlier slot, at an irradiation site.
Times add up the driving, the stops and the minutes for each unit handled. A switch for each slot and
deadline must be on for units to use it, and then holds the stop's start to that deadline. Receiving hours, ready
times and the cold chain have such switches too. A slot at the centre is a reload, where the load and the trip's
departure start afresh. The slots come after a van's past, and until it reloads they draw on what it has on board.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pulp

from engine.formulations import solver
from engine.formulations.model import Model, Term, value_of, weighted
from engine.models.budget import Budget
from engine.models.dispatch.plan import Delivery, Plan, Routes, merged
from engine.models.dispatch.problem import Shift, Way
from engine.models.dispatch.reach import Reach
from engine.models.dispatch.rules import is_legal
from engine.models.dispatch.timeline import rank_of
from engine.models.evaluation import exceeds
from engine.models.tours import Tour


@dataclass(frozen=True)
class Slots:
    """One van's route, as constants or as variables."""

    sites: Sequence[Mapping[int, Term]]
    """For each slot, whether each site fills it."""
    driving: Sequence[Term]
    """The minutes to each slot, and last back to the centre."""
    most_driving: float
    earliest: Sequence[Mapping[int, float]]
    """For each slot, a minute before which the van cannot be at each site."""


class _Flow(NamedTuple):
    """Units that travel one way, on one van, to one of its slots."""

    way: Way
    van: int | None = None
    slot: int = 0
    aboard: tuple[str, int | None] | None = None
    """The key in `Past.aboard` of the units, or None if they come from the centre."""


class Allocation:
    """This adds the variables and constraints that put units of each order on the vans' slots."""

    def __init__(self, shift: Shift, model: Model, vans: Sequence[Slots]) -> None:
        self.shift, self.model, self.vans = shift, model, vans
        self.ways = Reach(shift).timely_ways
        self.units: dict[_Flow, pulp.LpVariable] = {}
        self.irradiated: dict[tuple[int, int], pulp.LpAffineExpression] = {}
        """The units that are irradiated, by van and slot."""
        for way in (way for way in self.ways if way.mode == "collect"):
            self.units[_Flow(way)] = model.variable(shift.open_units(way.order), whole=True)
        for van in range(len(vans)):
            if vans[van].sites:
                self._keep_times(van, self._load(van))
        self._limit_amounts()
        past, flows = rank_of(shift, shift.idle()), self.units.items()
        self.goals: dict[str, pulp.LpAffineExpression] = {
            "urgent_units": weighted((shift.orders[f.way.order].urgent, n) for f, n in flows) + past.urgent_units,
            "fair_units": self._fair_units(),
            "objective": weighted((flow.way.value, units) for flow, units in flows) + past.objective,
            "units": pulp.lpSum(self.units.values()) + past.units,
        }
        """The fields of a plan's rank, by name."""

    def plan(self) -> Plan:
        """The solution now in the variables. Units are irradiated in the order in which they are delivered."""
        pasts = [van.past.stops for van in self.shift.vans]
        routes = tuple(
            (*past, *(site for slot in van.sites for site, fills in slot.items() if value_of(fills) > 0.5))
            for past, van in zip(pasts, self.vans, strict=True)
        )
        treated = {key: round(value_of(units)) for key, units in self.irradiated.items()}
        deliveries = list(self.shift.fixed)
        for flow, variable in self.units.items():
            way, van, slot, aboard = flow
            delivery = Delivery(way.order, way.product, round(value_of(variable)), way.mode)
            if van is not None:
                delivery = delivery._replace(van=van, stop=len(pasts[van]) + slot, irradiated_at=aboard and aboard[1])
            if van is None or not self._is_to_irradiate(flow):
                deliveries.append(delivery)
                continue
            units = int(delivery.units)
            for at in range(slot):
                taken = min(units, treated[van, at])
                treated[van, at], units = treated[van, at] - taken, units - taken
                deliveries.append(delivery._replace(units=taken, irradiated_at=len(pasts[van]) + at))
        return Plan(routes, merged(deliveries))

    def _is_to_irradiate(self, flow: _Flow) -> bool:
        return self.shift.orders[flow.way.order].irradiated and (flow.aboard is None or flow.aboard[1] is None)

    def _most_load(self, van: int) -> int:
        vehicle = self.shift.vans[van]
        return min(max(vehicle.capacity, sum(vehicle.past.aboard.values())), sum(self.shift.wanted.values()))

    def _load(self, van: int) -> list[tuple[dict[_Flow, pulp.LpVariable], pulp.LpAffineExpression]]:
        """Add a van's units, and return each slot's flows and the minutes that its stop takes."""
        shift, model, most = self.shift, self.model, self._most_load(van)
        is_running: Term = int(shift.vans[van].past.is_running)
        waiting, load, stops = pulp.LpAffineExpression(), pulp.LpAffineExpression(), []
        for slot, sites in enumerate(self.vans[van].sites):
            if shift.centre in sites:
                reloads = sites[shift.centre]
                model.require(waiting <= most * (1 - reloads))
                model.require(load <= shift.vans[van].capacity)
                load, before = pulp.lpSum([model.variable()]), load
                model.require(load >= before - most * reloads)
                is_running = self._unless(is_running, reloads)
            here = {
                flow: self._unload(flow, sites[way.site], is_running)
                for way in self.ways
                if way.mode != "collect" and way.site in sites and self._may_arrive(way, van, slot)
                for flow in self._flows(way, van, slot, is_running)
            }
            waiting = waiting - pulp.lpSum(units for flow, units in here.items() if self._is_to_irradiate(flow))
            model.require(waiting >= 0)
            treated = {site: model.variable(whole=True) for site in shift.irradiators if site in sites}
            for site, units in treated.items():
                model.require(units <= most * sites[site])
            self.irradiated[van, slot] = pulp.lpSum(treated.values())
            waiting = waiting + self.irradiated[van, slot]
            load = load + pulp.lpSum(units for flow, units in here.items() if flow.aboard is None)
            handled = [*((flow.way.site, units) for flow, units in here.items()), *treated.items()]
            stay = weighted((stay_at(shift, site), fills) for site, fills in sites.items())
            stops.append((here, stay + weighted((shift.minutes_per_unit[site], units) for site, units in handled)))
        model.require(load <= min(most, shift.vans[van].capacity))
        return stops

    def _may_arrive(self, way: Way, van: int, slot: int) -> bool:
        shift, request = self.shift, self.shift.orders[way.order]
        latest = min(request.deadline - way.delay, math.inf if request.urgent else shift.closes[way.site])
        return shift.may_carry(van, way.order) and not exceeds(self.vans[van].earliest[slot][way.site], latest)

    def _unless(self, holds: Term, ends: Term) -> Term:
        """Return a term that is 1 if the first is 1 and the second is 0."""
        if _is_constant(holds, 0) or _is_constant(ends, 1):
            return 0
        both = self.model.variable(1)
        for constraint in (both <= holds, both <= 1 - ends, both >= holds - ends):
            self.model.require(constraint)
        return both

    def _flows(self, way: Way, van: int, slot: int, is_running: Term) -> Iterator[_Flow]:
        shift, past = self.shift, self.shift.vans[van].past
        if not _is_constant(is_running, 1):
            yield _Flow(way, van, slot)
        if not _is_constant(is_running, 0) and not exceeds(shift.ready(way.order), past.departs[-1]):
            for product, irradiated_at in past.aboard:
                if product == way.product and (irradiated_at is None or shift.orders[way.order].irradiated):
                    yield _Flow(way, van, slot, (product, irradiated_at))

    def _unload(self, flow: _Flow, fills: Term, is_running: Term) -> pulp.LpVariable:
        order, van = flow.way.order, flow.van or 0
        most = min(self.shift.open_units(order), self.shift.available(order, flow.way.product), self._most_load(van))
        self.units[flow] = units = self.model.variable(most, whole=True)
        for switch in (fills, is_running if flow.aboard else 1 - is_running):
            if not _is_constant(switch, 1):
                self.model.require(units <= most * switch)
        return units

    def _latest(self, van: int) -> float:
        """Return a minute after which the van has no reason, or no right, to be out."""
        shift, slots, past = self.shift, self.vans[van], self.shift.vans[van].past
        waits_until = max(shift.first_leaving(van), shift.opens.max(), *past.leaves, *map(shift.ready, shift.wanted))
        stays = len(slots.sites) * max(shift.stop_minutes.max(), shift.reload_minutes or 0)
        units = self._most_load(van) if shift.reload_minutes is None else sum(shift.wanted.values())
        handling = stays + 2 * units * shift.minutes_per_unit.max()
        return min(shift.due_back(van), float(waits_until + slots.most_driving + handling))

    def _keep_times(self, van: int, stops: Sequence[tuple[Mapping[_Flow, pulp.LpVariable], Term]]) -> None:
        """Time a van's slots. Waiting longer than needed never helps, so a start may be any time after the arrival."""
        shift, model, slots, past = self.shift, self.model, self.vans[van], self.shift.vans[van].past
        latest, may_wait = self._latest(van), bool(shift.rules_set())
        leaves: Term = past.leaves[-1] if past.stops else shift.first_leaving(van)
        if may_wait and not past.stops:
            leaves = model.variable(lowest=shift.first_leaving(van))
        departs = past.departs[-1] if past.stops else leaves
        for sites, driving, (here, stay) in zip(slots.sites, slots.driving, stops, strict=False):
            start = model.variable()
            model.require(start >= leaves + driving if may_wait else start == leaves + driving)
            leaves = start + stay
            self._keep_limits(here, start, departs, latest)
            if shift.centre in sites:
                departs, before = model.variable(), departs
                model.require(leaves >= shift.now * sites[shift.centre])
                model.require(departs <= leaves)
                model.require(departs <= before + latest * sites[shift.centre])
        model.require(leaves + slots.driving[-1] <= latest)

    def _keep_limits(self, here: Mapping[_Flow, pulp.LpVariable], start: Term, departs: Term, latest: float) -> None:
        """Hold a slot to the deadlines, hours, ready times and cold chain of the units that are unloaded in it."""
        shift, model, bound_by = self.shift, self.model, defaultdict(list)
        for flow, units in here.items():
            way, request = flow.way, shift.orders[flow.way.order]
            opens, closes = (0, math.inf) if request.urgent else (shift.opens[way.site], shift.closes[way.site])
            bound_by["due", float(min(request.deadline - way.delay, closes))].append(units)
            bound_by["cold", shift.max_transit(way.product) - way.delay].append(units)
            bound_by["opens", float(opens)].append(units)
            bound_by["ready", shift.ready(way.order)].append(units)
        for (kind, minutes), parts in bound_by.items():
            is_upper = kind in ("due", "cold")
            if minutes >= latest if is_upper else minutes <= 0:
                continue
            is_kept = model.variable(1, whole=True)
            time = departs if kind == "ready" else start - departs if kind == "cold" else start
            model.require(time + (latest - minutes) * is_kept <= latest if is_upper else time >= minutes * is_kept)
            for units in parts:
                model.require(units <= units.upBound * is_kept)

    def _fair_units(self) -> pulp.LpAffineExpression:
        shift, routine = self.shift, defaultdict(list)
        sent = [*((d.order, d.units) for d in shift.fixed), *((f.way.order, n) for f, n in self.units.items())]
        for order, units in sent:
            if not shift.orders[order].urgent:
                routine[shift.orders[order].site].append(units)
        counted = {site: self.model.variable(most) for site, most in shift.fair_units.items()}
        for site, units in counted.items():
            self.model.require(units <= pulp.lpSum(routine[site]))
        return pulp.lpSum(counted.values())

    def _limit_amounts(self) -> None:
        shift, model = self.shift, self.model
        by_order, by_way = defaultdict(list), defaultdict(list)
        by_product: dict[str, list[Term]] = defaultdict(list)
        routine: dict[str, list[Term]] = defaultdict(list)
        aboard: dict[tuple[int | None, tuple[str, int | None]], list[Term]] = defaultdict(list)
        for flow, units in self.units.items():
            way = flow.way
            by_order[way.order].append(units)
            by_way[way].append(units)
            (aboard[flow.van, flow.aboard] if flow.aboard else by_product[way.product]).append(units)
            routine[way.product] += [] if shift.orders[way.order].urgent else [units]
        for order, parts in by_order.items():
            model.require(pulp.lpSum(parts) <= shift.open_units(order))
        for product, parts in by_product.items():
            model.require(pulp.lpSum(parts) <= shift.at_centre(product))
        for (van, key), parts in aboard.items():
            model.require(pulp.lpSum(parts) <= shift.vans[van or 0].past.aboard[key])
        for product, taken in routine.items():
            model.require(pulp.lpSum(taken) <= shift.routine_left(product))

        collects = model.binaries(dict.fromkeys(way.site for way in by_way if way.mode == "collect"))
        is_filled = model.binaries(dict.fromkeys(own for way in by_way for own in shift.filled_first(way)))
        for own, filled in is_filled.items():
            model.require(pulp.lpSum(by_order[own]) >= shift.open_units(own) * filled)
        for way, parts in by_way.items():
            switches = [is_filled[own] for own in shift.filled_first(way)]
            if (site := shift.orders[way.order].site) in collects:
                switches.append(collects[site] if way.mode == "collect" else 1 - collects[site])
            for switch in switches:
                model.require(pulp.lpSum(parts) <= shift.wanted[way.order] * switch)


def stay_at(shift: Shift, site: int) -> float:
    """Return the minutes that a stop takes before any unit is handled."""
    return shift.reload_minutes or 0 if site == shift.centre else float(shift.stop_minutes[site])


def _is_constant(term: Term, value: int) -> bool:
    return isinstance(term, int | float) and term == value


def allocated(shift: Shift, plan: Plan, most_urgent: int, budget: Budget) -> Plan:
    """The best allocation for a legal plan's routes, or the plan itself if time runs out."""
    model = Model()
    allocation = Allocation(shift, model, _given(shift, plan.routes))
    # Units of no worth matter only if there are any, since otherwise the objective has already counted them.
    has_free_units = any(way.value <= 0 for way in allocation.ways)
    highest = {"urgent_units": most_urgent, "fair_units": sum(shift.fair_units.values()), "objective": math.inf}
    for name, most in (highest | {"units": sum(shift.wanted.values()) * has_free_units}).items():
        if getattr(rank_of(shift, plan), name) < most:
            model.setObjective(-allocation.goals[name])
            if solver.solve(model, budget, gap=1e-6).objective is not None:
                plan = better(shift, plan, allocation.plan())
        model.require(allocation.goals[name] >= getattr(rank_of(shift, plan), name) - 1e-6)
    return plan


def better(shift: Shift, legal: Plan, other: Plan) -> Plan:
    """Return the other plan if it is legal and ranks higher, and otherwise the first."""
    return other if rank_of(shift, other) > rank_of(shift, legal) and is_legal(shift, other) else legal


def _given(shift: Shift, routes: Routes) -> list[Slots]:
    vans = []
    for van, stops in zip(shift.vans, routes, strict=True):
        done = len(van.past.stops)
        legs = [float(shift.travel.minutes[leg]) for leg in Tour(shift.centre, stops).legs[done:]]
        earliest, now = [], van.past.leaves[-1] if done else van.leaves
        for site, leg in zip(stops[done:], legs, strict=False):
            earliest.append({site: now + leg})
            now += leg + stay_at(shift, site)
        vans.append(Slots([{site: 1} for site in stops[done:]], legs, math.fsum(legs), earliest))
    return vans
