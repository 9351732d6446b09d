"""What chance and breakdowns do to the network plan."""

import streamlit as st

from dashboard.widgets import settings, status
from dashboard.widgets.heading import open_study
from dashboard.widgets.risk import risk_findings

run = open_study("network", "What could go wrong?")
with st.sidebar:
    st.caption("These only change the simulation. A product's own life, in the products table, comes first.")
    settings.controls(
        "network", ["life_on_arrival_days", "rotate_days", "substitution", "demand_model", "simulated_years"]
    )
    st.caption("These also change the network plan.")
    settings.controls("network", ["service_level", "lead_time_weeks", "site_stock"])
with st.container():
    status.notices(run)
risk_findings(run)
