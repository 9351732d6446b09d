"""Which hospitals become local blood banks, and how the routes run."""

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.widgets.base import network_handover
from dashboard.widgets.heading import open_study
from dashboard.widgets.promise import promise_check
from dashboard.widgets.study import study_controls, study_result

run = open_study("network", "Where should the blood banks be?")
study_controls(
    run, sliders=["holding_cost", "van_cost_per_km", "truck_cost_per_km", "fixed_cost", "profile", "max_truck_minutes"]
)


def under_the_map(run: StudyRun) -> None:
    """Draw the button that hands the plan on, and the check of its promise."""
    with st.container():
        network_handover(run)
    promise_check(run)


study_result(run, check=under_the_map)
