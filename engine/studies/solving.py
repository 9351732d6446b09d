"""The way in to every study."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from numbers import Integral

from engine.case.case import Case
from engine.case.diagnostics import CaseError, error
from engine.models.budget import Budget, Progress, Watch
from engine.models.garbage import without_collecting
from engine.studies.preparing import case_for
from engine.studies.registry import study_named
from engine.studies.result import Result
from engine.studies.run import Run

SOLVERS = ("cbc", "highs")


def methods_of(study: str) -> Mapping[str, str]:
    """Map each of a study's methods to a line of help, with the default first."""
    methods = {name: method.help for name, method in study_named(study).methods.items()}
    return {"auto": "Picks or combines the methods that suit the case.", **methods}


def warm_up(study: str, method: str = "auto") -> None:
    """Compile what a method needs, or load it from the cache."""
    _warm_up(study, study_named(study).default_method if method == "auto" else method)


@cache
def _warm_up(study: str, method: str) -> None:
    with without_collecting():
        study_named(study).warm_up(method)


def solve(
    study: str,
    case: Case,
    *,
    method: str = "auto",
    solver: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    start: Result | None = None,
    watch: Watch | None = None,
) -> Result:
    """Solve a study. Raises CaseError for input that it cannot use; a case with no plan is a Result.

    `time_limit` is in seconds; with neither it nor `iterations`, the time suits the size of the case. The same
    case, `seed` and `iterations` give the same plan. The plan is never worse than `start`, if that is legal.
    """
    declared, watch = study_named(study), watch or Watch()
    check_options(study, method, solver, time_limit, iterations, seed)
    if start and start.study != study:
        raise CaseError([error(f"The plan to start from is of the study {start.study}. Give a {study} plan.")])
    case = case_for(study, case)
    watch.on_progress(Progress("Preparing the search"))
    warm_up(study, method)
    if time_limit is None:
        time_limit = declared.default_seconds(case) if iterations is None else math.inf
    budget = Budget(
        deadline=time.monotonic() + time_limit,
        iterations=iterations,
        seed=seed,
        solver=solver,
        cancel=watch.cancel,
    )
    run = Run(declared.default_method if method == "auto" else method, budget, watch, declared.sense)
    result = declared.solve(case, run, start)
    return replace(result, seed=seed, seconds=run.seconds, history=tuple(run.history))


def reprice(result: Result, case: Case) -> Result:
    """Price the same plan under a changed case. Nothing is searched, so this takes milliseconds."""
    if result.proposal is None:
        return result
    today = result.today.lists if result.today else None
    priced = study_named(result.study).price(case_for(result.study, case), result.lists, today, strict=False)
    return replace(priced, method=result.method, seed=result.seed)


def check_options(
    study: str, method: str, solver: str | None, time_limit: float | None, iterations: int | None, seed: int
) -> None:
    """Raise CaseError if any option of a solve is unknown or out of range."""
    faults = []
    if method not in methods_of(study):
        faults.append(f'{study} has no method "{method}". Choose from: {", ".join(methods_of(study))}.')
    if solver not in (None, *SOLVERS):
        faults.append(f'There is no solver "{solver}". Choose from: {", ".join(SOLVERS)}.')
    if time_limit is not None and not 0 < time_limit < math.inf:
        faults.append("The time limit must be a number of seconds above 0.")
    if iterations is not None and not (isinstance(iterations, Integral) and iterations > 0):
        faults.append("The iterations must be a whole number above 0.")
    if not (isinstance(seed, Integral) and seed >= 0):
        faults.append("The seed must be a whole number, 0 or more.")
    if faults:
        raise CaseError(error(fault) for fault in faults)
