"""Which depots open, and how much and how often each route delivers."""

import streamlit as st

from dashboard.widgets.depots import inventory_comparison, offer_weekly_vans
from dashboard.widgets.heading import open_study
from dashboard.widgets.study import study_controls, study_result

run = open_study("depots", "Which depots, and how often to deliver?")
study_controls(run, sliders=["policy", "holding_cost", "van_cost_per_km", "fixed_cost"])
with st.container():
    offer_weekly_vans(run)
study_result(run, analysis=inventory_comparison)
