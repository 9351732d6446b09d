"""The commands that solve, evaluate, check and simulate a case. Each returns its exit status."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from engine.case.diagnostics import Diagnostic, error, has_errors
from engine.case.draft import Draft, case_of
from engine.cli import output, services
from engine.cli.options import AsJson, Iterations, MethodName, Out, Seed, Solver, TimeLimit, reads_case
from engine.reports.files import plan_file
from engine.studies.solving import solve

if TYPE_CHECKING:
    from engine.reports.files.risk import RiskReport

PlanFile = Annotated[Path, Option("--plan", metavar="FILE", help="A result's JSON or workbook, edited or not.")]
StudyName = Annotated[str | None, Option("--study", metavar="STUDY", help="For a plan that does not name its study.")]
NetworkPlan = Annotated[Path | None, Option("--plan", metavar="FILE", help="A network plan. By default one is made.")]
SimulationSeed = Annotated[int, Option(metavar="N", min=0, help="For the random days, and for the search.")]
SimulationOut = Annotated[list[Path] | None, Option(metavar="FILE", help="Save as .json, .xlsx or .pdf. Repeatable.")]


def study_command(study: str) -> Callable[..., int]:
    """Return the command that solves the named study."""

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
        with output.watching() as watch:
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


@reads_case
def simulate(
    draft: Draft,
    plan: NetworkPlan = None,
    method: MethodName = "auto",
    solver: Solver = None,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: SimulationSeed = 0,
    as_json: AsJson = False,
    out: SimulationOut = None,
    osrm: services.OsrmUrl = None,
) -> int:
    """Play a network plan and today's through random days, and lose each bank in turn."""
    # Imported here so that the other commands do not wait for Numba and SciPy.
    from engine.analysis.risk import outages, simulation
    from engine.reports.files.risk import SUFFIXES, RiskReport

    output.check_destinations(out or [], SUFFIXES)
    case = case_of(services.with_roads(draft, osrm))
    if plan:
        result = plan_file.evaluate(case, plan, study="network")
    else:
        with output.watching() as watch:
            result = solve(
                "network", case, method=method, solver=solver, time_limit=time_limit, iterations=iterations,
                seed=seed, watch=watch,
            )  # fmt: skip
    if not result.has_plan:
        reason = "The plan breaks the rules listed. Mend it, or ease them with --set." if plan else "There is no plan."
        return _give_up(RiskReport(result, None, None), reason, as_json=as_json)
    with output.watching() as watch:
        lost = outages.outages(result, watch=watch)
        report = RiskReport(result, simulation.simulate(result, seed=seed, watch=watch), lost)
    if report.simulation is None:
        return _give_up(report, "It was stopped too early.", as_json=as_json)
    unsaved = output.save_each(out or [], lambda path: path.write_bytes(report.render(path.suffix.lower())))
    _print_report(report, unsaved, as_json=as_json)
    return output.BAD_INPUT if unsaved else output.DONE


def _give_up(report: "RiskReport", reason: str, *, as_json: bool) -> int:
    _print_report(report, [error(f"Nothing was simulated. {reason}")], as_json=as_json)
    return output.NO_PLAN


def _print_report(report: "RiskReport", errors: Sequence[Diagnostic], *, as_json: bool) -> None:
    from engine.reports.files.risk import section_text

    if as_json:
        data = report.to_dict()
        output.print_json(data | {"problems": [*data["problems"], *(each.to_dict() for each in errors)]})
    elif sections := report.sections():
        print(*map(section_text, sections), sep="\n\n")
    output.print_diagnostics([*report.result.problems, *errors])
