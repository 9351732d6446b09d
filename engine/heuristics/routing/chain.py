"""One annealing chain: its memory, its cooling, and the way between plans and kernel states."""

import itertools
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from engine.heuristics.chains import cooling
from engine.heuristics.routing.instance import Instance
from engine.heuristics.routing.kernels.anneal import anneal
from engine.heuristics.routing.kernels.edits import load
from engine.heuristics.routing.kernels.pricing import LEAST_EXCESS
from engine.heuristics.routing.kernels.state import NONE, RULES, CentreNode, Control, Place, State, Total, Work
from engine.jit.structs import copy_of, structs
from engine.models.budget import Budget
from engine.models.tours import Plan, Tour

RELOCATE_ODDS = 0.15
# At this many times the usual penalties, no saving pays for going over a limit.
PROHIBITIVE = 1e5


@dataclass(frozen=True)
class Candidate:
    """A plan that a chain has found, with the figures by which it is compared."""

    plan: Plan
    cost: float
    excess: float
    """Zero when the plan keeps every limit."""
    banks: int
    """How many count towards the limits on banks."""

    @cached_property
    def legs(self) -> frozenset[tuple[int, int]]:
        """The pairs of sites that a van or a truck drives between, in either direction."""
        return frozenset((min(leg), max(leg)) for tour in (*self.plan.vans, *self.plan.trucks) for leg in tour.legs)

    @property
    def rank(self) -> tuple[float, float]:
        """The sort key: less excess comes first, and then less cost."""
        return round(self.excess, 5), self.cost


class Chain:
    """One run of annealing, with its own random numbers and its best state so far."""

    def __init__(self, instance: Instance, start: Plan | None, seed: Any, scale: float) -> None:
        """`start` may be any plan: what the locks forbid is dropped, and what is missing is filled in."""
        self.instance = instance
        self.state, self.kept, self.before_trial, self.best = (empty_state(instance) for _ in range(4))
        self.work = _new_work(instance, seed, scale)
        load(instance.data, self.state, self.work, *_usable_part(instance, start or Plan(())))
        self.run(1, 0.0)
        if start and start.vans:
            # Closing a large bank is many steps' work, and seldom pays once the banks have been chosen.
            bank_size = len(instance.data.hospitals) / len(start.van_bases)
            self.work.control.relocate_odds *= min(1.0, 12 / bank_size)

    def run(self, steps: int, temperature: float) -> None:
        """Take some steps at one temperature."""
        anneal(self.instance.data, self.state, self.kept, self.before_trial, self.best, self.work, steps, temperature)

    def cool(self, budget: Budget, hottest: float, coldest: float, steps: int | None = None) -> Candidate:
        """Cool geometrically over the budget, or over `steps` if that is sooner. Temperatures are in scales."""
        reported = None
        for batch, temperature in cooling(budget, hottest, coldest, steps):
            self.run(batch, self.work.control.scale * temperature)
            cost = float(self.best.total[0].cost)
            if cost != reported and not excess_in(self.instance, self.best):
                reported = cost
            budget.report(reported)
        return candidate_in(self.instance, self.best)


def first_plan(instance: Instance, seed: int) -> Candidate:
    """A greedy plan, made before the scale of the costs is known."""
    used = instance.routes[[0, -1]]
    guess = (used.fixed_cost + used.rate * instance.data.limits.no_road / len(instance.data.site)).max()
    scale = max(guess, instance.data.site.fixed_cost.max(), 1.0)
    usual = candidate_in(instance, Chain(instance, None, seed, scale).best)
    if not usual.excess:
        return usual
    # A solve that is stopped at once never mends an overload, so try again without passing over any place by chance.
    limits = copy_of(instance.data.limits)
    limits.skip_odds = 0
    careful = replace(instance, data=instance.data._replace(limits=limits))
    strict = candidate_in(careful, Chain(careful, None, seed, scale * PROHIBITIVE).best)
    return usual if strict.excess else strict


def scale_of(instance: Instance, found: Candidate) -> float:
    """What serving one hospital costs. Temperatures and penalties are multiples of it."""
    return max((found.cost - instance.unavoidable) / len(instance.data.hospitals), 1e-6)


def empty_state(instance: Instance) -> State:
    """Make a state with no banks and no routes."""
    sites = len(instance.data.site)
    total, place = structs(1, Total), structs(sites, Place)
    total.truck_end = instance.data.limits.first_truck
    place["van"] = place["truck"] = place["centre"] = NONE
    # Rows are mostly never written, so the system never has to provide their memory.
    stops = np.zeros((len(instance.routes), sites + 3), np.uint16)
    return State(total, place, instance.routes.copy(), stops, np.zeros_like(instance.data.other_variance))


def excess_in(instance: Instance, state: State) -> float:
    """The amount by which a state exceeds its limits, which is 0 for a legal plan."""
    limits, total = instance.data.limits, state.total[0]
    banks = total.banks
    counts = (
        banks - limits.max_banks,
        limits.min_banks - banks,
        total.trucks + total.full_loads - limits.max_trucks,
        total.vans - limits.max_vans,
    )
    excess = float(total.excess.sum() + sum(count for count in counts if count > 0))
    return excess if excess > LEAST_EXCESS / 2 else 0.0


def rank_of(instance: Instance, state: State) -> tuple[float, float]:
    """A state's sort key, which is that of `Candidate.rank`."""
    return round(excess_in(instance, state), 5), float(state.total[0].cost)


def candidate_in(instance: Instance, state: State) -> Candidate:
    """Read a state back as a plan, in the case's numbering of the sites."""
    limits, sizes, order = instance.data.limits, state.route["size"], instance.order
    rows = {
        r: [order[site] for site in state.stops[r, : sizes[r] + 1].tolist()] for r in np.flatnonzero(sizes).tolist()
    }
    tours = {r: Tour(base, tuple(stops), r if r < limits.fleet else None) for r, (base, *stops) in rows.items()}
    banks = np.flatnonzero(state.place["open"]).tolist()
    centres, remote = instance.data.centres.tolist(), instance.data.site.by_freight
    plan = Plan(
        banks=tuple(order[bank] for bank in banks if bank not in centres or state.place["vans"][bank]),
        vans=tuple(tour for r, tour in tours.items() if r < limits.first_truck),
        trucks=tuple(tour for r, tour in tours.items() if r >= limits.first_truck),
        freight=tuple(Tour(order[state.place["centre"][bank]], (order[bank],)) for bank in banks if remote[bank]),
    )
    return Candidate(
        plan.tidied(), float(state.total[0].cost), excess_in(instance, state), int(state.total["banks"][0])
    )


def _new_work(instance: Instance, seed: Any, scale: float) -> Work:
    sites, routes = len(instance.data.site), len(instance.routes)
    control = structs(1, Control)[0]
    control.random = np.random.default_rng(seed).integers(2**63)
    control.step, control.scale, control.trial_temperature = 1, scale, scale
    control.weight[:] = scale * 10
    control.weight[RULES] = scale * 1000
    control.trucks_only, control.banks_fixed = instance.trucks_only, instance.banks_fixed
    control.relocate_odds = RELOCATE_ODDS
    control.origin = next(iter(instance.data.centres), 0)

    def integers(count: int) -> Any:
        return np.zeros(count, np.int64)

    # One step can send a site to wait more than once, as when a bank closes and its successor bars some stops.
    waiting = 4 * sites + 64
    return Work(
        control=control,
        journal=integers(sites + routes),
        journalled_at=integers(sites + routes),
        visited_at=integers(routes),
        near_routes=integers(routes),
        waiting_hospitals=integers(waiting),
        waiting_banks=integers(waiting),
        detached=integers(sites),
        sort_keys=np.zeros(waiting),
        centre=structs(len(instance.data.centres), CentreNode),
        transfers=np.zeros_like(instance.data.transfer_cost),
    )


def _usable_part(instance: Instance, plan: Plan) -> tuple[Any, Any]:
    """The banks and visits of a plan that this instance's locks and reach allow, as `load` takes them."""
    data = instance.data
    plan = _renumbered(plan, instance.number.tolist())
    may_open = data.site.may_run_vans | data.may_serve.diagonal()
    banks = {bank for bank in plan.banks if may_open[bank]} | set(np.flatnonzero(data.site.must_open).tolist())
    visits: list[tuple[int, int, int]] = []
    placed = set(banks)
    own_slots, other_slots = set(range(data.limits.fleet)), itertools.count(data.limits.fleet)
    for tour in plan.vans[: len(data.hospitals)]:
        r = tour.vehicle if tour.vehicle is not None and tour.vehicle in own_slots else next(other_slots)
        own_slots.discard(r)
        for stop in tour.stops if tour.base in banks else ():
            if stop not in placed and data.may_serve[stop, tour.base]:
                placed.add(stop)
                visits.append((r, tour.base, stop))
    waiting = {bank for bank in banks if data.site.needs_supply[bank]}
    trucks = enumerate(plan.trucks[: len(data.site)], data.limits.first_truck)
    for r, tour in (*trucks, *((NONE, trip) for trip in plan.freight)):
        for stop in tour.stops:
            if stop in waiting and tour.base in data.near_centres[stop] and data.site.by_freight[stop] == (r == NONE):
                waiting.remove(stop)
                visits.append((r, tour.base, stop))
    return np.array(sorted(banks), dtype=np.int64), np.array(visits, dtype=np.int64).reshape(-1, 3)


def _renumbered(plan: Plan, number: list[int]) -> Plan:
    def tours(fleet: tuple[Tour, ...]) -> tuple[Tour, ...]:
        return tuple(replace(t, base=number[t.base], stops=tuple(number[stop] for stop in t.stops)) for t in fleet)

    return Plan(tuple(number[bank] for bank in plan.banks), tours(plan.vans), tours(plan.trucks), tours(plan.freight))
