"""What belongs to one browser tab."""

import time
from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard.state import preload
from dashboard.state.open_cases import OpenCases
from dashboard.state.run import StudyRun
from dashboard.state.week_run import WeekRun
from dashboard.state.workers import shared_pool
from dashboard.state.workspace import Workspace
from engine.jobs.job import Call, Job

# A tab that loses its connection for less than this keeps its solve.
RECONNECT_SECONDS = 5.0
RUN_OF: dict[str, type[StudyRun]] = {"week": WeekRun}


def current_workspace() -> Workspace:
    """That of the page last opened."""
    if "workspace" not in st.session_state:
        workspace, run = preload.claim() or (Workspace(), None)
        st.session_state["workspace"] = workspace
        if run:
            run.submit = _submit_for_this_tab()
            st.session_state[f"run.{run.study}"] = run
    return st.session_state["workspace"]


def current_shelf() -> OpenCases:
    shelf: OpenCases = st.session_state.setdefault("shelf", OpenCases())
    shelf.keep(current_workspace())
    return shelf


def open_workspace(workspace: Workspace) -> Workspace:
    st.session_state["workspace"] = workspace
    return workspace


def current_run(study: str) -> StudyRun:
    """The study's run, brought up to date with the case."""
    workspace, key = current_workspace(), f"run.{study}"
    if key not in st.session_state:
        st.session_state[key] = RUN_OF.get(study, StudyRun)(study, _submit_for_this_tab())
    run: StudyRun = st.session_state[key]
    run.follow(workspace.case)
    return run


def _submit_for_this_tab() -> Callable[[Call], Job]:
    return partial(shared_pool().submit, wanted=_tab_is_open())


def _tab_is_open() -> Callable[[], bool]:
    """Asks the server, since browsers slow a hidden tab's timers too much for a heartbeat."""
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
