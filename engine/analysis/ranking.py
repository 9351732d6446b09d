"""Which of two plans is better, and what has been proved about the best one."""

import math
from dataclasses import replace

from engine.studies.registry import study_named
from engine.studies.result import Result
from engine.studies.run import status_of


def maximises(study: str) -> bool:
    """Whether a higher objective is better in a study."""
    return study_named(study).sense == "max"


def figure(result: Result, name: str) -> float:
    return (result.proposal.figures.get(name) if result.proposal else None) or 0


def urgent_sent(result: Result) -> float:
    """What ranks above the objective. It is 0 in a study that has no such rank."""
    return figure(result, "urgent_sent")


def total_of(result: Result) -> float:
    """What a planner compares: all costs, which in coverage are more than the objective; or else the score."""
    return math.fsum(result.costs.values()) if result.costs else result.objective or 0


def rank(result: Result) -> tuple[float, ...]:
    """The better plan sorts first."""
    objective = result.objective or 0
    if not maximises(result.study):
        return round(objective, 7), total_of(result)
    return -urgent_sent(result), -round(objective, 7), figure(result, "driving_minutes")


def proving_method(study: str) -> str | None:
    """`exact` where there is one, since an approximate model can never close the gap."""
    methods = study_named(study).methods
    proving = [name for name, method in methods.items() if method.proves]
    return "exact" if "exact" in proving else next(iter(proving), None)


def with_best_bound(result: Result, *others: Result) -> Result:
    """A bound belongs to the inputs, not to a plan. So `others` must have the same inputs as `result`."""
    if maximises(result.study):
        return _with_lowest_ceiling(result, others)
    bounds = [each.bound for each in (result, *others) if each.bound is not None]
    if not bounds or not result.has_plan or result.objective is None:
        return result
    bound = min(max(bounds), result.objective)
    return replace(result, bound=bound, status=status_of(result.objective, bound))


def _with_lowest_ceiling(result: Result, others: tuple[Result, ...]) -> Result:
    """A ceiling on the score holds only for plans with at least as many urgent units as the one it came with."""
    peers = [each for each in (result, *others) if urgent_sent(each) <= urgent_sent(result)]
    bounds = [each.bound for each in peers if each.bound is not None]
    if not bounds or not result.has_plan or result.objective is None:
        return result
    bound = max(min(bounds), result.objective)
    sends_all = urgent_sent(result) >= figure(result, "urgent_ordered")
    is_first_rank_proved = sends_all or any(each.status == "optimal" for each in peers)
    return replace(
        result, bound=bound, status=status_of(result.objective, bound) if is_first_rank_proved else "feasible"
    )
