"""The dispatch study's search methods. Each chooses routes, and then allocates units to them exactly."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from engine.formulations.dispatch.allocation import allocated, better
from engine.heuristics.chains import STEPS_A_BATCH, chain_count, cooling, share_out
from engine.heuristics.dispatch.decomposition import decompose
from engine.heuristics.dispatch.filler import Choice, Filler, choice_of
from engine.heuristics.dispatch.genetic import evolve
from engine.heuristics.dispatch.kernels.anneal import anneal
from engine.heuristics.dispatch.local import LocalSearch
from engine.heuristics.dispatch.pyvrp_routes import drops_of, may_all_fit, routed
from engine.heuristics.dispatch.rebuilding.search import compile_kernel
from engine.models.budget import Budget
from engine.models.dispatch.plan import Delivery, Plan
from engine.models.dispatch.problem import Shift
from engine.models.dispatch.reach import stock_bound
from engine.models.dispatch.rules import is_legal
from engine.models.dispatch.timeline import rank_of
from engine.models.outcome import Outcome

ALLOCATION_SHARE, ALLOCATION_SECONDS = 0.1, 1.5
# This much of the time limit is left for checking and pricing the plan.
REPORTING_SECONDS = 0.3
# Temperatures, as shares of what an average hospital's orders are worth.
HOT, WARM, COLD = 0.3, 0.13, 0.015
# For each run, the rank of the earlier result that it starts from, if any.
RUNS = (*[None] * 5, 0, 1, 0, 1, 0)
MENDING_SHARE, SHORTENING_SHARE = 0.15, 0.05
# While routes are shortened, the driving for an average stop counts as this share of its worth.
DRIVING_WORTH = 1e-4
# PyVRP proposes the routes of a shift with orders from this many hospitals.
LARGE_SHIFT_SITES = 15
# Its share of the budget if it knows the whole problem, all but the sharing of scarce stock, or less than that.
WHOLE_SHARE, ROUTES_SHARE, ROUGH_SHARE = 0.98, 0.4, 0.06
# It gives up on sending everything if this much of its share passes without such a plan.
FIRST_PLAN_SHARE = 0.25
_Chooser = Callable[[Filler, Budget, tuple[int, int], Choice], Plan]


def search(shift: Shift, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Plan a shift by simulated annealing, which PyVRP starts off on large shifts, with one chain on each core."""
    compile_kernel()
    return _solve(shift, budget, starts, _search_routes)


def decomposition(shift: Shift, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Plan a shift without pick-ups by Kurt's five-phase heuristic."""
    alone = replace(shift, settings=replace(shift.settings, pickups=False))
    return _solve(alone, budget, starts, partial(_published, decompose), chains=1)


def genetic(shift: Shift, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Plan a shift by Kurt's hybrid genetic algorithm."""
    return _solve(shift, budget, starts, partial(_published, evolve), chains=1)


def _published(
    method: Callable[[LocalSearch], Choice], filler: Filler, budget: Budget, seed: tuple[int, int], start: Choice
) -> Plan:
    return filler.plan(method(LocalSearch(filler, budget, seed, start)))


def _solve(
    shift: Shift, budget: Budget, starts: Sequence[Plan], choose: _Chooser, chains: int | None = None
) -> Outcome[Plan]:
    """Choose routes in each chain, load them exactly, and return the best plan.

    Methods that are mostly Python ask for one chain, since threads would only take turns.
    """
    best = shift.idle()
    for start in starts:
        best = better(shift, best, start)
    most_urgent, _ = stock_bound([shift])
    if budget.iterations is None:
        budget = replace(budget, deadline=budget.deadline - min(REPORTING_SECONDS, 0.05 * budget.seconds_left))

    def run(chain: int, part: Budget) -> Plan:
        filler = Filler(shift, seed := (part.seed, chain), short_of_time=chain % 2 == 1)
        if not filler.ways:
            return shift.idle()
        start = filler.possible(choice_of(shift, starts[0] if starts else shift.idle()))
        if part.iterations is None:
            kept_back = min(ALLOCATION_SECONDS, part.seconds_left * ALLOCATION_SHARE)
            searching = replace(part, deadline=part.deadline - kept_back)
        else:
            searching = part
        plan = better(shift, shift.idle(), choose(filler, searching, seed, start))
        return plan if part.spent or _sends_all(filler, plan) else allocated(shift, plan, most_urgent, part)

    found = share_out([partial(run, chain) for chain in range(chains or chain_count(budget))], budget)
    best = _without_idle_stops(shift, max([best, *found], key=partial(rank_of, shift)))
    budget.report(rank_of(shift, best).objective)
    return Outcome(best)


def _without_idle_stops(shift: Shift, plan: Plan) -> Plan:
    """Remove each new stop where nothing is handled, unless it is a needed reload or the route is quicker by it."""
    for van, stops in enumerate(plan.routes):
        first = len(shift.vans[van].past.stops)
        for at in reversed(range(first, len(stops))):
            is_used = any(d.van == van and at in (d.stop, d.irradiated_at) for d in plan.deliveries)
            if is_used or at >= len(plan.routes[van]):
                continue
            shorter = _without(plan, van, at)
            if (empty := _empty_trip(shift, shorter.routes[van])) is not None:
                shorter = _without(shorter, van, empty)
            if rank_of(shift, shorter) >= rank_of(shift, plan) and is_legal(shift, shorter):
                plan = shorter
    return plan


def _empty_trip(shift: Shift, stops: tuple[int, ...]) -> int | None:
    """Return the position of a reload that begins or ends a trip with no stops, if there is one."""
    ends = (shift.centre, *stops, shift.centre)
    return next(
        (at for at, site in enumerate(stops) if site == shift.centre and site in (ends[at], ends[at + 2])), None
    )


def _without(plan: Plan, van: int, at: int) -> Plan:
    def moved(position: int | None) -> int | None:
        return position - 1 if position is not None and position > at else position

    def renumbered(sent: Delivery) -> Delivery:
        return (
            sent._replace(stop=moved(sent.stop), irradiated_at=moved(sent.irradiated_at)) if sent.van == van else sent
        )

    routes = Choice(plan.routes).with_route(van, plan.routes[van][:at] + plan.routes[van][at + 1 :]).routes
    return Plan(routes, tuple(map(renumbered, plan.deliveries)))


def _search_routes(filler: Filler, budget: Budget, seed: tuple[int, int], start: Choice) -> Plan:
    """Take what PyVRP makes of a large shift, and anneal for the rest of the budget."""
    shift, proposed = filler.shift, _proposal(filler, budget, seed)
    given = [start] if proposed is None else [start, filler.possible(choice_of(shift, proposed))]
    legal = better(shift, shift.idle(), proposed or shift.idle())
    if proposed and _sends_all(filler, legal):
        # Only the driving can still gain, by the split deliveries and pick-ups that PyVRP does not know.
        found = _shorten(filler, budget.part(SHORTENING_SHARE) if budget.iterations else budget, given)
    else:
        found = _anneal_routes(filler, budget, given)
    return better(shift, legal, filler.plan(found))


def _proposal(filler: Filler, budget: Budget, seed: tuple[int, int]) -> Plan | None:
    """Return PyVRP's plan for a large shift. The more of the shift it knows, the longer it runs."""
    shift = filler.shift
    is_running = shift.fixed or any(van.past.stops or van.past.is_lost for van in shift.vans)
    if len(shift.own_orders) < LARGE_SHIFT_SITES or is_running or budget.spent:
        return None
    if not (drops := drops_of(shift, filler.ways)):
        return None
    knows_routes = all(
        way.mode == "van" and not shift.orders[way.order].irradiated and math.isinf(shift.max_transit(way.product))
        for way in filler.ways
    )
    knows_all = knows_routes and sum(drop.units for drop in drops) == _sendable_units(filler)
    share = WHOLE_SHARE if knows_all else ROUTES_SHARE if knows_routes else ROUGH_SHARE
    number = seed[0] * 1000 + seed[1]
    if may_all_fit(shift, drops):
        part = budget.part(share)
        if plan := routed(shift, drops, part, number, all_within=part.part(FIRST_PLAN_SHARE)):
            return plan
    return routed(shift, drops, budget.part(min(share, ROUTES_SHARE)), number, all_within=None)


def _sendable_units(filler: Filler) -> int:
    return sum(map(filler.shift.open_units, {way.order for way in filler.ways}))


def _sends_all(filler: Filler, plan: Plan) -> bool:
    """Return whether a plan sends every unit that could be sent, each in the way that is worth most."""
    shift, best = filler.shift, defaultdict[int, float](float)
    for way in filler.ways:
        best[way.order] = max(best[way.order], way.value)
    rank, past = rank_of(shift, plan), rank_of(shift, shift.idle())
    most = math.fsum(value * shift.open_units(order) for order, value in best.items())
    return rank.units - past.units >= _sendable_units(filler) and rank.objective - past.objective >= most - 1e-6


def _anneal_routes(filler: Filler, budget: Budget, given: list[Choice]) -> Choice:
    """Anneal several times from the start, then again from the best two results, and last shorten the best."""
    found, left = list(given), 1.0

    def part(share: float) -> Budget:
        nonlocal left
        left -= share
        return budget.part(share if budget.iterations else min(1, share / (left + share)))

    if any(stops for choice in given for stops in choice.routes):
        # Good routes that need only a small change would be lost in a hot run.
        found.append(_shorten(filler, part(MENDING_SHARE), found))
    run_share = (left - SHORTENING_SHARE) / len(RUNS)
    for rank in RUNS:
        leaders = sorted(set(found), key=lambda choice: (filler.rank(choice), choice.routes), reverse=True)
        origin, heat = (given[0], HOT) if rank is None else (leaders[min(rank, len(leaders) - 1)], WARM)
        found.append(_cool(filler, part(run_share), origin, heat, found))
        if budget.spent:
            break
    return _shorten(filler, part(SHORTENING_SHARE), found)


def _cool(filler: Filler, budget: Budget, start: Choice, hottest: float, earlier: list[Choice]) -> Choice:
    """Anneal on the value, with driving as a cost that stands for the units that its time could have carried."""
    worth, minutes = _scales(filler)
    # One batch comes whatever the budget, so that a solve that is stopped at once still has a plan.
    heats = itertools.chain([(STEPS_A_BATCH, hottest)], cooling(budget, hottest, COLD))
    return _run(filler, budget, start, earlier, ((n, heat * worth, heat * worth / minutes) for n, heat in heats))


def _shorten(filler: Filler, budget: Budget, found: list[Choice]) -> Choice:
    """Anneal on the driving from the best choice, taking any gain in value and almost no loss."""
    worth, minutes = _scales(filler)
    weight = DRIVING_WORTH * worth / minutes
    batches = ((n, heat * minutes * weight, weight) for n, heat in cooling(budget, HOT, COLD))
    return _run(filler, budget, max(found, key=filler.rank), found, batches)


def _scales(filler: Filler) -> tuple[float, float]:
    """Return about what one stop at an average hospital is worth, and how many minutes it takes."""
    shift, data = filler.shift, filler.data
    capacity, worths = max(van.capacity for van in shift.vans), []
    for site, orders in shift.own_orders.items():
        if units := sum(map(shift.open_units, orders)):
            value = sum(shift.orders[order].weight * shift.open_units(order) for order in orders)
            worths.append((value + data.fair_worth * data.site[site].fair_units) * min(1, capacity / units))
    worth = sum(worths) / max(1, len(worths))
    return worth or 1.0, data.minutes[shift.centre].clip(max=120).mean() / 2 + shift.stop_minutes.mean() or 1.0


def _run(
    filler: Filler, budget: Budget, start: Choice, earlier: list[Choice], batches: Iterable[tuple[int, float, float]]
) -> Choice:
    """Anneal in batches, each given as its steps, temperature and weight of a minute, and return the best choice."""
    trial, current, best = (filler.schedule(start) for _ in range(3))
    to_beat, past = max(map(filler.rank, earlier)), rank_of(filler.shift, filler.shift.idle()).objective
    for steps, temperature, minute_weight in batches:
        anneal(filler.data, trial, current, best, filler.work, steps, float(temperature), float(minute_weight))
        budget.report(past + max(to_beat, filler.rank(filler.choice(best))).objective)
    return filler.choice(best)
