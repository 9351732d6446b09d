"""The dispatch searches as methods. Each chooses routes on every core, and all end in the exact allocation."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from engine.formulations.dispatch.allocation import allocated, better
from engine.heuristics.dispatch import search as annealing
from engine.heuristics.dispatch.decomposition import decompose
from engine.heuristics.dispatch.filler import IMPOSSIBLE, Choice, Filler, choice_of
from engine.heuristics.dispatch.genetic import evolve
from engine.heuristics.dispatch.local import LocalSearch
from engine.heuristics.parallel import chain_count, share_out
from engine.models.budget import Budget
from engine.models.dispatch.plan import Delivery, Plan
from engine.models.dispatch.problem import Shift
from engine.models.dispatch.reach import stock_bound
from engine.models.dispatch.rules import is_legal
from engine.models.dispatch.timeline import rank_of
from engine.models.outcome import Outcome

ALLOCATION_SHARE, ALLOCATION_SECONDS = 0.1, 1.5
Chooser = Callable[[Filler, Budget, tuple[int, int], Choice], Choice]


def search(shift: Shift, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    return _solve(shift, budget, starts, lambda filler, part, _, start: annealing.search(filler, part, start))


def decomposition(shift: Shift, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    alone = replace(shift, settings=replace(shift.settings, pickups=False))
    return _solve(alone, budget, starts, lambda *given: decompose(LocalSearch(*given)), chains=1)


def genetic(shift: Shift, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    return _solve(shift, budget, starts, lambda *given: evolve(LocalSearch(*given)), chains=1)


def _solve(
    shift: Shift, budget: Budget, starts: Sequence[Plan], choose: Chooser, chains: int | None = None
) -> Outcome[Plan]:
    """Methods that are mostly Python run one chain, since threads would only take turns."""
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
    """A stop where nothing is handled goes, unless it is the quicker way round."""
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
