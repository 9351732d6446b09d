"""The depot designs made with and without stock in mind."""

import streamlit as st

from dashboard.state.findings import register
from dashboard.state.run import StudyRun, scale_of
from dashboard.widgets.map import show_map
from dashboard.widgets.side_job import begin, side_job
from dashboard.widgets.tables import show_table
from dashboard.widgets.text import plain
from engine.analysis.inventory import Designs
from engine.case.case import Case
from engine.jobs.job import Call
from engine.reports.inventory import NAMES, describe_designs, designs_section, designs_table
from engine.reports.views import view_of

KEY = "inventory"
SECONDS = 6.0


def inventory_comparison(run: StudyRun) -> None:
    st.subheader("Does it pay to plan with stock in mind?", anchor=False)
    asked = side_job(run, KEY, lambda: _form(run), "Stops now. Half a comparison is not kept.")
    if asked is None:
        return
    designs: Designs | None = asked.value
    if designs is None:
        st.info("Stopped before both designs were made." if asked.job.stopped_at else "One design had no plan.")
        return
    register(run.study, KEY, asked.case, [designs_section(designs)])
    if not run.is_for(asked.case):
        st.warning("**Out of date.** This comparison was made before your latest change.")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{plain(describe_designs(designs))}**")
        shown = run.result.objective if run.result and run.is_for(asked.case) else None
        if shown and (designs.with_stock.objective or 0) < shown - 0.005:
            help = "The design with stock is cheaper than the plan at the top of this page."
            st.button("Use the cheaper plan", f"{KEY}.adopt", help, run.adopt, (designs.with_stock, asked.case))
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
        st.button("Compare the two designs", key=f"{KEY}.begin", on_click=begin, args=(run, KEY, call_for))
        st.caption("Chooses depots and routes as if stock cost nothing, then prices that design with its stock.")
