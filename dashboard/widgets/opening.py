"""The start of a study's page: which data it answers for, and whether that data will do."""

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.state.session import current_run, current_shelf, open_workspace
from dashboard.widgets.heading import heading
from dashboard.widgets.text import bullets
from engine.analysis.needs import Need, unmet_needs

LAST_STUDY = "last_study"


def open_study(study: str, question: str) -> StudyRun:
    """Draw the heading and give the study's run. The page ends here if the data lacks what the study needs."""
    st.session_state[LAST_STUDY] = study
    shelf = current_shelf()
    workspace = open_workspace(shelf.for_study(study))
    needs = unmet_needs(study, workspace.case)
    heading(question)
    with st.container():
        if needs:
            _ask_for(needs, study, offer_sample=not workspace.draft_is_sample)
            st.stop()
        if study in shelf.on_sample:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.info("This page shows its sample. Your own data is kept, and the other pages still use it.")
                st.button("Use my data", key="sample.leave", on_click=shelf.on_sample.discard, args=(study,))
    return current_run(study)


def _ask_for(needs: list[Need], study: str, *, offer_sample: bool) -> None:
    lead = "**This page needs more than your data holds.** On the Data page, give it:"
    st.info(f"{lead}\n\n{bullets(need.words for need in needs)}")
    with st.container(horizontal=True, vertical_alignment="center"):
        if offer_sample:
            show = current_shelf().on_sample.add
            st.button("Try it on the sample", "sample.show", "Your own data is kept.", show, (study,), type="primary")
        st.page_link("../pages/data.py", label="Add it on the Data page", icon=":material/arrow_forward:")
