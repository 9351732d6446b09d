"""Which method proves a study's plans, and keeping what has been proved."""

from dataclasses import replace
from importlib import import_module

from engine.studies.result import Result
from engine.studies.run import status_of


def proving_method(study: str) -> str | None:
    """`exact` where there is one, since an approximate model can never close the gap."""
    methods = import_module(f"engine.studies.{study}").METHODS
    proving: list[str] = [name for name, method in methods.items() if method.proves]
    return "exact" if "exact" in proving else next(iter(proving), None)


def with_best_bound(result: Result, *others: Result) -> Result:
    """A bound belongs to the inputs, not to a plan. So `others` must have the same inputs as `result`."""
    bounds = [each.bound for each in (result, *others) if each.bound is not None]
    if not bounds or not result.has_plan or result.objective is None:
        return result
    bound = min(max(bounds), result.objective)
    return replace(result, bound=bound, status=status_of(result.objective, bound))
