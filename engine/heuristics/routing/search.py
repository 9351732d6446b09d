"""The `search` method: many short chains look for good sets of banks, and the best few are annealed at length."""

from collections.abc import Sequence
from functools import partial

from engine.heuristics.parallel import chain_count, share_out
from engine.heuristics.routing.chain import Chain, Found, found_in
from engine.heuristics.routing.instance import Instance
from engine.models.budget import Budget
from engine.models.tours import Plan

HOT, WARM, COLD = 0.3, 0.1, 0.003


def search(instance: Instance, budget: Budget, starts: Sequence[Plan] = ()) -> Found:
    first = found_in(instance, Chain(instance, None, budget.seed, 1e3).best)
    scale = max((first.cost - instance.unavoidable) / len(instance.data.hospitals), 1e-6)

    def run(start: Plan | None, seed: tuple[int, ...], hottest: float, part: Budget) -> Found:
        return Chain(instance, start, (budget.seed, *seed), scale).cool(part, hottest, COLD)

    width = chain_count(budget)
    origins = [*starts, *[None] * width][:width]
    found = share_out(
        [partial(run, plan, (0, n), WARM if plan else HOT) for n, plan in enumerate(origins)], budget
    )
    return min([first, *found], key=lambda f: f.rank)
