"""What chance and breakdowns do to the network plan."""

from functools import partial

import streamlit as st

from dashboard.widgets import settings, status
from dashboard.widgets.folded import folded
from dashboard.widgets.heading import open_study
from dashboard.widgets.risk import risk_findings

FOLDED = {
    "More of the simulation": ["rotate_days", "demand_model", "simulated_years"],
    "Settings that change the plan": ["service_level", "lead_time_weeks", "site_stock"],
}

run = open_study("network", "What could go wrong?")
with st.sidebar:
    st.caption("These only change the simulation. A product's own life, in the products table, comes first.")
    settings.controls("network", ["life_on_arrival_days", "substitution"])
    for title, names in FOLDED.items():
        folded(title, f"risk.{title}", partial(settings.controls, "network", names))
with st.container():
    status.notices(run)
risk_findings(run)
