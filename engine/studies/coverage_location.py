"""Stage 1 of the coverage study, and what would work when the budget is too small."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from engine.case.diagnostics import Diagnostic, error
from engine.case.words import amount, rounded_up
from engine.formulations.coverage.location import cheapest, least_setup
from engine.heuristics.coverage.lagrangian import rising_bounds
from engine.heuristics.coverage.location import covering, greedy_banks, improved
from engine.models.budget import Budget
from engine.models.coverage.location import Banks, affordable, location_cost, setup_total, simple_bound, useful_pairs
from engine.models.coverage.problem import CoverageProblem
from engine.models.outcome import Outcome
from engine.models.siting import Numbers

# With more pairs of hospital and site than this, the model may not end in time, and searches come first.
FEW_PAIRS = 10_000


def locate(problem: CoverageProblem, budget: Budget, earlier: Banks) -> Outcome[Banks]:
    """Choose the distribution centres by the model, or by the searches where time runs out."""
    cost_of = partial(location_cost, problem)
    starts = greedy_banks(problem), earlier
    best = min((improved(problem, banks, budget.part(0.3)) for banks in starts), key=cost_of)
    bound = simple_bound(problem)
    if useful_pairs(problem).sum() > FEW_PAIRS and math.isfinite(cost_of(best)):
        best, bound = _by_prices(problem, budget, best, bound)
    outcome = cheapest(problem, budget)
    best = min(outcome.plan or (), best, key=cost_of)
    if math.isinf(cost := cost_of(best)):
        return Outcome(impossible=outcome.impossible)
    budget.report(cost)
    return Outcome(tuple(sorted(best)), max(outcome.bound or 0, bound))


def _by_prices(problem: CoverageProblem, budget: Budget, best: Banks, bound: float) -> tuple[Banks, float]:
    """The bound comes first. The sites that pay at its latest prices are then the best starts for the search."""
    cost = location_cost(problem, best)
    rounds = list(rising_bounds(problem, cost, budget.part(0.6)))
    for paying in dict.fromkeys(banks for _, banks in reversed(rounds)):
        budget.report(cost)
        if budget.spent:
            break
        found = improved(problem, tuple(covering(problem, paying, problem.opening_cost)), budget)
        if (found_cost := location_cost(problem, found)) < cost:
            best, cost = found, found_cost
    return best, max(bound, rounds[-1][0])


def budget_advice(problem: CoverageProblem, budget: Budget) -> Iterator[Diagnostic]:
    """Alternatives, each of which gives a plan on its own."""
    settings = problem.settings
    if settings.budget is None:
        return
    least = least_setup(problem, budget.part(0.4))
    banks = least.plan or greedy_banks(problem)
    if not affordable(problem, banks):
        needed = setup_total(problem, banks)
        claim = "costs at least" if (least.bound or 0) >= needed * (1 - 1e-6) else "can be done for"
        message = f"Setting up distribution centres within reach of every hospital {claim} {amount(needed)}."
        change = f"Raise budget from {amount(settings.budget)} to {amount(rounded_up(needed))}."
        yield error(f"{message} {change}", "settings", column="budget")
    yield from _reach_advice(problem, budget)


def _reach_advice(problem: CoverageProblem, budget: Budget) -> Iterator[Diagnostic]:
    travel = problem.travel
    needs = {
        "max_reach_km": travel.km.T,
        "max_reach_minutes": travel.minutes.T,
        "max_route_minutes": problem.visit_minutes,
    }
    for setting, need in needs.items():
        now = getattr(problem.settings, setting)
        if now is not None and (value := _least_limit(problem, setting, need[problem.links & (need > now)], budget)):
            message = f"Or keep the budget, and raise {setting} from {amount(now)} to {amount(value)}."
            yield error(message, "settings", column=setting)


def _least_limit(problem: CoverageProblem, setting: str, needs: Numbers, budget: Budget) -> float | None:
    """By halving. Only a value at which an affordable set was found is ever returned."""
    values = sorted({rounded_up(need) for need in np.unique(needs).tolist()})
    low, high = -1, len(values)
    while high - low > 1 and not budget.spent:
        middle = (low + high) // 2
        trial = problem.with_limits(**{setting: values[middle]})
        works = affordable(trial, greedy_banks(trial))
        if not works and (banks := least_setup(trial, budget.part(0.5)).plan):
            works = affordable(trial, banks)
        low, high = (low, middle) if works else (middle, high)
    return values[high] if high < len(values) else None
