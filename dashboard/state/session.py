"""What belongs to one browser tab."""

import time
from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard.state import preload
from dashboard.state.dispatch_run import DispatchRun
from dashboard.state.levels_run import LevelsRun
from dashboard.state.open_cases import OpenCases
from dashboard.state.run import StudyRun
from dashboard.state.week_run import WeekRun
from dashboard.state.workers import shared_pool
from dashboard.state.workspace import Workspace
from engine.case.case import Case
from engine.jobs.job import Call, Job

# A tab that loses its connection for less than this keeps its solve.
RECONNECT_SECONDS = 5.0
RUN_OF: dict[str, type[StudyRun]] = {"week": WeekRun, "levels": LevelsRun, "dispatch": DispatchRun}


def current_workspace() -> Workspace:
    """Return the workspace of the page that this tab opened last."""
    if "workspace" not in st.session_state:
        workspace, run = preload.claim() or (Workspace(), None)
        st.session_state["workspace"] = workspace
        if run:
            run.submit = _submit_for_this_tab()
            workspace.runs[run.study] = run
    return st.session_state["workspace"]


def current_open_cases() -> OpenCases:
    """Return all the workspaces that this tab has open."""
    open_cases: OpenCases = st.session_state.setdefault("open_cases", OpenCases())
    open_cases.keep(current_workspace())
    return open_cases


def open_workspace(workspace: Workspace) -> Workspace:
    """Make this workspace the tab's current one, and return it."""
    st.session_state["workspace"] = workspace
    return workspace


def current_run(study: str) -> StudyRun:
    """Return the study's run, brought up to date with the current case."""
    run = kept_run(study, study)
    preload.show_stored_plan(run, current_workspace())
    run.follow(study_case(study))
    return run


def study_case(study: str) -> Case:
    """Return the current case as a study solves it: with depot candidates, for its base, or with a trial."""
    return kept_run(study, study).prepared(current_workspace().case)


def kept_run(study: str, name: str) -> StudyRun:
    """Return the run that the current workspace keeps under a name, which the caller must bring up to date."""
    runs = current_workspace().runs
    if name not in runs:
        runs[name] = new_run(study)
    st.session_state[f"run.{name}"] = runs[name]
    return runs[name]


def new_run(study: str) -> StudyRun:
    """Return a run of the study, whose searches end when this tab is closed."""
    return RUN_OF.get(study, StudyRun)(study, _submit_for_this_tab())


def _submit_for_this_tab() -> Callable[[Call], Job]:
    return partial(shared_pool().submit, wanted=_tab_is_open())


def _tab_is_open() -> Callable[[], bool]:
    """Return a test of whether this tab is open. It asks the server, since browsers slow a hidden tab's timers."""
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    server, session_id = runtime.get_instance(), context.session_id
    missed_since: float | None = None

    def is_open() -> bool:
        nonlocal missed_since
        missed_since = None if server.is_active_session(session_id) else missed_since or time.monotonic()
        return missed_since is None or time.monotonic() - missed_since < RECONNECT_SECONDS

    return is_open
