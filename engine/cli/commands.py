"""The commands that solve, evaluate, check and simulate a case. Each returns its exit status."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error, has_errors
from engine.case.draft import Draft, case_of
from engine.case.words import listed
from engine.cli import output, services
from engine.cli.options import AsJson, Iterations, MethodName, Out, Seed, Solver, TimeLimit, reads_case
from engine.reports.files import plan_file
from engine.studies.bases import BASED_STUDIES
from engine.studies.levels import case_for_network
from engine.studies.result import Result
from engine.studies.solving import solve
from engine.studies.trials import TRIAL_SETTINGS

if TYPE_CHECKING:
    from engine.reports.files.risk import RiskReport

PlanFile = Annotated[Path, Option("--plan", metavar="FILE", help="A result's JSON or workbook, edited or not.")]
StudyName = Annotated[str | None, Option("--study", metavar="STUDY", help="For a plan that does not name its study.")]
NetworkPlan = Annotated[Path | None, Option("--plan", metavar="FILE", help="A network plan. By default one is made.")]
UnderNetwork = Annotated[
    Path | None,
    Option("--network", metavar="PLAN", help="For levels, week and dispatch: use this plan's banks and delivery days."),
]
Trial = Annotated[bool, Option("--trial", help="For week and dispatch: plan orders that are drawn from demand.")]
DoorSheets = Annotated[Path | None, Option(metavar="FILE", help="Save a sheet for each refrigerator door, as .html.")]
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
def levels(
    draft: Draft,
    network: UnderNetwork = None,
    door_sheets: DoorSheets = None,
    method: MethodName = "auto",
    solver: Solver = None,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    as_json: AsJson = False,
    out: Out = None,
    osrm: services.OsrmUrl = None,
) -> int:
    """Choose the stock levels of each place."""
    output.check_destinations(out or [])
    _check_door_sheets(door_sheets)
    case = with_options(case_of(services.with_roads(draft, osrm)), "levels", network)
    with output.watching() as watch:
        result = solve(
            "levels", case, method=method, solver=solver, time_limit=time_limit, iterations=iterations, seed=seed,
            watch=watch,
        )  # fmt: skip
    return _deliver_with_sheets(result, door_sheets, out or [], as_json=as_json)


@reads_case
def week(
    draft: Draft,
    network: UnderNetwork = None,
    trial: Trial = False,
    method: MethodName = "auto",
    solver: Solver = None,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    as_json: AsJson = False,
    out: Out = None,
    osrm: services.OsrmUrl = None,
) -> int:
    """Plan what ships on each day."""
    output.check_destinations(out or [])
    case = with_options(case_of(services.with_roads(draft, osrm)), "week", network, trial=trial)
    with output.watching() as watch:
        result = solve(
            "week", case, method=method, solver=solver, time_limit=time_limit, iterations=iterations, seed=seed,
            watch=watch,
        )  # fmt: skip
    return output.deliver(result, out or [], as_json=as_json, shapes=services.shapes_for(result, out or [], osrm))


def with_options(case: Case, study: str | None, network: Path | None, *, trial: bool = False) -> Case:
    """Return the case with --network and --trial applied. `study` is None while it is not yet known."""
    _check_options(study, network, trial=trial)
    if network:
        case = case_for_network(case, plan_file.evaluate(case, network, study="network"))
    return case.with_settings(**dict.fromkeys(TRIAL_SETTINGS.values(), True)) if trial else case


def _check_options(study: str | None, network: Path | None, *, trial: bool) -> None:
    for flag, is_given, studies in (("--network", network, BASED_STUDIES), ("--trial", trial, TRIAL_SETTINGS)):
        if is_given and study not in (None, *studies):
            raise CaseError([error(f"{flag} is only for the studies {listed(studies)}, not {study}. Leave it out.")])


def _check_door_sheets(path: Path | None) -> None:
    if path and (path.suffix.lower() != ".html" or not path.parent.is_dir() or path.is_dir()):
        raise CaseError([error(f"--door-sheets {path}: name a file that ends in .html, in a folder that exists.")])


def _deliver_with_sheets(result: Result, path: Path | None, out: Sequence[Path], *, as_json: bool) -> int:
    unsaved = []
    if path and result.has_plan:
        # These are imported here so that the other commands do not wait for the libraries that draw.
        from engine.reports.files.html import handout_page
        from engine.reports.text.names import case_title
        from engine.reports.views import view_of

        page = handout_page(view_of(result).handouts[0], case_title(result.case))
        unsaved = output.save_each([path], lambda path: path.write_bytes(page))
    status = output.deliver(replace(result, problems=(*result.problems, *unsaved)), out, as_json=as_json)
    return output.BAD_INPUT if unsaved else status


@reads_case
def evaluate(
    draft: Draft,
    plan: PlanFile,
    study: StudyName = None,
    network: UnderNetwork = None,
    trial: Trial = False,
    door_sheets: DoorSheets = None,
    as_json: AsJson = False,
    out: Out = None,
    osrm: services.OsrmUrl = None,
) -> int:
    """Price a given plan and list the rules that it breaks."""
    output.check_destinations(out or [])
    _check_door_sheets(door_sheets)
    case = with_options(case_of(services.with_roads(draft, osrm)), study, network, trial=trial)
    result = plan_file.evaluate(case, plan, study=study)
    _check_options(result.study, network, trial=trial)
    if door_sheets:
        if result.study != "levels":
            raise CaseError([error(f"--door-sheets needs a plan of levels, but this is one of {result.study}.")])
        return _deliver_with_sheets(result, door_sheets, out or [], as_json=as_json)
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
