"""The Risk page: the simulation of demand and the loss of each bank, with both answers above their details."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.state import findings
from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace
from dashboard.widgets.background_job import BackgroundJob, follow_job, job_progress, start_job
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

SIMULATE, OUTAGES = "engine.analysis.risk.simulation:simulate", "engine.analysis.risk.outages:outages"
DOWNLOADS = {".pdf": "Report", ".xlsx": "Workbook", ".json": "JSON"}


def risk_findings(run: StudyRun) -> None:
    """Draw both analyses of the network plan, and start each the first time that there is a plan."""
    case = current_workspace().case
    settings = case.settings_for("network")
    with st.container():
        if run.job:
            job_progress(run.job, partial(money, currency=settings.currency), "Making the network plan first.")
        elif run.stopped and (run.result is None or run.out_of_date):
            st.button("Make the network plan", on_click=run.improve, type="primary")
    stock, banks = st.container(), st.container()
    # The quicker job joins the queue first.
    with banks:
        st.subheader(outages.TITLE, anchor=False)
        outage_job = _analyse(run, "risk.outages", OUTAGES, "Work it out again", partial(_is_for_plan, run))
    with stock:
        st.subheader(simulation.TITLE, anchor=False)
        simulation_job = _analyse(
            run, "risk.simulation", SIMULATE, "Simulate again", partial(is_for_settings, run, case)
        )
        details = _simulation(simulation_job)
    with banks:
        if outage_job:
            _outages(outage_job)
    _offer(run, st.session_state.get("risk.simulation"), st.session_state.get("risk.outages"))
    if details:
        show_section(details, "risk.details")


def _analyse(
    run: StudyRun, key: str, target: str, again: str, is_current: Callable[[BackgroundJob], bool]
) -> BackgroundJob | None:
    """Follow one analysis, offer to run it `again` if it is stale or failed, and return it once it has a value."""
    is_ready = run.result is not None and run.job is None and not run.out_of_date

    def call_for(case: Case) -> Call:
        assert run.result
        # The plan's own case may be older than the simulation's settings.
        return Call(target, (replace(run.result, case=case),))

    def form() -> None:
        started = st.session_state[key]
        if notice := _notice(started.job, is_current=is_current(started)):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(notice)
                arguments = (run, key, call_for)
                st.button(again, f"{key}.begin", None, start_job, arguments, disabled=not is_ready, type="primary")

    if key not in st.session_state:
        if not is_ready:
            return None
        start_job(run, key, call_for)
    started = follow_job(run, key, form, "Stops now, and keeps what has finished.", is_current)
    return started if started and started.value else None


def _notice(job: Job, *, is_current: bool) -> str:
    if not is_current:
        return "**Out of date.** The plan or a setting has changed since this was run."
    if job.error:
        return escape_markdown(job.error)
    return "Stopped before the end." if job.stopped_at else ""


def _plan_of(started: BackgroundJob) -> Result:
    """Return the plan as it was analysed, with the settings of that moment."""
    return started.job.call.args[0]


def _simulation(started: BackgroundJob | None) -> Section | None:
    """Draw the answer and return the details, which would push the outages far down the page."""
    if started is None:
        return None
    (section,) = simulation.simulation_sections(started.value)
    show_section(replace(section, charts=(), tables=(), notes=()), "risk.simulation", titled=False)
    return replace(section, title="The simulation, place by place", sentences=(), metrics=())


def _outages(started: BackgroundJob) -> None:
    names = [f"Without {outages.outage_name(outage)}" for outage in started.value.ranked]
    shown = 0
    if len(names) > 1:
        shown = st.selectbox("Show on the map", range(len(names)), format_func=names.__getitem__, width=420)
    (section,) = outages.outage_sections(_plan_of(started), started.value, shown)
    show_section(section, "risk.outages", titled=False)


def _offer(run: StudyRun, simulation_job: BackgroundJob | None, outage_job: BackgroundJob | None) -> None:
    """Put the up-to-date analyses into the network's report, and into this page's files."""
    workspace = current_workspace()

    def report() -> RiskReport | None:
        """Build the report on demand, since a job may end or a setting change while another page is open."""
        simulated = (
            simulation_job.value if simulation_job and is_for_settings(run, workspace.case, simulation_job) else None
        )
        tried = outage_job.value if outage_job and _is_for_plan(run, outage_job) else None
        started = simulation_job if simulated else outage_job if tried else None
        return RiskReport(_plan_of(started), simulated, tried) if started else None

    findings.expect("network", "risk", workspace.case, lambda: found.sections() if (found := report()) else ())
    if current := report():
        with st.container(horizontal=True):
            for suffix, label in DOWNLOADS.items():
                file = partial(current.render, suffix)
                st.download_button(label, file, f"network-risk{suffix}", on_click="ignore", icon=":material/download:")


def _is_for_plan(run: StudyRun, started: BackgroundJob) -> bool:
    return started.is_about(run.result) and run.is_for(started.case)


def is_for_settings(run: StudyRun, case: Case, started: BackgroundJob) -> bool:
    """Say whether a simulation is of the plan shown, with the simulation's settings as they are in `case`."""
    # A life that is not given differs by product, so giving the default is a change too.
    now, then = ([each.settings.get(name) for name in RISK_SETTINGS] for each in (case, started.case))
    return _is_for_plan(run, started) and now == then
