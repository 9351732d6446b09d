"""The dispatch command, which can also plan a shift again while it is under way."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from engine.case.case import Case
from engine.case.diagnostics import CaseError, error
from engine.case.draft import Draft, case_of
from engine.cli import output, services
from engine.cli.commands import Trial, UnderNetwork, with_options
from engine.cli.options import AsJson, Iterations, MethodName, Out, Seed, Solver, TimeLimit, reads_case
from engine.reports.files.plan_file import read_plan
from engine.studies.preparing import case_for
from engine.studies.replanning import RUNNING_LISTS, minute_of, replan, running_lists
from engine.studies.solving import solve

Running = Annotated[Path | None, Option(metavar="PLAN", help="Plan again from the plan that the drivers have.")]
Now = Annotated[str | None, Option(metavar="TIME", help="With --running: a time such as 10:40, or minutes.")]
Sheets = Annotated[Path | None, Option(metavar="FILE", help="With --running: save the changed manifests, as .html.")]
NO_CHANGE = b"<!DOCTYPE html><title>Changed sheets</title><p>No manifest changes.</p>"


@reads_case
def dispatch(
    draft: Draft,
    network: UnderNetwork = None,
    trial: Trial = False,
    running: Running = None,
    now: Now = None,
    changed_sheets: Sheets = None,
    method: MethodName = "auto",
    solver: Solver = None,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    as_json: AsJson = False,
    out: Out = None,
    osrm: services.OsrmUrl = None,
) -> int:
    """Plan a day's shifts, or the rest of one that is under way."""
    output.check_destinations(out or [])
    if (running is None) != (now is None) or (changed_sheets and not running):
        raise CaseError([error("To plan again in mid-shift, give both --running PLAN and --now TIME.")])
    if changed_sheets and (changed_sheets.suffix.lower() != ".html" or not changed_sheets.parent.is_dir()):
        fix = "name a file that ends in .html, in a folder that exists."
        raise CaseError([error(f"--changed-sheets {changed_sheets}: {fix}")])
    case = with_options(case_of(services.with_roads(draft, osrm)), "dispatch", network, trial=trial)
    case = case_for("dispatch", case)
    options: dict[str, Any] = {
        "method": method, "solver": solver, "time_limit": time_limit, "iterations": iterations, "seed": seed,
    }  # fmt: skip
    if running and now is not None:
        return _plan_again(case, running, now, options, changed_sheets, out or [], osrm, as_json=as_json)
    with output.watching() as watch:
        result = solve("dispatch", case, watch=watch, **options)
    return output.deliver(result, out or [], as_json=as_json, shapes=services.shapes_for(result, out or [], osrm))


def _plan_again(
    case: Case, plan: Path, now: str, options: dict[str, Any], sheets: Path | None, out: Sequence[Path],
    osrm: str | None, *, as_json: bool,
) -> int:  # fmt: skip
    # These are imported here so that the other commands do not wait for the libraries that draw.
    from engine.reports.files.html import handout_page
    from engine.reports.files.risk import section_text
    from engine.reports.findings.replanning import Changes
    from engine.reports.text.names import case_title

    running = running_lists(case, read_plan(plan, "dispatch", RUNNING_LISTS))
    with output.watching() as watch:
        result = replan(case, running, minute_of(case, now), watch=watch, **options)
    changes = Changes(running, result)
    drivers = (handout_page(each, case_title(case)) for each in changes.handouts() if changes.vans)
    # The file is written even when nothing changes, so that an older set of sheets is never printed by mistake.
    unsaved = output.save_each([sheets] if sheets else [], lambda path: path.write_bytes(next(drivers, NO_CHANGE)))
    if not as_json:
        print(section_text(changes.section()), end="\n\n")
    result = replace(result, problems=(*result.problems, *unsaved))
    status = output.deliver(result, out, as_json=as_json, shapes=services.shapes_for(result, out, osrm))
    return output.BAD_INPUT if unsaved else status
