"""What a shorter or a longer reach would cost."""

import streamlit as st

from dashboard.state.findings import register
from dashboard.state.run import StudyRun, scale_of
from dashboard.state.session import current_workspace
from dashboard.widgets.background_job import follow_job, show_failure, start_job
from dashboard.widgets.result import show_chart, show_table
from engine.analysis.reach_curve import ReachCurve
from engine.case.case import Case
from engine.jobs.job import Call
from engine.reports.findings.reach_curve import reach_chart, reach_section, reach_table

KEY = "reach"
SECONDS_A_POINT = 2.0


def reach_trade_off(run: StudyRun) -> None:
    """Draw the section that plans again for other reaches and charts the cost of each."""
    st.subheader("What does a shorter reach cost?", anchor=False)
    started = follow_job(run, KEY, lambda: _form(run), "Stops now, and keeps the reaches that finished.")
    if started is None or show_failure(started):
        return
    curve: ReachCurve | None = started.value
    if curve is None or not curve.points:
        st.info("Stopped before any reach had finished.")
        return
    reach = current_workspace().case.settings_for(run.study).max_reach_km
    # The curve is there to pick a reach from, so moving that slider alone leaves it true.
    case = started.case.with_settings(max_reach_km=reach)
    register(run.study, KEY, case, [reach_section(curve)])
    if not run.is_for(case):
        st.warning("**Out of date.** This curve was made before your latest change.")
    if len(curve.points) < curve.planned:
        st.caption(f"Stopped after {len(curve.points)} of {curve.planned} reaches.")
    show_chart(reach_chart(curve, reach), f"{KEY}.chart")
    show_table(reach_table(curve))


def _form(run: StudyRun) -> None:
    def call_for(case: Case) -> Call:
        options = {"time_limit": SECONDS_A_POINT * scale_of(case)}
        return Call("engine.analysis.reach_curve:reach_curve", (case,), options)

    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Draw the trade-off", key=f"{KEY}.begin", on_click=start_job, args=(run, KEY, call_for))
        st.caption("Plans again for shorter and longer reaches, and shows the centres, vans and cost of each.")
