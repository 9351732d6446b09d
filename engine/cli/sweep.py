"""`hemoplan sweep`: one solve for each combination of some values."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from engine.analysis.whatif.batch import Options, SolvedVariant
from engine.analysis.whatif.scenarios import sweep as solve_sweep
from engine.case.diagnostics import CaseError, Diagnostic, error, warning
from engine.case.draft import Draft, case_of
from engine.cli import output, services
from engine.cli.commands import Trial, UnderNetwork, with_options
from engine.cli.options import AsJson, Iterations, MethodName, Out, Seed, Solver, TimeLimit, pairs, reads_case
from engine.reports.content.view import ViewTable
from engine.reports.files.export import SECTION_SUFFIXES, export_sections
from engine.reports.findings.sweep import sweep_sections
from engine.studies.preparing import case_for
from engine.studies.registry import STUDIES
from engine.studies.result import FORMAT

VARY_SYNTAX = "NAME=V1,V2,..."
STOPPED = "Stopped. Points that were cut short show the best plan known by then."
Study = Annotated[str, Argument(metavar="STUDY", help=f"One of {', '.join(STUDIES)}.")]
Vary = Annotated[list[str], Option(metavar=VARY_SYNTAX, help="A setting or a multiplier, and its values. Repeatable.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Solve on a running Dask cluster.")]


@reads_case
def sweep(
    draft: Draft,
    study: Study,
    vary: Vary,
    scheduler: Scheduler = None,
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
    """Solve a study for every combination of some values. Limits hold for each one."""
    output.check_destinations(out or [], (".json", *SECTION_SUFFIXES))
    values = _values(vary)
    case = case_for(study, with_options(case_of(services.with_roads(draft, osrm)), study, network, trial=trial))
    options = Options(
        method=method, solver=solver, time_limit=time_limit, iterations=iterations, seed=seed, scheduler=scheduler
    )
    with output.watching() as watch:
        points = solve_sweep(study, case, values, options, watch=watch)
    unsaved = output.save_each(out or [], lambda path: _save(points, path))
    if as_json:
        output.print_json(_data(points, unsaved))
    else:
        _print(points)
    output.print_diagnostics([*case.problems, *([warning(STOPPED)] if watch.cancel.is_set() else []), *unsaved])
    if unsaved:
        return output.BAD_INPUT
    return output.DONE if any(point.result.has_plan for point in points) else output.NO_PLAN


def _values(vary: Sequence[str]) -> dict[str, list[str]]:
    given = pairs(vary, "--vary", VARY_SYNTAX)
    if len(given) < len(vary):
        raise CaseError([error("--vary names the same setting twice. Give all its values at once, as in NAME=1,2,3.")])
    if blank := [name for name, text in given.items() if not text]:
        raise CaseError(error(f"--vary {name} has no values. Write none to switch a limit off.") for name in blank)
    return {name: [value.strip() for value in text.split(",")] for name, text in given.items()}


def _data(points: Sequence[SolvedVariant], diagnostics: Sequence[Diagnostic] = ()) -> dict[str, Any]:
    runs, errors = [point.to_dict() for point in points], [each.to_dict() for each in diagnostics]
    return {"format": FORMAT, "study": points[0].result.study, "runs": runs, "problems": errors}


def _save(points: Sequence[SolvedVariant], path: Path) -> None:
    if path.suffix.lower() == ".json":
        path.write_text(json.dumps(_data(points), indent=2, ensure_ascii=False, allow_nan=False) + "\n", "utf-8")
        return
    basis = next((point.result for point in points if point.result.has_plan), points[0].result)
    export_sections(sweep_sections(points), path, f"What if: {basis.case.name}", basis)


def _print(points: Sequence[SolvedVariant]) -> None:
    for section in sweep_sections(points):
        print(*section.sentences, sep="\n")
        for table in (table for table in section.tables if table.rows):
            print("", table.title, *_lines(table), sep="\n")


def _lines(table: ViewTable) -> list[str]:
    cells = [[column.heading for column in table.columns]]
    cells += [[column.text(value) for column, value in zip(table.columns, row, strict=True)] for row in table.rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in cells]
