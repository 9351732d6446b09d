"""Navigation. It stands apart from pages/, or Streamlit would skip it on a link straight to a page."""

import streamlit as st

from dashboard.questions import GROUPS, page_of
from dashboard.state.workers import OPENING_STUDY

st.set_page_config(page_title="Hemoplan", page_icon="🩸", layout="wide")
st.navigation(
    {
        "Data": [st.Page("../pages/data.py", title="Which hospitals?", url_path="data")],
        **{
            group: [
                st.Page(page_of(study), title=title, default=study == OPENING_STUDY) for study, title in pages.items()
            ]
            for group, pages in GROUPS.items()
        },
        "Analyse": [
            st.Page("../pages/whatif.py", title="What if we are wrong?", url_path="whatif"),
            st.Page("../pages/risk.py", title="What could go wrong?", url_path="risk"),
        ],
    }
).run()
