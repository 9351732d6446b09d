"""Offering the better plan that a search found while the planner was reading."""

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.widgets.text import escape_markdown
from engine.reports.findings.changes import describe_offer

POLL_SECONDS = 1.0
# The offer floats over the foot of the window, so it moves nothing and is seen however far the page has scrolled.
STYLE = """<style>
div:has(> .st-key-offer-place) { position: fixed; bottom: 1rem; right: 3rem; width: auto; z-index: 999990; }
.st-key-offer { padding: 0.4rem 0.4rem 0.4rem 1rem; border-radius: 0.7rem; background: #1F3A4D; color: white; }
.st-key-offer { box-shadow: 0 2px 10px rgb(0 0 0 / 35%); }
</style>"""


def better_plan_offer(run: StudyRun) -> None:
    """Keep the background search going, and offer a better plan once it has one. Only the button changes the plan."""
    st.html(STYLE)
    with st.container(key="offer-place", width="content"):
        if run.background and not run.background.is_over:
            _follow_search(run)
        else:
            _offer(run)


@st.fragment(run_every=POLL_SECONDS)
def _follow_search(run: StudyRun) -> None:
    run.keep_improving()
    _offer(run)
    if run.background and run.background.is_over:
        # Only a redraw of the whole page ends the polling.
        st.rerun()


def _offer(run: StudyRun) -> None:
    shown, offer = run.result, run.offer
    if shown is None or offer is None:
        return
    with st.container(key="offer", horizontal=True, vertical_alignment="center", width="content"):
        st.markdown(escape_markdown(describe_offer(shown, offer)), width="content")
        # Not a callback, which in a fragment would redraw the offer alone.
        if st.button("Show it", key="offer.accept", type="primary"):
            run.accept_offer()
            st.rerun()
