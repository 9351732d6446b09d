"""Which of two plans is better, and what has been proved about the best one."""

import math
from dataclasses import replace

from engine.studies.registry import study_named
from engine.studies.result import Result
from engine.studies.run import status_of


def maximises(study: str) -> bool:
    """Return whether a higher objective is better in a study."""
    return study_named(study).sense == "max"


def figure(result: Result, name: str) -> float:
    """Return one of a plan's figures by name, or 0 if the result lacks it."""
    return (result.proposal.figures.get(name) if result.proposal else None) or 0


def urgent_sent(result: Result) -> float:
    """Return the urgent units sent, which rank above the objective. It is 0 in a study without urgent orders."""
    return figure(result, "urgent_sent")


def total_of(result: Result) -> float:
    """Return the sum of a plan's costs, which in coverage exceeds the objective, or its score if it has no costs."""
    return math.fsum(result.costs.values()) if result.costs else result.objective or 0


def rank(result: Result) -> tuple[float, ...]:
    """Return a sort key that puts the better plan first."""
    objective = result.objective or 0
    if not maximises(result.study):
        return round(objective, 7), total_of(result)
    driving = round(figure(result, "driving_minutes"), 7)
    return -urgent_sent(result), -figure(result, "fair_units"), -round(objective, 7), driving, -figure(result, "sent")


def proving_method(study: str) -> str | None:
    """Return a method that proves a bound, preferring `exact`, since an approximate model cannot close the gap."""
    methods = study_named(study).methods
    proving = [name for name, method in methods.items() if method.proves]
    return "exact" if "exact" in proving else next(iter(proving), None)


def with_best_bound(result: Result, *others: Result) -> Result:
    """Return the result with the strongest bound that it or `others` proved. All must have the same inputs."""
    if maximises(result.study):
        return _with_lowest_upper_bound(result, others)
    bounds = [each.bound for each in (result, *others) if each.bound is not None]
    if not bounds or not result.has_plan or result.objective is None:
        return result
    bound = min(max(bounds), result.objective)
    return replace(result, bound=bound, status=status_of(result.objective, bound))


def _with_lowest_upper_bound(result: Result, others: tuple[Result, ...]) -> Result:
    """Apply the lowest upper bound. One holds only for plans with at least its own urgent and fair units."""
    peers = [each for each in (result, *others) if rank(each)[:2] >= rank(result)[:2]]
    bounds = [each.bound for each in peers if each.bound is not None]
    if not bounds or not result.has_plan or result.objective is None:
        return result
    bound = max(min(bounds), result.objective)
    sends_all = urgent_sent(result) >= figure(result, "urgent_ordered")
    sends_all &= figure(result, "fair_units") >= figure(result, "fair_wanted")
    is_first_rank_proved = sends_all or any(each.status == "optimal" for each in peers)
    return replace(
        result, bound=bound, status=status_of(result.objective, bound) if is_first_rank_proved else "feasible"
    )
