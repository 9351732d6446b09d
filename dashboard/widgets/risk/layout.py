"""Both answers first, then the figures behind each."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.state import findings
from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace
from dashboard.widgets.progress import job_progress
from dashboard.widgets.risk.work import Work, finished_work
from dashboard.widgets.sections import show_section
from engine.case.settings import RISK_SETTINGS
from engine.reports.formats import money
from engine.reports.risk import outages, simulation
from engine.reports.risk.files import RiskReport
from engine.reports.sections import Section

SIMULATE, OUTAGES = "engine.analysis.risk.simulation:simulate", "engine.analysis.risk.outages:outages"
DOWNLOADS = {".pdf": "Report", ".xlsx": "Workbook", ".json": "JSON"}


def risk_findings(run: StudyRun) -> None:
    settings = current_workspace().case.settings_for("network")
    inputs = {name: getattr(settings, name) for name in RISK_SETTINGS}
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
    if details:
        show_section(details, "risk.details")
    _offer(
        run, played if played and played.is_for(run, inputs) else None, lost if lost and lost.is_for(run, {}) else None
    )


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
    work = played or lost
    if work is None or run.result is None:
        return
    report = RiskReport(work.plan, played.value if played else None, lost.value if lost else None)
    findings.register("network", "risk", work.plan.case, report.sections(), plan=run.result)
    with st.container(horizontal=True):
        for suffix, label in DOWNLOADS.items():
            file = partial(report.render, suffix)
            st.download_button(label, file, f"network-risk{suffix}", on_click="ignore", icon=":material/download:")
