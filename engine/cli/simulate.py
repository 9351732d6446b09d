"""The `simulate` command."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from engine.case.draft import Draft
from engine.case.load import case_of
from engine.case.problems import Problem, error
from engine.cli import output, services
from engine.cli.options import AsJson, Iterations, MethodName, Solver, TimeLimit, reads_case
from engine.cli.watching import watching
from engine.reports import plan_file
from engine.studies.solving import solve

if TYPE_CHECKING:
    from engine.reports.risk.files import RiskReport

GivenPlan = Annotated[Path | None, Option("--plan", metavar="FILE", help="A network plan. By default one is made.")]
Seed = Annotated[int, Option(metavar="N", min=0, help="For the random days, and for the search.")]
Out = Annotated[list[Path] | None, Option(metavar="FILE", help="Save as .json, .xlsx or .pdf. Repeatable.")]


@reads_case
def simulate(
    draft: Draft,
    plan: GivenPlan = None,
    method: MethodName = "auto",
    solver: Solver = None,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    as_json: AsJson = False,
    out: Out = None,
    osrm: services.OsrmUrl = None,
) -> int:
    """Play a network plan and today's through random days, and lose each bank in turn."""
    # Imported here so that the other commands do not wait for Numba and SciPy.
    from engine.analysis.risk import outages, simulation
    from engine.reports.risk.files import SUFFIXES, RiskReport

    output.check_destinations(out or [], SUFFIXES)
    case = case_of(services.with_roads(draft, osrm))
    if plan:
        result = plan_file.evaluate(case, plan, study="network")
    else:
        with watching() as watch:
            result = solve(
                "network", case, method=method, solver=solver, time_limit=time_limit, iterations=iterations,
                seed=seed, watch=watch,
            )  # fmt: skip
    if not result.has_plan:
        reason = "The plan breaks the rules listed. Mend it, or ease them with --set." if plan else "There is no plan."
        return _give_up(RiskReport(result, None, None), reason, as_json=as_json)
    with watching() as watch:
        lost = outages.outages(result, watch=watch)
        report = RiskReport(result, simulation.simulate(result, seed=seed, watch=watch), lost)
    if report.simulation is None:
        return _give_up(report, "It was stopped too early.", as_json=as_json)
    unsaved = output.save_each(out or [], lambda path: path.write_bytes(report.render(path.suffix.lower())))
    _print(report, unsaved, as_json=as_json)
    return output.BAD_INPUT if unsaved else output.DONE


def _give_up(report: "RiskReport", reason: str, *, as_json: bool) -> int:
    _print(report, [error(f"Nothing was simulated. {reason}")], as_json=as_json)
    return output.NO_PLAN


def _print(report: "RiskReport", faults: Sequence[Problem], *, as_json: bool) -> None:
    from engine.reports.risk.text import as_text

    if as_json:
        data = report.to_dict()
        output.print_json(data | {"problems": [*data["problems"], *(fault.to_dict() for fault in faults)]})
    elif sections := report.sections():
        print(*map(as_text, sections), sep="\n\n")
    output.print_problems([*report.result.problems, *faults])
