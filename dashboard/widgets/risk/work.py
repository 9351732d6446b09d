"""Background work on the current network plan."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace
from dashboard.widgets.progress import job_progress
from dashboard.widgets.text import plain
from engine.jobs.job import Call, Job
from engine.studies.result import Result


@dataclass(frozen=True)
class Work:
    plan: Result
    inputs: Mapping[str, Any]
    """What it depends on besides the plan."""
    job: Job

    @property
    def value(self) -> Any:
        return self.job.value

    def is_for(self, run: StudyRun, inputs: Mapping[str, Any]) -> bool:
        same_plan = run.result is not None and run.result.lists == self.plan.lists
        return same_plan and run.is_for(self.plan.case) and inputs == self.inputs


def finished_work(run: StudyRun, key: str, target: str, inputs: Mapping[str, Any], again: str) -> Work | None:
    """Begins unasked the first time. Shows its progress, or why it should run `again`; gives it once it has a value."""

    def begin() -> None:
        assert run.result
        # The plan's own case may be older than the simulation's settings.
        plan = replace(run.result, case=current_workspace().case)
        st.session_state[key] = Work(plan, inputs, run.submit(Call(target, (plan,))))

    is_ready = run.result is not None and run.job is None and not run.out_of_date
    if key not in st.session_state and is_ready:
        begin()
    work: Work | None = st.session_state.get(key)
    if work is None:
        return None
    is_current = work.is_for(run, inputs)
    if not is_current and not work.job.ended:
        work.job.stop()
    # Read once: the job may end while the page is being drawn.
    has_ended = work.job.ended
    with st.container():
        if not has_ended:
            job_progress(work.job, str, key=f"{key}.stop", help="Stops now, and keeps what has finished.")
        elif notice := _notice(work, is_current=is_current):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(notice)
                st.button(again, key=f"{key}.begin", on_click=begin, disabled=not is_ready, type="primary")
    return work if has_ended and work.job.value else None


def _notice(work: Work, *, is_current: bool) -> str:
    if not is_current:
        return "**Out of date.** The plan or a setting has changed since this was run."
    if work.job.error:
        return plain(work.job.error)
    return "Stopped before the end." if work.job.stopped_at else ""
