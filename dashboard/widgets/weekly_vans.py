"""A way forward when vans sized for frequent trips are asked to carry a whole week."""

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace
from engine.case.tables import Vehicle
from engine.reports import formats


def offer_weekly_vans(run: StudyRun) -> None:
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
