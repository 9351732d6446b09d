"""Navigation. It stands apart from pages/, or Streamlit would skip it on a link straight to a page."""

import streamlit as st

from dashboard.state.workers import OPENING_STUDY
from dashboard.widgets.case_bar import keeping_the_work
from dashboard.widgets.heading import page_of
from engine.studies.registry import STUDIES

st.set_page_config(page_title="Hemoplan", page_icon="🩸", layout="wide")
menu = {"Data": [st.Page("../pages/data.py", title="Which hospitals?", url_path="data")]}
menu["Data"].append(st.Page("../pages/overview.py", title="Where do we stand?", url_path="overview"))
for name, study in STUDIES.items():
    group, title = study.menu
    menu.setdefault(group, []).append(st.Page(page_of(name), title=title, default=name == OPENING_STUDY))
menu["Analyse"] = [
    st.Page("../pages/whatif.py", title="What if we are wrong?", url_path="whatif"),
    st.Page("../pages/risk.py", title="What could go wrong?", url_path="risk"),
]
# These are reached from the bar at the top, since a longer menu would push the sliders off a laptop's screen.
menu["Data"] += [
    st.Page("../pages/cases.py", title="Your cases", url_path="cases", visibility="hidden"),
    st.Page("../pages/plans.py", title="Compare plans", url_path="plans", visibility="hidden"),
]
page = st.navigation(menu)
with keeping_the_work():
    page.run()
