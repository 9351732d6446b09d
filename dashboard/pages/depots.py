"""Which depots open, and how much and how often each route delivers."""

import streamlit as st

from dashboard.widgets.inventory import inventory_comparison
from dashboard.widgets.opening import open_study
from dashboard.widgets.study import study_controls, study_result
from dashboard.widgets.weekly_vans import offer_weekly_vans

run = open_study("depots", "Which depots, and how often to deliver?")
study_controls(run, sliders=["policy", "holding_cost", "van_cost_per_km", "fixed_cost"])
with st.container():
    offer_weekly_vans(run)
study_result(run, analysis=inventory_comparison)
