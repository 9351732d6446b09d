"""Solving the sample while the server and the browser are still starting, and showing its stored plan meanwhile."""

import json
from pathlib import Path

from dashboard.state.background_search import background_seconds
from dashboard.state.run import StudyRun
from dashboard.state.workers import OPENING_STUDY, shared_pool
from dashboard.state.workspace import OPENING_SAMPLE, Workspace
from engine.case.case import Case
from engine.case.diagnostics import CaseError
from engine.studies.registry import STUDIES
from engine.studies.result import Result

STORED_PLAN = Path(__file__).with_name("opening_plan.json")
"""The banks and routes that a search found for the opening sample. `tools/write_opening_plan.py` writes it."""

_unclaimed: list[tuple[Workspace, StudyRun]] = []


def begin() -> None:
    """Start solving the opening sample before any browser tab has connected."""
    # A bad value is reported now, and not in the middle of a page.
    background_seconds()
    run, workspace = StudyRun(OPENING_STUDY, shared_pool().submit), Workspace()
    show_stored_plan(run, workspace)
    run.follow(workspace.case)
    _unclaimed.append((workspace, run))


def show_stored_plan(run: StudyRun, workspace: Workspace) -> None:
    """Give the opening page a plan at once, since on a new install the search must first be compiled."""
    is_opening = (run.study, workspace.sample) == (OPENING_STUDY, OPENING_SAMPLE) and workspace.case_is_sample
    if is_opening and not (run.result or run.job) and (plan := stored_plan(workspace.case)):
        run.stand_in(plan)


def stored_plan(case: Case) -> Result | None:
    """Price and check the stored plan like any other. Return None if edits to the sample have made it illegal."""
    stored = json.loads(STORED_PLAN.read_text(encoding="utf-8"))
    try:
        plan = STUDIES[OPENING_STUDY].price(case, stored["proposal"], stored["today"], strict=True)
    except CaseError:
        return None
    return plan if plan.has_plan else None


def claim() -> tuple[Workspace, StudyRun] | None:
    """Hand the preloaded workspace and run to the first tab that asks, and None to every later one."""
    try:
        return _unclaimed.pop()
    except IndexError:
        return None
