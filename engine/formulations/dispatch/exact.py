"""The `exact` method for dispatch, which chooses routes and allocation in one model.

slot[van, position, site] is 1 if the van makes that stop there, which at the centre is a reload. A slot holds at most
one site, and a trip visits a site at most MOST_VISITS times. A leg variable joins the sites of consecutive slots, and
gives the driving time. allocation.py adds the units and the times. The model is solved once for each field of the
rank, each time keeping what the last achieved.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pulp

from engine.formulations import solver
from engine.formulations.dispatch.allocation import Allocation, Slots, better, stay_at
from engine.formulations.model import Model, Term, weighted
from engine.models.budget import Budget
from engine.models.dispatch.plan import Plan, Rank
from engine.models.dispatch.problem import MOST_VISITS, Shift
from engine.models.dispatch.reach import Reach, fair_bound, stock_bound
from engine.models.dispatch.timeline import rank_of
from engine.models.outcome import Outcome
from engine.models.siting import Numbers, tolerant
from engine.models.tours import Tour

MOST_LEGS = 12_000
# A model with at most this many pairs of a way and a slot is solved in seconds.
MOST_QUICK_FLOWS = 300
# The share of the time left that the solve for each field of the rank may take.
SHARES = {"urgent_units": 0.4, "fair_units": 0.5, "objective": 0.8, "less_driving": 1.0, "units": 1.0}
_HOME = -1
"""What fills the slots that a van does not use."""


@dataclass(frozen=True)
class Proof(Outcome[Plan]):
    """An outcome that also says what is proved of the ranks beside the urgent units and the objective."""

    is_fair_proved: bool = False
    is_driving_proved: bool = False


def solve(shift: Shift, budget: Budget, starts: Sequence[Plan]) -> Proof:
    """Find the best plan for a shift. The bound on each rank holds for the plans that equal it in the ranks above."""
    plan = starts[0] if starts else shift.idle()
    (most_urgent, most_value), most_units = stock_bound([shift]), sum(shift.wanted.values())
    urgent_and_fair, stops = fair_bound([shift]) if shift.fair_units else 0, _Stops(shift)
    bounds = {"urgent_units": most_urgent, "objective": most_value, "less_driving": 0.0}
    bounds["units"] = most_units if any(way.value <= 0 for way in stops.ways) else 0
    built: tuple[list[int], Model, Allocation, dict[str, pulp.LpAffineExpression]] | None = None
    for number, (name, share) in enumerate(SHARES.items()):
        rank = rank_of(shift, plan)
        if name == "fair_units":
            bounds[name] = min(sum(shift.fair_units.values()), max(0, urgent_and_fair - rank.urgent_units))
        if rank[number] >= bounds[name] - 1e-7 or budget.spent:
            continue
        # Once only the driving is left to improve, the best plan so far limits the number of stops.
        most_driving = -rank.less_driving if name in ("less_driving", "units") else math.inf
        counts = [stops.most(van, most_driving) for van in range(len(shift.vans))]
        if built is None or built[0] != counts:
            built = counts, *_model(stops, counts)
        _, model, allocation, goals = built
        for above, reached in zip(Rank._fields[:number], rank, strict=False):
            model.require(goals[above] >= reached - 1e-6)
        model.setObjective(-goals[name])
        solved = solver.solve(model, budget.part(share), gap=1e-7, default="highs")
        if solved.objective is not None:
            plan = better(shift, plan, allocation.plan())
        if not solved.infeasible:
            bounds[name] = min(bounds[name], -solved.bound)
    rank = rank_of(shift, plan)
    return Proof(
        plan,
        bounds["objective"],
        first_rank_bound=math.floor(bounds["urgent_units"] + 1e-4),
        is_fair_proved=rank.fair_units >= math.floor(bounds["fair_units"] + 1e-4),
        is_driving_proved=rank.less_driving >= bounds["less_driving"] * (1 + 1e-6) - 1e-4,
    )


def is_small(shift: Shift) -> bool:
    """Return whether the model has few enough leg variables to be worth building."""
    if len(shift) ** 2 > MOST_LEGS:
        return False
    stops = _Stops(shift)
    return sum(stops.most(van) for van in range(len(shift.vans))) * (len(stops.sites) + 1) ** 2 <= MOST_LEGS


def is_quick(shift: Shift) -> bool:
    """Return whether the model is so small that it can be tried with no time limit."""
    stops = _Stops(shift)
    return sum(stops.most(van) for van in range(len(shift.vans))) * len(stops.ways) <= MOST_QUICK_FLOWS


class _Stops:
    """This works out where a van could have a reason to stop, and how often."""

    def __init__(self, shift: Shift) -> None:
        reach = Reach(shift)
        self.shift, self.ways, self.back = shift, reach.timely_ways, reach.back
        minutes, by_van = shift.travel.minutes, [way for way in self.ways if way.mode != "collect"]
        orders = {way.order for way in by_van}
        self.units = sum(map(shift.open_units, orders))
        self.irradiated = sum(shift.open_units(order) for order in orders if shift.orders[order].irradiated)
        others = [site for site in range(len(shift)) if site != shift.centre]
        self.shortcuts = {site for site in others if (minutes[:, [site]] + minutes[site] < minutes - 1e-9).any()}
        useful = {way.site for way in by_van} | self.shortcuts | set(shift.irradiators if self.irradiated else ())
        self.sites = [site for site in others if site in useful]

    def may_repeat(self, site: int) -> bool:
        """A second stop on the spot only helps to irradiate a site's own order, or to part urgent from routine."""
        shift = self.shift
        return site in shift.own_orders and (site in shift.irradiators or bool(shift.opens[site]))

    def free_from(self, van: int) -> float:
        """Return the minute at which the part of a van's route that is still to be planned begins."""
        past = self.shift.vans[van].past
        return past.leaves[-1] if past.stops else self.shift.first_leaving(van)

    def earliest(self, van: int, count: int) -> list[dict[int, float]]:
        """Return, for a van's next stops, the sites that it could reach and be back from in time, and how soon."""
        shift, past = self.shift, self.shift.vans[van].past
        sites = self.sites + [shift.centre] * (shift.reload_minutes is not None)
        leaving = {past.stops[-1] if past.stops else shift.centre: self.free_from(van)}
        due, slots = min(tolerant(shift.due_back(van)), 1e300), list[dict[int, float]]()
        while leaving and len(slots) < count:
            arrivals = {
                end: min(
                    (
                        left + float(shift.travel.minutes[start, end])
                        for start, left in leaving.items()
                        if self.may_follow(van, start, end, is_first=not slots)
                    ),
                    default=math.inf,
                )
                for end in sites
            }
            slots.append({s: at for s, at in arrivals.items() if at + stay_at(shift, s) + self.back[s] <= due})
            leaving = {site: arrival + stay_at(shift, site) for site, arrival in slots[-1].items()}
        return [slot for slot in slots if slot]

    def may_follow(self, van: int, start: int, end: int, *, is_first: bool) -> bool:
        """Return whether one stop may come straight after another, whatever the road between them."""
        centre = self.shift.centre
        if start == _HOME:
            return end == _HOME
        if start == centre and end in (centre, _HOME):
            return is_first and end == _HOME
        if is_first and self.shift.vans[van].past.is_homeward:
            return end in (centre, _HOME)
        return start != end or is_first or self.may_repeat(start)

    def most(self, van: int, most_driving: float = math.inf) -> int:
        """Return as many stops as fit the van's hours and the driving, if each were reached by its shortest road."""
        shift, past = self.shift, self.shift.vans[van].past
        if past.is_lost or (past.is_homeward and shift.reload_minutes is None) or not self.sites:
            return 0
        hours = tolerant(shift.due_back(van) - self.free_from(van))
        minutes = shift.travel.minutes + np.diag([0 if self.may_repeat(s) else np.inf for s in range(len(shift))])
        roads = minutes[[shift.centre, *self.sites, *past.stops[-1:]]].min(axis=0)
        stays = np.array([stay_at(shift, site) for site in range(len(shift))])
        # Each trip carries a unit, or the plan is no worse without it.
        trips = 1 if shift.reload_minutes is None else max(1, self.units + bool(past.stops))
        counts = [
            _most_that_fit(each[self.sites], each[shift.centre], most, trips)
            for each, most in ((roads + stays, hours), (roads, tolerant(most_driving)))
        ]
        if not self.shortcuts:
            counts.append(self.units + self.irradiated + trips - 1)
        return min(counts)


def _most_that_fit(visits: Numbers, reload: float, minutes: float, trips: int) -> int:
    """Return the most stops that fit some minutes, given the least that a visit to each site and a reload take."""
    visits, most = np.sort(visits[np.isfinite(visits)]), 0
    for reloads in range(min(trips, MOST_LEGS) if math.isfinite(reload) else 1):
        left = minutes - (reloads * reload if reloads else 0)
        fitting = int((np.repeat(visits, MOST_VISITS * (reloads + 1)).cumsum() <= left).sum())
        # A stop follows each reload.
        if fitting < reloads or most > MOST_LEGS:
            break
        most = max(most, fitting + reloads)
    return most


def _model(stops: _Stops, counts: Sequence[int]) -> tuple[Model, Allocation, dict[str, pulp.LpAffineExpression]]:
    shift, model = stops.shift, Model()
    vans = [_free_slots(stops, model, van, count) for van, count in enumerate(counts)]
    allocation = Allocation(shift, model, vans)
    driving = pulp.lpSum(minutes for van in vans for minutes in van.driving)
    for van in shift.vans:
        legs = Tour(shift.centre, van.past.stops).legs[:-1]
        driving += math.fsum(minutes for leg in legs if math.isfinite(minutes := shift.travel.minutes[leg]))
    return model, allocation, allocation.goals | {"less_driving": -driving}


def _free_slots(stops: _Stops, model: Model, van: int, count: int) -> Slots:
    """Slots fill from the first. Between two slots a leg flows from the one's site to the other's, or home."""
    shift, past = stops.shift, stops.shift.vans[van].past
    centre, minutes, due = shift.centre, shift.travel.minutes, min(tolerant(shift.due_back(van)), 1e300)
    origin, earliest = past.stops[-1] if past.stops else centre, stops.earliest(van, count)
    if not earliest:
        back = float(minutes[origin, centre])
        return Slots([], [back if math.isfinite(back) else 0], 0, [])
    slots = [model.binaries(sites) for sites in earliest]
    _limit_visits(model, slots, stops.sites, centre)

    def length(start: int, end: int) -> float:
        return float(minutes[centre if start == _HOME else start, centre if end == _HOME else end])

    def may_drive(start: int, end: int, number: int) -> bool:
        """A leg is left out if no van could take it and be back in time, which also drops huge figures."""
        if not stops.may_follow(van, start, end, is_first=number == 0):
            return False
        if start == _HOME:
            return True
        left = earliest[number - 1][start] + stay_at(shift, start) if number else stops.free_from(van)
        return left + length(start, end) + (0 if end == _HOME else stay_at(shift, end) + stops.back[end]) <= due

    first: dict[int, Term] = {origin: 1}
    places = [first, *({**slot, _HOME: 1 - pulp.lpSum(slot.values())} for slot in slots), {_HOME: 1}]
    driving: list[Term] = []
    longest = 0.0
    for before, after in pairwise(places):
        legs = {(i, j): model.variable() for i in before for j in after if may_drive(i, j, len(driving))}
        for side, place in enumerate((before, after)):
            for site, fills in place.items():
                model.require(pulp.lpSum(used for leg, used in legs.items() if leg[side] == site) == fills)
        driving.append(weighted((length(*leg), used) for leg, used in legs.items()))
        longest += max((length(*leg) for leg in legs), default=0)
    return Slots(slots, driving, longest, earliest)


def _limit_visits(model: Model, slots: Sequence[dict[int, pulp.LpVariable]], sites: Sequence[int], centre: int) -> None:
    for site in sites:
        visits: Term = 0
        for slot in slots:
            if centre in slot:
                model.require(visits <= MOST_VISITS)
                visits, before = model.variable(MOST_VISITS), visits
                model.require(visits >= before + slot.get(site, 0) - MOST_VISITS * slot[centre])
            else:
                visits = visits + slot.get(site, 0)
        model.require(visits <= MOST_VISITS)
