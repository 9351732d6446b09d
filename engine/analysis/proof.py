"""Which method proves a study's plans, and keeping what has been proved."""

from dataclasses import replace
from importlib import import_module

from engine.analysis.ranking import figure, maximises, urgent_sent
from engine.studies.result import Result
from engine.studies.run import status_of


def proving_method(study: str) -> str | None:
    """`exact` where there is one, since an approximate model can never close the gap."""
    methods = import_module(f"engine.studies.{study}").METHODS
    proving: list[str] = [name for name, method in methods.items() if method.proves]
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
