"""Kurt's (2018) five-phase heuristic, section 3.4.1, for shifts without pick-ups."""

from collections import defaultdict

import numpy as np
import pulp

from engine.formulations import solver
from engine.formulations.model import Model, value_of, weighted
from engine.heuristics.dispatch.filler import Choice
from engine.heuristics.dispatch.local import LocalSearch
from engine.models.budget import Budget
from engine.models.dispatch.problem import Shift

# Every van is eligible for a hospital that is nearer than this share of the average drive.
NEAR_RATIO = 0.4


def decompose(local: LocalSearch) -> Choice:
    """Build a first plan, then improve and perturb it until the budget ends, and return the best choice seen."""
    to_insertion = local.shift.settings.after_swap == "insertion"
    choice = _first_plan(local, _eligible_vans(local.shift))
    while not local.spent:
        local.improved(choice, swaps_lead_to_insertion=to_insertion)
        choice = local.perturbed(local.best)
    return local.best


def _eligible_vans(shift: Shift) -> dict[int, list[int]]:
    """Phase 1: each van gets a leading hospital, and the hospitals in about its direction from the centre."""
    sites = list(shift.own_orders)
    minutes = shift.travel.minutes.clip(1e-6, 1e6)
    out, between = minutes[shift.centre, sites], minutes[np.ix_(sites, sites)]
    angles = np.degrees(np.arccos(((out[:, None] ** 2 + out**2 - between**2) / (2 * np.outer(out, out))).clip(-1, 1)))
    leaders = [int(angles.max(axis=1).argmax())]
    while len(leaders) < len(shift.vans):
        leaders.append(int(angles[leaders].min(axis=0).argmax()))
    groups = (angles[leaders] <= 180 / (len(leaders) + 1)) | (angles[leaders] == angles[leaders].min(axis=0))
    groups |= out <= NEAR_RATIO * out.mean()
    farthest_first = np.argsort(-(groups * out).max(axis=1), kind="stable")
    longest_first = sorted(range(len(shift.vans)), key=lambda van: shift.vans[van].leaves - shift.vans[van].return_by)
    pairs = list(zip(longest_first, farthest_first, strict=True))
    return {site: [van for van, group in pairs if groups[group, number]] for number, site in enumerate(sites)}


def _first_plan(local: LocalSearch, eligible: dict[int, list[int]]) -> Choice:
    """Phase 2: each hospital goes to the van that the LP loads most for it; then the stops are put in order."""
    shift, loads = local.shift, _loads(local.shift, eligible, local.budget)
    choice = Choice(((),) * len(shift.vans))
    for site in sorted(eligible, key=lambda site: not any(shift.orders[o].urgent for o in shift.own_orders[site])):
        van = max(eligible[site], key=lambda van: (round(loads.get((site, van), 0)), -len(choice.routes[van])))
        if loads.get((site, van), 0) > 0:
            choice = local.with_stop(choice, van, site)
    return local.drivable(choice)


def _loads(shift: Shift, eligible: dict[int, list[int]], budget: Budget) -> dict[tuple[int, int], float]:
    """Solve the thesis's model M1, which shares out stock and van space without regard to routes or times."""
    model = Model()
    groups: dict[tuple[str, int | str, int], list[pulp.LpVariable]] = defaultdict(list)
    units = {
        (order, product, van): model.variable()
        for order, products in shift.choices.items()
        for product in products
        for van in eligible[shift.orders[order].site]
    }
    worth = {key: shift.orders[key[0]].weight * shift.worth_kept(*key[:2]) for key in units}
    for (order, product, van), variable in units.items():
        groups["order", order, shift.wanted[order]].append(variable)
        groups["product", product, shift.stock.get(product, 0)].append(variable)
        groups["van", van, shift.vans[van].capacity].append(variable)
    for (*_, most), variables in groups.items():
        model.require(pulp.lpSum(variables) <= most)
    model.setObjective(weighted((-worth[key], variable) for key, variable in units.items()))
    solver.solve(model, budget)
    loads: dict[tuple[int, int], float] = defaultdict(float)
    for (order, _, van), variable in units.items():
        loads[shift.orders[order].site, van] += value_of(variable)
    return loads
