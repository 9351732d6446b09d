"""Özkök's (2013) simulated annealing, section 4.3.2, in its four phases."""

import math
import time
from collections.abc import Iterator

from engine.heuristics.routing.kernels.exchanges import anneal_inserts
from engine.heuristics.routing.multistart import WorkingPlan

# The paper starts at 250, where serving a hospital costs about 130, and cools by 0.95.
HOTTEST, COLDEST, COOLING = 2.0, 0.02, 0.95


def anneal(working: WorkingPlan) -> None:
    """Run the four phases once, from a random set of banks."""
    banks = working.fewest_banks()
    working.open_only(banks)
    _locate(working, banks)
    working.changed[:] = True
    working.polish()
    _improve_daily_routes(working)
    working.polish()


def _temperatures(working: WorkingPlan) -> Iterator[float]:
    steps = math.ceil(math.log(COLDEST / HOTTEST, COOLING))
    return (working.scale * HOTTEST * COOLING**step for step in range(steps) if not working.spent)


def _locate(working: WorkingPlan, banks: frozenset[int]) -> None:
    """Add-drop and swap moves. The odds of each rise when it succeeds and fall when it fails."""
    odds = {_add_or_drop: 1.0, _swap: 1.0}
    current, best = working.save(), working.save()
    score = best_score = working.score
    for temperature in _temperatures(working) if working.candidates else ():
        # A level ends early on a large case, so that the plan has cooled before the time is up.
        level_ends = time.monotonic() + working.budget.seconds_left / 50 if not working.budget.iterations else math.inf
        for _ in range(max(1, len(working.candidates) // 2)):
            move = _swap if working.random.random() * sum(odds.values()) < odds[_swap] else _add_or_drop
            moved = move(working, banks)
            working.open_only(moved)
            if working.score - score < -temperature * math.log(1 - working.random.random()):
                banks, score = moved, working.score
                working.save(current)
                odds[move] *= 1.01
            else:
                working.restore(current)
                odds[move] *= 0.95
            if score < best_score:
                best_score = score
                working.save(best)
                odds[move] *= 1.05
            odds = {kind: max(0.1, share / sum(odds.values())) for kind, share in odds.items()}
            if working.spent or time.monotonic() > level_ends:
                break
    working.restore(best)


def _add_or_drop(working: WorkingPlan, banks: frozenset[int]) -> frozenset[int]:
    return banks ^ {int(working.random.choice(working.candidates))}


def _swap(working: WorkingPlan, banks: frozenset[int]) -> frozenset[int]:
    sides = sorted(banks - working.always_open), [site for site in working.candidates if site not in banks]
    return banks ^ {int(working.random.choice(side)) for side in sides if side}


def _improve_daily_routes(working: WorkingPlan) -> None:
    best, steps = working.save(), 20 * len(working.data.hospitals)
    for temperature in _temperatures(working):
        anneal_inserts(working.data, working.state, working.kept, best, working.work, steps, temperature / 10)
    working.restore(best)
