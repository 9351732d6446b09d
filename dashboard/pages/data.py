"""Loading, checking and correcting the planner's spreadsheets."""

import streamlit as st

from dashboard.widgets.data import review
from dashboard.widgets.data.editor import table_editor
from dashboard.widgets.data.files import data_workspace, file_bar, sample_chooser
from dashboard.widgets.data.mapping import files_and_columns
from dashboard.widgets.data.steps import assumptions, steps_and_map, verdict
from dashboard.widgets.geocoding import find_addresses
from dashboard.widgets.heading import heading
from dashboard.widgets.locks import lock_list

workspace = data_workspace()
heading("Which hospitals, and how much do they use?")
file_bar(workspace)
# Streamlit knows an element by its place. These keep theirs, so a new problem does not reload the map.
with st.container():
    sample_chooser(workspace)
with st.container():
    verdict(workspace)
    review.errors_to_fix(workspace)
    find_addresses(workspace)
    review.tables_read(workspace)
    review.warnings_to_review(workspace)
    review.rows_left_out(workspace)
with st.container():
    files_and_columns(workspace)
with st.container():
    steps_and_map(workspace)
with st.container():
    lock_list(workspace)
    assumptions(workspace)
table_editor(workspace)
