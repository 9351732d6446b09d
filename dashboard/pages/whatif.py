"""What if the estimates are wrong, for any study."""

import streamlit as st

from dashboard.state.workers import OPENING_STUDY
from dashboard.widgets.heading import LAST_STUDY, menu_title, open_study
from dashboard.widgets.status import notices
from dashboard.widgets.text import escape_markdown
from dashboard.widgets.whatif.form import chosen_options, persistent_key
from dashboard.widgets.whatif.scenarios import scenarios
from dashboard.widgets.whatif.sweep import sweep, tornado
from engine.reports.views import view_of
from engine.studies.registry import STUDIES

PARTS = {"Which estimates matter?": tornado, "Compare scenarios": scenarios, "Vary a setting": sweep}

# Streamlit forgets the box while another page is open, so each visit begins on the study last viewed.
st.session_state["whatif.study"] = st.session_state.get("whatif.study", st.session_state.get(LAST_STUDY, OPENING_STUDY))
study = st.sidebar.selectbox("Question to test", list(STUDIES), key="whatif.study", format_func=menu_title)
run = open_study(study, "What if we are wrong?")
options = chosen_options(study)
with st.container():
    notices(run)
    if run.result and not run.out_of_date:
        st.caption(escape_markdown(f"The chosen plan: {view_of(run.result).headline}"))
part = st.segmented_control(
    "What to test",
    list(PARTS),
    key=persistent_key("part", next(iter(PARTS))),
    required=True,
    label_visibility="collapsed",
)
PARTS.get(part or "", tornado)(run, options)
