"""Shortage by blood group, and a second plan that shows what substitution would save."""

from collections.abc import Iterable

import streamlit as st

from dashboard.state.findings import register
from dashboard.state.run import StudyRun, scale_of
from dashboard.state.session import current_workspace
from dashboard.widgets.background_job import BackgroundJob, follow_job, show_failure
from dashboard.widgets.result import show_section
from engine.jobs.job import Call
from engine.models.evaluation import Record
from engine.reports.findings.groups import SAVING_TITLE, group_sections, saving_section
from engine.studies.result import Result

SECONDS, MOST_SECONDS = 4.0, 120.0


def show_groups(run: StudyRun, records: Iterable[Record]) -> None:
    """Draw the plan's shortage by group, and offer to plan again with substitution switched the other way."""
    plan, key = run.result, f"groups.{run.study}"
    sections = group_sections(plan.case, run.study, records) if plan else []
    if plan is None or not sections:
        return
    for number, section in enumerate(sections):
        show_section(section, f"{key}.{number}")
    started = follow_job(run, key, lambda: _form(run, plan, key), "Stops now. Half a comparison is not kept.")
    if started is None or started.plan is None or started.job.stopped_at or not run.is_for(started.case):
        return
    if show_failure(started):
        return
    other: Result = started.value
    if not other.has_plan:
        st.info("No plan was found with substitution switched the other way.")
        return
    is_on = _substitutes(started.plan)
    section = saving_section(other, started.plan) if is_on else saving_section(started.plan, other)
    register(run.study, key, started.case, [section])
    show_section(section, f"{key}.saving", titled=False)
    if not is_on:
        change = current_workspace().change_setting
        st.button("Allow substitution", f"{key}.allow", on_click=change, args=("substitution", "compatible"))


def _substitutes(plan: Result) -> bool:
    return plan.case.settings_for(plan.study).substitution == "compatible"


def _form(run: StudyRun, plan: Result, key: str) -> None:
    is_on = _substitutes(plan)

    def start() -> None:
        case = plan.case.with_settings(substitution="none" if is_on else "compatible")
        seconds = min(MOST_SECONDS, max(SECONDS * scale_of(case), plan.seconds))
        # A plan with no substitutes is legal with them too, so the search can only improve on it.
        options = {"time_limit": seconds, "seed": run.options.seed, "start": None if is_on else plan}
        job = run.submit(Call("engine.studies.solving:solve", (run.study, case), options))
        st.session_state[key] = BackgroundJob(job, plan.case, plan)

    with st.container(horizontal=True, vertical_alignment="center"):
        # The other plan would be made from the start of the shift, which is no fair match for one under way.
        is_barred = run.out_of_date or bool(plan.lists.get("replanned"))
        st.button(SAVING_TITLE, key=f"{key}.begin", on_click=start, disabled=is_barred)
        st.caption(f"Plans again {'without' if is_on else 'with'} other suitable groups, and compares the two.")
