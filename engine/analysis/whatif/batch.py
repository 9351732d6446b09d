"""Solve several variants of a case, so that their differences are not the search's noise.

Variants run in waves, each starting from the best plan of its neighbours in earlier waves. That order is fixed, so
it does not matter where or how fast they run. At the end every plan is priced under every variant.
"""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from engine.analysis.ranking import rank, with_best_bound
from engine.analysis.whatif.executors import Executor, Task, executor_for
from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error, warning
from engine.case.settings import used_by
from engine.jobs.job import Call
from engine.models.budget import Progress, Watch
from engine.studies.result import Result
from engine.studies.solving import check_options, reprice, solve

POLL_SECONDS = 0.02
CUT_SHORT = warning("The search for this point was stopped early, so a better plan may exist.")


@dataclass(frozen=True, kw_only=True)
class Options:
    """How and where to solve the variants. The limits hold for each variant separately."""

    method: str = "auto"
    solver: str | None = None
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    scheduler: str | None = None


@dataclass(frozen=True, eq=False)
class Variant:
    """A changed copy of a case, which is solved after all the variants of lower waves."""

    name: str
    case: Case
    changes: Mapping[str, Any] = field(default_factory=dict)
    wave: int = 0
    neighbours: tuple[int, ...] = ()
    """Positions of the variants whose plans it may start from."""


@dataclass(frozen=True, eq=False)
class SolvedVariant:
    """A variant's result. If the solve failed or never ran, the result has no plan and says why."""

    name: str
    changes: Mapping[str, Any]
    result: Result

    def to_dict(self) -> dict[str, Any]:
        """Return the result as JSON data, with the values that were varied."""
        data = self.result.to_dict()
        return data | {"settings": data["settings"] | dict(self.changes), "varied": dict(self.changes)}


def solve_all(
    study: str, variants: Sequence[Variant], options: Options, start: Result | None = None, watch: Watch | None = None
) -> list[SolvedVariant]:
    """Solve each variant, from `start` if it has no neighbour. A stop or a failure keeps whatever has finished."""
    watch = watch or Watch()
    check_options(study, options.method, options.solver, options.time_limit, options.iterations, options.seed)
    results: dict[int, Result] = {}
    with executor_for(options.scheduler) as executor:
        for wave in sorted({variant.wave for variant in variants}):
            tasks = {
                number: _submit(
                    executor, study, variant, [results.get(n) for n in variant.neighbours] or [start], options
                )
                for number, variant in enumerate(variants)
                if variant.wave == wave and not watch.cancel.is_set()
            }
            while tasks:
                watch.on_progress(Progress(f"Solved {len(results)} of {len(variants)}", len(results) / len(variants)))
                results |= _finished(study, variants, tasks, options, watch)
    stopped = [error("This was stopped before it ran.")]
    solved = [results.get(n) or _without_plan(study, v, options, stopped) for n, v in enumerate(variants)]
    watch.on_progress(Progress("Pricing each plan under all the others", 1.0))
    plans = _distinct([*solved, *filter(None, [start])])
    best = [_best_under(own, plans) if n in results else own for n, own in enumerate(solved)]
    return [
        SolvedVariant(v.name, v.changes, replace(result, case=v.case)) for v, result in zip(variants, best, strict=True)
    ]


def solve_from(study: str, case: Case, starts: Sequence[Result], *, watch: Watch, **options: Any) -> Result:
    """Solve on a worker from the best legal plan in `starts`, or from the first if none is legal."""
    legal = [repriced for start in starts if (repriced := priced(start, case))]
    start = min(legal, key=rank) if legal else next(iter(starts), None)
    return solve(study, case, start=start, watch=watch, **options)


def priced(result: Result, case: Case) -> Result | None:
    """Return a result's plan priced under another case, or None if it is not legal there."""
    try:
        repriced = reprice(result, case)
    except CaseError:
        return None
    return repriced if repriced.has_plan else None


def _submit(
    executor: Executor, study: str, variant: Variant, starts: Sequence[Result | None], options: Options
) -> Task:
    arguments = {name: value for name, value in vars(options).items() if name != "scheduler"}
    usable = [start for start in starts if start and start.has_plan]
    return executor.submit(Call(f"{__name__}:solve_from", (study, variant.case, usable), arguments))


def _finished(
    study: str, variants: Sequence[Variant], tasks: dict[int, Task], options: Options, watch: Watch
) -> dict[int, Result]:
    """Wait for at least one task, and take the finished ones out of `tasks`."""
    while not (done := [number for number, task in tasks.items() if task.done()]):
        for task in tasks.values() if watch.cancel.is_set() else ():
            task.cancel()
        time.sleep(POLL_SECONDS)
    results = {}
    for number in done:
        diagnostics: Sequence[Diagnostic] = [error("This was stopped before it finished.")]
        try:
            result = tasks.pop(number).result()
        except CaseError as fault:
            result, diagnostics = None, fault.problems
        except Exception as fault:
            result = None
            if not watch.cancel.is_set():
                diagnostics = [error(f"This solve failed: {fault}")]
        result = result or _without_plan(study, variants[number], options, diagnostics)
        results[number] = replace(result, problems=(*result.problems, CUT_SHORT)) if watch.cancel.is_set() else result
    return results


def _without_plan(study: str, variant: Variant, options: Options, diagnostics: Sequence[Diagnostic]) -> Result:
    settings = used_by(study, variant.case.settings_for(study))
    return Result(
        study=study, status="no_plan", case=variant.case, settings=settings, method=options.method, seed=options.seed,
        problems=tuple(diagnostics),
    )  # fmt: skip


def _distinct(results: Sequence[Result]) -> list[Result]:
    """Return one result for each different plan, so that a plan that neighbours share is priced only once."""

    def decisions(result: Result) -> str:
        lists = [result.lists, result.today.lists if result.today else {}]
        fields = ("site", "kind", "via", "day", "base", "stops", "vehicle", "order", "product", "units", "mode")
        return repr(
            [[record.get(name) for name in fields] for each in lists for rows in each.values() for record in rows]
        )

    return list({decisions(result): result for result in reversed(results) if result.has_plan}.values())[::-1]


def _best_under(own: Result, plans: Sequence[Result]) -> Result:
    rivals = [rival for plan in plans if plan is not own and (rival := priced(plan, own.case))]
    best = min([own, *rivals], key=lambda result: (not result.has_plan, rank(result)))
    todays = [each.today for each in (own, *rivals) if each.today and not each.today.broken]
    today = min(todays, key=lambda each: sum(each.costs.values())) if own.today and todays else best.today
    if best is not own:
        best = replace(best, problems=(*best.problems, *(p for p in own.problems if p is CUT_SHORT)))
        best = with_best_bound(replace(best, method=own.method, seed=own.seed, seconds=own.seconds), own)
    return replace(best, today=today)
