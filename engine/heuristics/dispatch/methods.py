"""The dispatch study's search methods. Each chooses routes, and then allocates units to them exactly."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from engine.formulations.dispatch.allocation import allocated, better
from engine.heuristics.chains import STEPS_A_BATCH, chain_count, cooling, share_out
from engine.heuristics.dispatch.decomposition import decompose
from engine.heuristics.dispatch.filler import IMPOSSIBLE, Choice, Filler, choice_of
from engine.heuristics.dispatch.genetic import evolve
from engine.heuristics.dispatch.kernels.anneal import anneal
from engine.heuristics.dispatch.local import LocalSearch
from engine.models.budget import Budget
from engine.models.dispatch.plan import Delivery, Plan
from engine.models.dispatch.problem import Shift
from engine.models.dispatch.reach import stock_bound
from engine.models.dispatch.rules import is_legal
from engine.models.dispatch.timeline import rank_of
from engine.models.outcome import Outcome

ALLOCATION_SHARE, ALLOCATION_SECONDS = 0.1, 1.5
# Temperatures, as shares of what an average hospital's orders are worth.
HOT, WARM, COLD = 0.3, 0.13, 0.015
# Each run's share of the budget, and the rank of the earlier result that it starts from, if any.
RUNS = (*[(0.1, None)] * 5, (0.1, 0), (0.1, 1), (0.1, 0), (0.1, 1), (0.1, 0))
_Chooser = Callable[[Filler, Budget, tuple[int, int], Choice], Choice]


def search(shift: Shift, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Plan a shift by simulated annealing, with one chain on each core."""
    return _solve(shift, budget, starts, lambda filler, part, _, start: _anneal_routes(filler, part, start))


def decomposition(shift: Shift, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Plan a shift without pick-ups by Kurt's five-phase heuristic."""
    alone = replace(shift, settings=replace(shift.settings, pickups=False))
    return _solve(alone, budget, starts, lambda *given: decompose(LocalSearch(*given)), chains=1)


def genetic(shift: Shift, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Plan a shift by Kurt's hybrid genetic algorithm."""
    return _solve(shift, budget, starts, lambda *given: evolve(LocalSearch(*given)), chains=1)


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

    def run(chain: int, part: Budget) -> Plan:
        filler = Filler(shift, seed := (part.seed, chain), short_of_time=chain % 2 == 1)
        if not filler.ways:
            return shift.idle()
        given = [choice_of(shift, plan) for plan in starts]
        start = next((choice for choice in given if filler.rank(choice) != IMPOSSIBLE), Choice(shift.idle().routes))
        if part.iterations is None:
            kept_back = min(ALLOCATION_SECONDS, part.seconds_left * ALLOCATION_SHARE)
            searching = replace(part, deadline=part.deadline - kept_back)
        else:
            searching = part
        plan = better(shift, shift.idle(), filler.plan(choose(filler, searching, seed, start)))
        return allocated(shift, plan, most_urgent, part)

    found = share_out([partial(run, chain) for chain in range(chains or chain_count(budget))], budget)
    best = _without_idle_stops(shift, max([best, *found], key=partial(rank_of, shift)))
    budget.report(rank_of(shift, best).objective)
    return Outcome(best)


def _without_idle_stops(shift: Shift, plan: Plan) -> Plan:
    """Remove each stop where nothing is handled, unless the route is quicker by way of it."""
    for van, stops in enumerate(plan.routes):
        for at in reversed(range(len(stops))):
            if not any(d.van == van and at in (d.stop, d.irradiated_at) for d in plan.deliveries):
                shorter = _without(plan, van, at)
                if rank_of(shift, shorter) >= rank_of(shift, plan) and is_legal(shift, shorter):
                    plan = shorter
    return plan


def _without(plan: Plan, van: int, at: int) -> Plan:
    def moved(position: int | None) -> int | None:
        return position - 1 if position is not None and position > at else position

    def renumbered(sent: Delivery) -> Delivery:
        return (
            sent._replace(stop=moved(sent.stop), irradiated_at=moved(sent.irradiated_at)) if sent.van == van else sent
        )

    routes = Choice(plan.routes).with_route(van, plan.routes[van][:at] + plan.routes[van][at + 1 :]).routes
    return Plan(routes, tuple(map(renumbered, plan.deliveries)))


def _anneal_routes(filler: Filler, budget: Budget, start: Choice) -> Choice:
    """Anneal several times from the start, and then again from the best two results at a lower temperature."""
    found, left = [start], 1.0
    for share, rank in RUNS:
        leaders = sorted(set(found), key=lambda choice: (filler.rank(choice), choice.routes), reverse=True)
        origin, heat = (start, HOT) if rank is None else (leaders[min(rank, len(leaders) - 1)], WARM)
        found.append(
            _cool(filler, budget.part(share if budget.iterations else min(1, share / left)), origin, heat, found)
        )
        left -= share
    return max(found, key=filler.rank)


def _cool(filler: Filler, budget: Budget, start: Choice, hottest: float, earlier: list[Choice]) -> Choice:
    shift = filler.shift
    worth = sum(shift.orders[order].weight * units for order, units in shift.wanted.items())
    scale = worth / len(shift.own_orders) or 1.0
    stop_minutes = filler.data.minutes[shift.centre].clip(max=120).mean() / 2 + shift.stop_minutes.mean() or 1.0
    trial, current, best = (filler.schedule(start) for _ in range(3))
    to_beat = max(map(filler.rank, earlier))
    # One batch comes whatever the budget, so that a solve that is stopped at once still has a plan.
    for steps, heat in itertools.chain([(STEPS_A_BATCH, hottest)], cooling(budget, hottest, COLD)):
        anneal(filler.data, trial, current, best, filler.work, steps, heat * scale, heat * scale / stop_minutes)
        budget.report(max(to_beat, filler.rank(filler.choice(best))).objective)
    return filler.choice(best)
