"""Both answers first, then the figures behind each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.state import findings
from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace
from dashboard.widgets.background_job import job_progress
from dashboard.widgets.result import show_section
from dashboard.widgets.text import escape_markdown
from engine.case.case import Case
from engine.case.settings import RISK_SETTINGS
from engine.jobs.job import Call, Job
from engine.reports.content.sections import Section
from engine.reports.files.risk import RiskReport
from engine.reports.findings import outages, simulation
from engine.reports.text.formats import money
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
        return escape_markdown(work.job.error)
    return "Stopped before the end." if work.job.stopped_at else ""


SIMULATE, OUTAGES = "engine.analysis.risk.simulation:simulate", "engine.analysis.risk.outages:outages"
DOWNLOADS = {".pdf": "Report", ".xlsx": "Workbook", ".json": "JSON"}


def risk_findings(run: StudyRun) -> None:
    settings = current_workspace().case.settings_for("network")
    inputs = _inputs(current_workspace().case)
    with st.container():
        if run.job:
            job_progress(run.job, partial(money, currency=settings.currency), "Making the network plan first.")
        elif run.stopped and (run.result is None or run.out_of_date):
            st.button("Make the network plan", on_click=run.improve, type="primary")
    stock, banks = st.container(), st.container()
    # The quicker job joins the queue first.
    with banks:
        st.subheader(outages.TITLE, anchor=False)
        lost = finished_work(run, "risk.outages", OUTAGES, {}, "Work it out again")
    with stock:
        st.subheader(simulation.TITLE, anchor=False)
        played = finished_work(run, "risk.simulation", SIMULATE, inputs, "Simulate again")
        details = _simulation(played)
    with banks:
        if lost:
            _outages(lost)
    _offer(run, st.session_state.get("risk.simulation"), st.session_state.get("risk.outages"))
    if details:
        show_section(details, "risk.details")


def _simulation(work: Work | None) -> Section | None:
    """Draws the answer, and gives the rest, which would push the outages far down the page."""
    if work is None:
        return None
    (section,) = simulation.simulation_sections(work.value)
    show_section(replace(section, charts=(), tables=(), notes=()), "risk.simulation", titled=False)
    return replace(section, title="The simulation, place by place", sentences=(), metrics=())


def _outages(work: Work) -> None:
    names = [f"Without {outages.outage_name(outage)}" for outage in work.value.ranked]
    shown = 0
    if len(names) > 1:
        shown = st.selectbox("Show on the map", range(len(names)), format_func=names.__getitem__, width=420)
    (section,) = outages.outage_sections(work.plan, work.value, shown)
    show_section(section, "risk.outages", titled=False)


def _offer(run: StudyRun, played: Work | None, lost: Work | None) -> None:
    """What is up to date goes into the network's report, and into this page's files."""
    workspace = current_workspace()

    def report() -> RiskReport | None:
        """Asked for later too: the work may end, or a setting change, while another page is open."""
        simulated = played.value if played and played.is_for(run, _inputs(workspace.case)) else None
        tried = lost.value if lost and lost.is_for(run, {}) else None
        work = played if simulated else lost if tried else None
        return RiskReport(work.plan, simulated, tried) if work else None

    findings.expect("network", "risk", workspace.case, lambda: found.sections() if (found := report()) else ())
    if current := report():
        with st.container(horizontal=True):
            for suffix, label in DOWNLOADS.items():
                file = partial(current.render, suffix)
                st.download_button(label, file, f"network-risk{suffix}", on_click="ignore", icon=":material/download:")


def _inputs(case: Case) -> dict[str, object]:
    settings = case.settings_for("network")
    return {name: getattr(settings, name) for name in RISK_SETTINGS}
