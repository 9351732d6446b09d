"""A study's methods side by side on one case."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from engine.analysis.ranking import rank, with_best_bound
from engine.case.case import Case
from engine.models.budget import Progress, Watch, step_of
from engine.studies.result import Result
from engine.studies.solving import solve, warm_up


@dataclass(frozen=True)
class Comparison:
    """The results of the runs that finished, and the number of runs that were planned."""

    results: tuple[Result, ...]
    planned: int

    @property
    def by_method(self) -> dict[str, list[Result]]:
        groups: dict[str, list[Result]] = {}
        for result in self.results:
            groups.setdefault(result.method, []).append(result)
        return groups

    @property
    def best(self) -> Result | None:
        """The best plan, with the strongest bound that any run proved."""
        plans = [result for result in self.results if result.has_plan]
        return with_best_bound(min(plans, key=rank), *plans) if plans else None


def compare(
    study: str,
    case: Case,
    methods: Sequence[str],
    seeds: Sequence[int],
    time_limit: float,
    *,
    solver: str | None = None,
    watch: Watch | None = None,
) -> Comparison:
    """Solve afresh with every method and seed, for the same time each. A stop keeps the runs that have finished."""
    watch = watch or Watch()
    # A compile cannot be stopped. Later on, a worker killed during one would take the finished runs with it.
    for method in methods:
        if not watch.cancel.is_set():
            watch.on_progress(Progress(f"Preparing {method}"))
            warm_up(study, method)
    # The runs go seed by seed, so that an early stop still has something of each method.
    runs = list(product(seeds, methods))
    results = []
    for step, (seed, method) in enumerate(runs):
        part = step_of(watch, step, len(runs), f"Run {step + 1} of {len(runs)}: {method}")
        result = solve(study, case, method=method, solver=solver, time_limit=time_limit, seed=seed, watch=part)
        if watch.cancel.is_set():
            break  # A run cut short would count unfairly against its method.
        results.append(result)
    return Comparison(tuple(results), len(runs))


def seconds_to_best(result: Result) -> float:
    """Return how many seconds a run took to find its final plan."""
    return result.history[-1][0] if result.history else result.seconds
