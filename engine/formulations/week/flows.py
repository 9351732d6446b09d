"""One model for both strategies, tighter than the age-indexed one of Kurt, Azizoğlu and Çetinkaya (2023).

    made[trip]               1 if the truck or pick-up is made
    sent[need, group, day]   units of a group of batches that leave on that day for that need
    drawn[need, batch]       units of a site's opening stock that the need uses
    load[trip]               what the trip brings to its site, of all products together

    Σ_group sent[need, ·, day] ≤ units[need] · (the site is served that day)
    Σ sent + Σ drawn ≤ units[need];   a group is never overdrawn;   the loads add up to what is sent
    Σ sent + Σ drawn, of products of a rank above 0, ≤ the need's units that are not marked exact_group
    a truck's own load and its pick-ups' ≤ truck_capacity · made[truck];   made[pick-up] ≤ made[its truck]

With several stops a truck, made[truck] is one stop, and the driving and the capacity belong to the tours:

    driven[tour]             1 if a truck drives the tour
    unloaded[tour, site]     what it unloads at one of its stops, pick-ups included

    made[stop] = Σ driven, of the tours with that stop;   Σ_site unloaded[tour, ·] ≤ truck_capacity · driven[tour]

The objective starts from doing nothing, and each unit sent or drawn earns back its shortage, and the holding and
disposal that it would have paid where it lay. A substitute earns less, by its substitution cost. Batches that outlive
the plan are one group.
"""

import bisect
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import pulp

from engine.formulations.model import Model, weighted
from engine.models.budget import Budget
from engine.models.week.evaluate import price
from engine.models.week.plan import Batch, Need, Plan, Tour, Trip
from engine.models.week.problem import WeekProblem


class Group(NamedTuple):
    """A group is the centre's batches of one product that are interchangeable within the plan."""

    product: str
    expiry: int
    """The expiry of the group's first batch."""


@dataclass(frozen=True)
class Flows:
    """This holds the week's model and its variables, which the module's docstring defines."""

    model: Model
    groups: dict[Group, list[tuple[int, int, int]]]
    """The day, expiry and units of each arrival at the centre."""
    made: dict[Trip, pulp.LpVariable]
    load: dict[Trip, pulp.LpVariable]
    sent: dict[tuple[Need, Group, int], pulp.LpVariable]
    drawn: dict[tuple[Need, Batch], pulp.LpVariable]
    served: list[pulp.LpVariable]
    """Whether a site with several possible sources is served on a day."""
    driven: dict[Tour, pulp.LpVariable]
    """This is empty if each truck has one stop."""


def flows_of(problem: WeekProblem, trips: Sequence[Trip], tours: Sequence[Tour], budget: Budget) -> Flows:
    """Build the model of a choice among these trips and tours. It raises OutOfTime if the budget runs out."""
    model = Model()
    made = model.binaries(trips)
    flows = Flows(
        model, _groups(problem), made, {trip: model.variable() for trip in made}, {}, {}, [], model.binaries(tours)
    )
    _meet_needs(problem, flows, budget)
    _limit_centre_stock(flows)
    _limit_opening_stock(problem, flows)
    budget.check()
    _load_trips(problem, flows)
    _limit_trucks(problem, flows)
    model.setObjective(_cost(problem, flows, budget))
    budget.check()
    return flows


def _groups(problem: WeekProblem) -> dict[Group, list[tuple[int, int, int]]]:
    """Batches share a group unless a day of the plan, or the expiry of some opening stock, lies between them."""
    marks = {product: set(problem.days) for product, _ in problem.products}
    for _, batch in problem.arrivals:
        if batch.site != problem.centre:
            marks[batch.product].add(batch.expiry)
    ordered = {product: sorted(days) for product, days in marks.items()}
    alike = defaultdict(list)
    for (day, batch), units in sorted(problem.arrivals.items(), key=lambda item: (item[0][1], item[0][0])):
        if batch.site == problem.centre:
            alike[batch.product, bisect.bisect_left(ordered[batch.product], batch.expiry)].append(
                (day, batch.expiry, units)
            )
    return {Group(product, arrivals[0][1]): arrivals for (product, _), arrivals in alike.items()}


def _meet_needs(problem: WeekProblem, flows: Flows, budget: Budget) -> None:
    model, sources = flows.model, defaultdict(list)
    for trip, made in flows.made.items():
        sources[trip.site, trip.day].append(made)
    served = {key: made[0] if len(made) == 1 else model.variable(1, whole=True) for key, made in sources.items()}
    for key in (key for key, made in sources.items() if len(made) > 1):
        model.require(served[key] <= pulp.lpSum(sources[key]))
        flows.served.append(served[key])
    groups, opening = defaultdict(list), defaultdict(list)
    for group, arrivals in flows.groups.items():
        groups[group.product].append((group, min(day for day, _, _ in arrivals)))
    for day, batch in problem.arrivals:
        opening[batch.site, batch.product].append((day, batch))
    for need, units in problem.needs.items():
        budget.check()
        ranks = problem.ranks(need)
        parts: list[tuple[str, pulp.LpVariable]] = []
        lasting = [(group, first) for product in ranks for group, first in groups[product] if group.expiry >= need.day]
        for day in (day for day in range(1, need.day + 1) if (need.site, day) in served):
            sent = {(need, group, day): model.variable(units) for group, first in lasting if first <= day}
            if sent:
                model.require(pulp.lpSum(sent.values()) <= units * served[need.site, day])
            flows.sent.update(sent)
            parts += [(group.product, part) for (_, group, _), part in sent.items()]
        at_hand = (arrival for product in ranks for arrival in opening[need.site, product])
        for batch in dict.fromkeys(batch for day, batch in at_hand if day <= need.day <= batch.expiry):
            flows.drawn[need, batch] = model.variable(units)
            parts.append((batch.product, flows.drawn[need, batch]))
        if len(parts) > 1:
            model.require(pulp.lpSum(part for _, part in parts) <= units)
        if need in problem.exact_units and (substitutes := [part for product, part in parts if ranks[product]]):
            model.require(pulp.lpSum(substitutes) <= problem.most_substitutes(need))


def _never_overdrawn(model: Model, arrivals: list[tuple[int, int]], takings: list[tuple[int, pulp.LpVariable]]) -> None:
    """Checked on the eve of each later arrival, and at the end."""
    days = sorted({day for day, _ in arrivals})
    left: pulp.LpVariable | float = 0
    for first, end in zip(days, [*days[1:], math.inf], strict=True):
        came = sum(units for day, units in arrivals if day == first)
        left, before = model.variable(), left
        model.require(left + pulp.lpSum(taken for day, taken in takings if first <= day < end) == before + came)


def _limit_centre_stock(flows: Flows) -> None:
    takings = defaultdict(list)
    for (_, group, day), sent in flows.sent.items():
        takings[group].append((day, sent))
    for group, taken in takings.items():
        _never_overdrawn(flows.model, [(day, units) for day, _, units in flows.groups[group]], taken)


def _limit_opening_stock(problem: WeekProblem, flows: Flows) -> None:
    """Oldest go first, so a site that uses younger units while a batch lasts must use the batch up."""
    model, takings, arrivals, sent_to = flows.model, defaultdict(list), defaultdict(list), defaultdict(list)
    for (need, batch), drawn in flows.drawn.items():
        takings[batch].append((need.day, drawn))
    for (day, batch), units in problem.arrivals.items():
        arrivals[batch].append((day, units))
    for (need, group, _), sent in flows.sent.items() if takings else ():
        sent_to[need, group.product].append((group.expiry, sent))
    for (need, batch), drawn in flows.drawn.items():
        sent_to[need, batch.product].append((batch.expiry, drawn))
    needs = defaultdict(list)
    for need, batch in flows.drawn:
        needs[batch].append(need)
    for batch, taken in takings.items():
        _never_overdrawn(model, arrivals[batch], taken)
        used_up = model.variable(1, whole=True)
        first = min(arrivals[batch])[0]
        at_first = sum(units for day, units in arrivals[batch] if day == first)
        model.require(pulp.lpSum(drawn for _, drawn in taken) >= at_first * used_up)
        for need in needs[batch]:
            younger = pulp.lpSum(units for expiry, units in sent_to[need, batch.product] if expiry > batch.expiry)
            model.require(younger <= problem.needs[need] * used_up)


def _load_trips(problem: WeekProblem, flows: Flows) -> None:
    leaving, loads = defaultdict(list), defaultdict(list)
    wanted: dict[tuple[int, int], dict[Need, int]] = defaultdict(dict)
    for (need, _, day), sent in flows.sent.items():
        leaving[need.site, day].append(sent)
        wanted[need.site, day][need] = problem.needs[need]
    for trip, load in flows.load.items():
        loads[trip.site, trip.day].append(load)
        most = min(problem.capacity, sum(wanted[trip.site, trip.day].values()))
        flows.model.require(load <= most * flows.made[trip])
    for key, brought in loads.items():
        flows.model.require(pulp.lpSum(brought) == pulp.lpSum(leaving[key]))


def _limit_trucks(problem: WeekProblem, flows: Flows) -> None:
    model, made, riders = flows.model, flows.made, defaultdict(list)
    for trip in made:
        riders[problem.truck_of(trip)].append(trip)
    for truck, trips in riders.items():
        for trip in (trip for trip in trips if trip != truck):
            model.require(made[trip] <= made[truck])
        if len(trips) > 1 and math.isfinite(problem.capacity):
            model.require(pulp.lpSum(flows.load[trip] for trip in trips) <= problem.capacity * made[truck])
    trucks = [(truck.day, made[truck]) for truck in riders]
    if problem.has_tours:
        _share_trucks(problem, flows, riders)
        trucks = [(tour.day, driven) for tour, driven in flows.driven.items()]
    for day in (day for day in problem.days if math.isfinite(problem.trucks(day))):
        model.require(pulp.lpSum(goes for its_day, goes in trucks if its_day == day) <= problem.trucks(day))
    for trip in problem.forced:
        made[trip].lowBound = 1


def _share_trucks(problem: WeekProblem, flows: Flows, riders: dict[Trip, list[Trip]]) -> None:
    """Put each stop that is made on one tour, whose stops share a truck's capacity."""
    model, passing, unloaded = flows.model, defaultdict(list), defaultdict(list)
    is_limited = problem.capacity < sum(problem.needs.values())
    for tour, driven in flows.driven.items():
        for stop in problem.stops_of(tour):
            passing[stop].append(driven)
        if is_limited:
            parts = {stop: model.variable() for stop in problem.stops_of(tour)}
            model.require(pulp.lpSum(parts.values()) <= problem.capacity * driven)
            for stop, part in parts.items():
                unloaded[stop].append(part)
    for stop, trips in riders.items():
        model.require(flows.made[stop] == pulp.lpSum(passing[stop]))
        if is_limited:
            model.require(pulp.lpSum(flows.load[trip] for trip in trips) == pulp.lpSum(unloaded[stop]))


def _cost(problem: WeekProblem, flows: Flows, budget: Budget) -> pulp.LpAffineExpression:
    @cache
    def saved(need: Need, product: str) -> float:
        return problem.shortage_cost(need) - problem.substitution_cost(need, product)

    terms = [(problem.tour_cost(tour), driven) for tour, driven in flows.driven.items()]
    for trip, made in flows.made.items():
        if trip.source != problem.centre or not problem.has_tours:
            terms.append((problem.trip_cost(trip), made))
    for (need, group, day), sent in flows.sent.items():
        budget.check()
        waiting = problem.holding_cost(need.site, group.product) * (need.day - day)
        lying = problem.lying_cost(Batch(problem.centre, *group), day)
        terms.append((waiting - saved(need, group.product) - lying, sent))
    for (need, batch), drawn in flows.drawn.items():
        terms.append((-saved(need, batch.product) - problem.lying_cost(batch, need.day), drawn))
    return weighted(terms) + price(problem, Plan()).objective
