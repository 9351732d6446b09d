"""One function a command. Each returns its exit status."""

from collections.abc import Callable

from engine.case.draft import Draft
from engine.case.load import case_of
from engine.case.problems import has_errors
from engine.cli import output, services
from engine.cli.options import (
    AsJson,
    Iterations,
    MethodName,
    Out,
    PlanFile,
    Seed,
    Solver,
    StudyName,
    TimeLimit,
    reads_case,
)
from engine.cli.watching import watching
from engine.reports import plan_file
from engine.studies.solving import solve


def study_command(study: str) -> Callable[..., int]:
    @reads_case
    def command(
        draft: Draft,
        method: MethodName = "auto",
        solver: Solver = None,
        time_limit: TimeLimit = None,
        iterations: Iterations = None,
        seed: Seed = 0,
        as_json: AsJson = False,
        out: Out = None,
        osrm: services.OsrmUrl = None,
    ) -> int:
        output.check_destinations(out or [])
        case = case_of(services.with_roads(draft, osrm))
        with watching() as watch:
            result = solve(
                study, case, method=method, solver=solver, time_limit=time_limit, iterations=iterations,
                seed=seed, watch=watch,
            )  # fmt: skip
        return output.deliver(result, out or [], as_json=as_json, shapes=services.shapes_for(result, out or [], osrm))

    return command


@reads_case
def evaluate(
    draft: Draft,
    plan: PlanFile,
    study: StudyName = None,
    as_json: AsJson = False,
    out: Out = None,
    osrm: services.OsrmUrl = None,
) -> int:
    """Price a given plan and list the rules that it breaks."""
    output.check_destinations(out or [])
    result = plan_file.evaluate(case_of(services.with_roads(draft, osrm)), plan, study=study)
    return output.deliver(result, out or [], as_json=as_json, shapes=services.shapes_for(result, out or [], osrm))


@reads_case
def check(draft: Draft, as_json: AsJson = False, osrm: services.OsrmUrl = None) -> int:
    """Show what was read, and what is wrong with it."""
    checked = services.with_roads(draft, osrm).check()
    if as_json:
        output.print_json(checked.to_dict())
    else:
        output.print_checked(checked)
    return output.BAD_INPUT if has_errors(checked.problems) else output.DONE
