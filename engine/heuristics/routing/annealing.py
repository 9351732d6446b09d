"""Özkök's (2013) simulated annealing, section 4.3.2, in its four phases."""

import math
import time
from collections.abc import Iterator

from engine.heuristics.routing.kernels.exchanges import anneal_inserts
from engine.heuristics.routing.multistart import WorkingPlan

# The paper starts at 250, where serving a hospital costs about 130, and cools by 0.95.
HOTTEST, COLDEST, COOLING = 2.0, 0.02, 0.95


def anneal(bench: WorkingPlan) -> None:
    banks = bench.fewest_banks()
    bench.open_only(banks)
    _locate(bench, banks)
    bench.changed[:] = True
    bench.polish()
    _improve_daily_routes(bench)
    bench.polish()


def _temperatures(bench: WorkingPlan) -> Iterator[float]:
    steps = math.ceil(math.log(COLDEST / HOTTEST, COOLING))
    return (bench.scale * HOTTEST * COOLING**step for step in range(steps) if not bench.spent)


def _locate(bench: WorkingPlan, banks: frozenset[int]) -> None:
    """Add-drop and swap moves. The odds of each rise when it succeeds and fall when it fails."""
    odds = {_add_or_drop: 1.0, _swap: 1.0}
    current, best = bench.save(), bench.save()
    score = best_score = bench.score
    for temperature in _temperatures(bench) if bench.candidates else ():
        # A level ends early on a large case, so that the plan has cooled before the time is up.
        level_ends = time.monotonic() + bench.budget.seconds_left / 50 if not bench.budget.iterations else math.inf
        for _ in range(max(1, len(bench.candidates) // 2)):
            move = _swap if bench.random.random() * sum(odds.values()) < odds[_swap] else _add_or_drop
            moved = move(bench, banks)
            bench.open_only(moved)
            if bench.score - score < -temperature * math.log(1 - bench.random.random()):
                banks, score = moved, bench.score
                bench.save(current)
                odds[move] *= 1.01
            else:
                bench.restore(current)
                odds[move] *= 0.95
            if score < best_score:
                best_score = score
                bench.save(best)
                odds[move] *= 1.05
            odds = {kind: max(0.1, share / sum(odds.values())) for kind, share in odds.items()}
            if bench.spent or time.monotonic() > level_ends:
                break
    bench.restore(best)


def _add_or_drop(bench: WorkingPlan, banks: frozenset[int]) -> frozenset[int]:
    return banks ^ {int(bench.random.choice(bench.candidates))}


def _swap(bench: WorkingPlan, banks: frozenset[int]) -> frozenset[int]:
    sides = sorted(banks - bench.always_open), [site for site in bench.candidates if site not in banks]
    return banks ^ {int(bench.random.choice(side)) for side in sides if side}


def _improve_daily_routes(bench: WorkingPlan) -> None:
    best, steps = bench.save(), 20 * len(bench.data.hospitals)
    for temperature in _temperatures(bench):
        anneal_inserts(bench.data, bench.state, bench.kept, best, bench.work, steps, temperature / 10)
    bench.restore(best)
