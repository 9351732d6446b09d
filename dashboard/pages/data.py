"""Loading, checking and correcting the planner's spreadsheets."""

import streamlit as st

from dashboard.state.session import current_workspace
from dashboard.widgets.editor import table_editor
from dashboard.widgets.files import check_report, files_read, uploader
from dashboard.widgets.heading import heading
from dashboard.widgets.map import show_map
from engine.reports.scene import scene_of_case

workspace = current_workspace()
heading("Which hospitals, and how much do they use?")
uploader(workspace)
with st.container():
    check_report(workspace)
    if workspace.checked.case:
        st.page_link("../pages/network.py", label="See where the banks should be", icon=":material/arrow_forward:")
    files_read(workspace)

# With errors to fix, the cells matter more than a map of the older data.
with st.container():
    if workspace.checked.case:
        show_map(scene_of_case(workspace.case), key="map.sites", height=420)
table_editor(workspace)
