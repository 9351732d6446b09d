"""What chance and breakdowns do to the network plan."""

import streamlit as st

from dashboard.widgets import settings, status
from dashboard.widgets.heading import open_study
from dashboard.widgets.risk import risk_findings

run = open_study("network", "What could go wrong?")
with st.sidebar:
    st.caption("These three only change the simulation.")
    settings.controls("network", ["life_on_arrival_days", "demand_model", "simulated_years"])
    st.caption("These two also change the network plan.")
    settings.controls("network", ["service_level", "lead_time_weeks"])
with st.container():
    status.notices(run)
risk_findings(run)
