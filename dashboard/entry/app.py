"""Navigation. It stands apart from pages/, or Streamlit would skip it on a link straight to a page."""

import streamlit as st

from dashboard.questions import QUESTIONS, page_of
from dashboard.state.workers import OPENING_STUDY

st.set_page_config(page_title="Hemoplan", page_icon="🩸", layout="wide")
st.navigation(
    {
        "Data": [st.Page("../pages/data.py", title="Which hospitals?", url_path="data")],
        "Design": [
            st.Page(page_of(study), title=question, default=study == OPENING_STUDY)
            for study, question in QUESTIONS.items()
        ],
    }
).run()
