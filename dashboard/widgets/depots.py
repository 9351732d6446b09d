"""What the depots page adds: designs with and without stock in mind, and a way forward when vans are too small."""

import streamlit as st

from dashboard.state.findings import register
from dashboard.state.run import StudyRun, scale_of
from dashboard.state.session import current_workspace
from dashboard.widgets.background_job import follow_job, show_failure, start_job
from dashboard.widgets.map import show_map
from dashboard.widgets.result import show_table
from dashboard.widgets.text import escape_markdown
from engine.analysis.inventory import Designs
from engine.case.case import Case
from engine.case.tables import Vehicle
from engine.jobs.job import Call
from engine.reports.findings.inventory import NAMES, describe_designs, designs_section, designs_table
from engine.reports.text import formats
from engine.reports.views import view_of

KEY = "inventory"
SECONDS = 6.0


def inventory_comparison(run: StudyRun) -> None:
    """Draw the section that compares designs made with and without the cost of stock."""
    st.subheader("Does it pay to plan with stock in mind?", anchor=False)
    started = follow_job(run, KEY, lambda: _form(run), "Stops now. Half a comparison is not kept.")
    if started is None or show_failure(started):
        return
    designs: Designs | None = started.value
    if designs is None:
        st.info("Stopped before both designs were made." if started.job.stopped_at else "One design had no plan.")
        return
    register(run.study, KEY, started.case, [designs_section(designs)])
    if not run.is_for(started.case):
        st.warning("**Out of date.** This comparison was made before your latest change.")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{escape_markdown(describe_designs(designs))}**")
        shown = run.result.objective if run.result and run.is_for(started.case) else None
        if shown and (designs.with_stock.objective or 0) < shown - 0.005:
            help = "The design with stock is cheaper than the plan at the top of this page."
            st.button("Use the cheaper plan", f"{KEY}.adopt", help, run.adopt, (designs.with_stock, started.case))
    show_table(designs_table(designs))
    for column, name, result in zip(st.columns(2), NAMES, (designs.without_stock, designs.with_stock), strict=True):
        with column:
            st.caption(name)
            show_map(view_of(result).scene, key=f"map.{KEY}.{name}", height=380)


def _form(run: StudyRun) -> None:
    def call_for(case: Case) -> Call:
        start = None if run.out_of_date else run.result
        options = {"time_limit": SECONDS * scale_of(case), "seed": run.options.seed, "start": start}
        return Call("engine.analysis.inventory:compare_designs", (case,), options)

    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Compare the two designs", key=f"{KEY}.begin", on_click=start_job, args=(run, KEY, call_for))
        st.caption("Chooses depots and routes as if stock cost nothing, then prices that design with its stock.")


def offer_weekly_vans(run: StudyRun) -> None:
    """Offer larger vans when no plan exists and the policy sends a whole week's blood in one trip."""
    workspace = current_workspace()
    case, settings = workspace.case, workspace.case.settings_for(run.study)
    # A tour's weekly demand under the reorder policy is what one weekly trip would have to carry.
    van, week = settings.van_capacity, settings.route_capacity
    has_failed = any(problem.level == "error" for problem in run.problems)
    if not (has_failed and settings.policy == "min_stock" and van and week and van < week) or case.records(Vehicle):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(
            "**Under this policy a van goes out once a week, with the whole week's blood.** "
            f"Vans of {formats.count(van, 'unit')} suit the Reorder policy, which sends them out more often."
        )
        st.button(
            f"Try vans of {formats.count(week, 'unit')}",
            key="weekly_vans",
            help="As much as one route may deliver in a week under the Reorder policy.",
            on_click=workspace.change_setting,
            args=("van_capacity", week),
            type="primary",
        )
