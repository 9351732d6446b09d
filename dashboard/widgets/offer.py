"""Offering the better plan that a search found while the planner was reading."""

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.widgets.text import escape_markdown
from engine.reports.findings.changes import describe_offer

POLL_SECONDS = 1.0
# The offer floats in the empty header, where it moves nothing and covers no control. A narrow window has no room
# there, and gets it at its foot.
STYLE = """<style>
div:has(> .st-key-offer-place) { position: fixed; bottom: 1rem; right: 3rem; width: auto; z-index: 999992; }
@media (min-width: 1280px) { div:has(> .st-key-offer-place) { top: 0.35rem; bottom: auto; right: 39.5rem; } }
.st-key-offer { padding: 0.15rem 0.15rem 0.15rem 0.9rem; border-radius: 0.6rem; background: #1F3A4D; color: white; }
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
