"""The top of a page."""

import streamlit as st

from dashboard.state.session import current_workspace
from dashboard.widgets.text import plain
from engine.reports import formats
from engine.reports.titles import sample_title

# Streamlit's wide margins would push the map off a laptop's screen.
STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 2.8rem 3rem 4rem; }
[data-testid="stMain"] h1 { font-size: 1.7rem; padding: 0.6rem 0; }
[data-testid="stMain"] h3 { font-size: 1.3rem; }
.st-key-headline h4 { font-size: 1.25rem; font-weight: 500; line-height: 1.4; padding-top: 0; }
.st-key-status { min-height: 3.2rem; justify-content: center; }
[class*="st-key-map-room"] { overflow: hidden; }
</style>"""


def heading(question: str) -> None:
    """The page's question, and which data it is answered for."""
    workspace = current_workspace()
    case = workspace.case
    name = sample_title(workspace.sample) if workspace.case_is_sample else case.name
    hospitals = formats.count(sum(site.role == "hospital" for site in case.sites), "hospital")
    lead = "" if workspace.checked.case else "Last good data: "
    st.html(STYLE)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(question, anchor=False)
        st.caption(plain(f"{lead}{name} · {hospitals}"), width="content")
