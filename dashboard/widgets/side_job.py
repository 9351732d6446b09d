"""Work that a page does on request, beside its own solve."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace
from dashboard.widgets.progress import STOP_HELP, job_progress
from dashboard.widgets.text import plain
from engine.case.case import Case
from engine.jobs.job import Call, Job


@dataclass(frozen=True)
class Asked:
    case: Case
    job: Job

    @property
    def value(self) -> Any:
        return self.job.value


def begin(run: StudyRun, key: str, call_for: Callable[[Case], Call]) -> None:
    case = current_workspace().case
    st.session_state[key] = Asked(case, run.submit(call_for(case)))


def side_job(run: StudyRun, key: str, form: Callable[[], object], stop_help: str = STOP_HELP) -> Asked | None:
    """Show the progress of the work begun under `key`, or else `form`. Gives the work once it has ended soundly."""
    asked: Asked | None = st.session_state.get(key)
    if asked and not run.is_for(asked.case):
        # Its answer is of no more use, and it would slow the search for the new inputs.
        asked.job.stop()
    running = asked is not None and not asked.job.ended
    # One place for both, so that what follows stays put as the work starts and ends.
    with st.container():
        if asked and running:
            job_progress(asked.job, str, key=f"{key}.stop", help=stop_help)
        else:
            form()
    if asked is None or running:
        return None
    if asked.job.error:
        st.error(plain(asked.job.error))
        return None
    return asked
