"""Our own search for a shift: several coolings from the start, then reheats of the best two."""

import itertools

from engine.heuristics.cooling import STEPS_A_BATCH, cooling
from engine.heuristics.dispatch.filler import Choice, Filler
from engine.heuristics.dispatch.kernels.anneal import anneal
from engine.models.budget import Budget

# Temperatures, as shares of what an average hospital's orders are worth.
HOT, WARM, COLD = 0.3, 0.13, 0.015
# Each run's share of the budget, and the rank of the earlier result that it starts from, if any.
RUNS = (*[(0.1, None)] * 5, (0.1, 0), (0.1, 1), (0.1, 0), (0.1, 1), (0.1, 0))


def search(filler: Filler, budget: Budget, start: Choice) -> Choice:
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
    trial, kept, best = (filler.schedule(start) for _ in range(3))
    to_beat = max(map(filler.rank, earlier))
    # One batch comes whatever the budget, so that a solve that is stopped at once still has a plan.
    for steps, heat in itertools.chain([(STEPS_A_BATCH, hottest)], cooling(budget, hottest, COLD)):
        anneal(filler.data, trial, kept, best, filler.work, steps, heat * scale, heat * scale / stop_minutes)
        budget.report(max(to_beat, filler.rank(filler.choice(best))).objective)
    return filler.choice(best)
