"""The Network page's check that the plan keeps its service level, by a short simulation in the background."""

from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard.state import findings
from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace
from dashboard.widgets.background_job import BackgroundJob, start_job
from dashboard.widgets.result import show_table
from dashboard.widgets.risk import is_for_settings
from dashboard.widgets.text import escape_markdown
from engine.jobs.job import Call, Job
from engine.reports.content.sections import Section
from engine.reports.findings.promise import MOST_ROWS_IN_PRINT, promise_sections

KEY, CHECK = "network.promise", "engine.analysis.risk.simulation:check_promise"
POLL_SECONDS = 1.0


def promise_check(run: StudyRun) -> None:
    """Say whether the plan keeps its service level when it is simulated, and if not, what would close the gap."""
    workspace, plan = current_workspace(), run.result
    if plan is None or run.out_of_date:
        return

    def is_current(started: BackgroundJob | None) -> bool:
        return started is not None and is_for_settings(run, workspace.case, started)

    # The Risk page's longer simulation is used if there is one, so that the two pages give the same figures.
    full: Any = st.session_state.get("risk.simulation")
    has_full = is_current(full) and full.value and not full.value.stopped
    started: Any = full if has_full else st.session_state.get(KEY)
    if not is_current(started) or (started.job.stopped_at and not started.value):
        if run.job:
            return
        start_job(run, KEY, lambda case: Call(CHECK, (replace(plan, case=case),)))
        started = st.session_state[KEY]
        # The pool drops a job that is no longer wanted, so the check gives way as soon as a search is asked for.
        is_open = started.job.wanted
        started.job.wanted = lambda: is_open() and run.job is None

    def sections(most_rows: int | None = MOST_ROWS_IN_PRINT) -> tuple[Section, ...]:
        return promise_sections(started.value, most_rows) if started.value and is_current(started) else ()

    findings.expect("network", "promise", workspace.case, sections)
    if not started.job.ended:
        _await_check(started.job)
    elif started.job.error:
        st.caption(escape_markdown(f"The service level could not be checked. {started.job.error}"))
    for section in sections(None):
        _show(section)


@st.fragment(run_every=POLL_SECONDS)
def _await_check(job: Job) -> None:
    if job.ended:
        st.rerun()
    st.caption("Checking the service level against random days…")


def _show(section: Section) -> None:
    answer, *rest = map(escape_markdown, section.sentences)
    if not section.warning:
        st.caption(answer)
        return
    st.warning(f"**{answer}** {' '.join(rest)}")
    for table in section.tables:
        with st.expander(escape_markdown(table.title)):
            show_table(table)
            st.caption(escape_markdown(" ".join(section.notes)))
