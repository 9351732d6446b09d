"""Stage 2 for one small group, as a two-index routing model.

x(i, j) is 1 when a van drives from i to j, and 0 is the base.

    minimise  van_cost · Σ x(0, j) + km_cost · Σ km(i, j) · x(i, j)

Each hospital is entered and left once. One flow for each compartment, and one for the minutes, grows along a tour
and stays within its limit. Cuts, added as they are broken, send into each set S of hospitals at least
max(1, ⌈load(S) / compartment⌉) vans.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import permutations

import numpy as np
import pulp

from engine.formulations.model import Model, value_of
from engine.formulations.solver import integer_rounds, linear_rounds
from engine.formulations.tours import LEAST_VIOLATION, Arcs, violated_cut_sets
from engine.models.budget import Budget
from engine.models.coverage.group import Group, Tours
from engine.models.outcome import Outcome
from engine.models.siting import tolerant
from engine.models.tours import Tour

MOST_HOSPITALS = 40


def solve(group: Group, budget: Budget, starts: Sequence[Tours]) -> Outcome[Tours]:
    """Find the cheapest tours of a group and a lower bound. A group that is too large keeps its best start."""
    best = min([*starts, group.inherited(())], key=group.cost)
    if len(group.places) < 2:
        return Outcome(best, group.cost(best))
    if len(group.places) > MOST_HOSPITALS or budget.spent:
        return Outcome(best)
    arcs = _arcs(group)

    def cuts(budget: Budget) -> Iterator[pulp.LpConstraint]:
        return _cuts(group, arcs, budget)

    def start() -> dict[pulp.LpVariable, float]:
        return {arcs.used[leg]: 1 for stops in best for leg in Tour(0, stops).legs if leg in arcs.used}

    bound = linear_rounds(arcs.model, cuts, budget.part(0.5))
    for solved in integer_rounds(arcs.model, cuts, budget, start):
        if solved.objective is not None:
            best = min(best, tuple(tour.stops for tour in arcs.tours({0})), key=group.cost)
        bound = max(bound, solved.bound)
    # A bound above legal tours can only be a solver's slip.
    is_sound = -math.inf < bound <= group.cost(best) * (1 + 1e-6) + 1e-6
    return Outcome(best, min(bound, group.cost(best)) if is_sound else None)


def _arcs(group: Group) -> Arcs:
    model = Model()
    arcs = Arcs(model, (arc for arc in permutations(range(len(group.sites)), 2) if _may_drive(group, *arc)))
    for place in group.places:
        arcs.visit(place, 1)
    for loads, room in zip(group.loads.T.tolist(), group.room.tolist(), strict=True):
        arcs.limit_total(room, {place: loads[place] for place in group.places})
    if math.isfinite(group.shift):
        arcs.limit_total(group.shift, dict.fromkeys(group.places, 0), lambda arc: float(group.minutes[arc]))
    vans = arcs.entering(group.places)
    model.require(vans >= _fewest_vans(group, group.places))
    model.setObjective(group.van_cost * vans + group.km_cost * arcs.length(group.km))
    return arcs


def _may_drive(group: Group, start: int, end: int) -> bool:
    minutes = group.minutes[start, end]
    together = (group.loads[start] + group.loads[end] <= tolerant(group.room)).all()
    return bool(together and math.isfinite(minutes) and minutes <= tolerant(group.shift))


def _fewest_vans(group: Group, places: Collection[int]) -> int:
    return int(np.ceil(group.loads[list(places)].sum(axis=0) / tolerant(group.room)).max(initial=1))


def _cuts(group: Group, arcs: Arcs, budget: Budget) -> Iterator[pulp.LpConstraint]:
    flows, size = arcs.values(), len(group.sites)
    starved = violated_cut_sets(size, flows, {0: size}, dict.fromkeys(group.places, 1), budget)
    for places in dict.fromkeys([*(places for _, places in starved), *_crowded_sets(group, flows)]):
        entering, needed = arcs.entering(places), _fewest_vans(group, places)
        if value_of(entering) < needed - LEAST_VIOLATION:
            yield entering >= needed


def _crowded_sets(group: Group, flows: dict[tuple[int, int], float]) -> Iterator[frozenset[int]]:
    """From each hospital, grow a set by its closest tie until too few vans enter it."""
    ties = np.zeros_like(group.km)
    for arc, flow in flows.items():
        ties[arc] = flow
    ties += ties.T
    for first in group.places:
        members, entering = [first], 1.0
        while outside := [place for place in group.places if place not in members]:
            pull = ties[members].sum(axis=0)
            members.append(max(outside, key=pull.__getitem__))
            entering += 1 - pull[members[-1]]
            if entering < _fewest_vans(group, members) - LEAST_VIOLATION:
                yield frozenset(members)
                break
