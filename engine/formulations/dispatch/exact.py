"""The `exact` method for dispatch, which chooses routes and allocation in one model.

slot[van, position, site] is 1 if the van makes that stop there. A slot holds at most one site, and a van visits a
site at most MOST_VISITS times. A leg variable joins the sites of consecutive slots, and gives the driving time.
allocation.py adds the units and deadlines. The model is solved three times, each keeping what the last achieved:
for the most urgent units, then the highest value, then the least driving.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pulp

from engine.formulations import solver
from engine.formulations.dispatch.allocation import Allocation, Slots, better
from engine.formulations.model import Model, Term, weighted
from engine.models.budget import Budget
from engine.models.dispatch.plan import Plan
from engine.models.dispatch.problem import MOST_VISITS, Shift, Van
from engine.models.dispatch.reach import stock_bound
from engine.models.dispatch.timeline import rank_of
from engine.models.outcome import Outcome
from engine.models.siting import tolerant

MOST_LEGS = 12_000


def solve(shift: Shift, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Find the best plan for a shift, with upper bounds on its urgent units and its objective."""
    plan = starts[0] if starts else shift.idle()
    model, (most_urgent, bound) = Model(), stock_bound([shift])
    vans = [_free_slots(shift, model, van) for van in shift.vans]
    allocation = Allocation(shift, model, vans)

    def maximise(goal: pulp.LpAffineExpression, part: Budget) -> float:
        """Returns what no plan can exceed."""
        nonlocal plan
        model.setObjective(-goal)
        solved = solver.solve(model, part, gap=1e-7)
        if solved.objective is not None:
            plan = better(shift, plan, allocation.plan())
        return math.inf if solved.infeasible else -solved.bound

    if rank_of(shift, plan).urgent_units < most_urgent:
        most_urgent = math.floor(min(most_urgent, maximise(allocation.urgent, budget.part(0.4)) + 1e-4))
    model.require(allocation.urgent >= rank_of(shift, plan).urgent_units)
    if rank_of(shift, plan).objective < bound - 1e-7:
        bound = min(bound, maximise(allocation.value, budget.part(0.8)))
    model.require(allocation.value >= rank_of(shift, plan).objective - 1e-6)
    maximise(-pulp.lpSum(minutes for van in vans for minutes in van.driving), budget)
    return Outcome(plan, bound, first_rank_bound=most_urgent)


def is_small(shift: Shift) -> bool:
    """Return whether the model has few enough leg variables to be worth building."""
    return sum(_most_stops(shift, van) for van in shift.vans) * len(shift) ** 2 <= MOST_LEGS


def _most_stops(shift: Shift, van: Van) -> int:
    """As many as fit the van's hours, if each were reached by its shortest road."""
    minutes = shift.travel.minutes + np.diag(
        [0 if s in shift.irradiators and s in shift.own_orders else np.inf for s in range(len(shift))]
    )
    least = np.delete(minutes.min(axis=0) + shift.stop_minutes, shift.centre)
    total = np.sort(np.repeat(least[np.isfinite(least)], MOST_VISITS)).cumsum()
    return int((van.leaves + total <= tolerant(van.return_by)).sum())


def _free_slots(shift: Shift, model: Model, van: Van) -> Slots:
    """Slots fill from the first. Between two slots a leg flows from the one's site to the other's, or home."""
    centre, minutes = shift.centre, shift.travel.minutes
    sites = [site for site in range(len(shift)) if site != centre]
    slots = [model.binaries(sites) for _ in range(_most_stops(shift, van))]
    for site in sites:
        model.require(pulp.lpSum(slot[site] for slot in slots) <= MOST_VISITS)

    def may_follow(start: int, end: int, is_first: bool) -> bool:
        if start == end:
            # A second stop on the spot only helps to irradiate a site's own order.
            return start == centre or (start in shift.irradiators and start in shift.own_orders)
        return math.isfinite(minutes[start, end]) and (start != centre or is_first)

    home: dict[int, Term] = {centre: 1}
    places = [home, *({**slot, centre: 1 - pulp.lpSum(slot.values())} for slot in slots), home]
    driving: list[Term] = []
    for before, after in pairwise(places):
        legs = {(i, j): model.variable() for i in before for j in after if may_follow(i, j, not driving)}
        for side, place in enumerate((before, after)):
            for site, fills in place.items():
                model.require(pulp.lpSum(used for leg, used in legs.items() if leg[side] == site) == fills)
        driving.append(weighted((minutes[leg], used) for leg, used in legs.items()))
    return Slots(slots, driving, len(driving) * float(minutes.max(where=np.isfinite(minutes), initial=0)))
