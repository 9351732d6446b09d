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
from engine.case.case import Case
from engine.case.settings import RISK_SETTINGS
from engine.reports.formats import money
from engine.reports.risk import outages, simulation
from engine.reports.risk.files import RiskReport
from engine.reports.sections import Section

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
