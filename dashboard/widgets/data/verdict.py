"""Where the data stands, and what to do next."""

import streamlit as st

from dashboard.questions import QUESTIONS, page_of
from dashboard.state.shelf import STUDY_OF
from dashboard.state.workspace import Workspace
from dashboard.widgets.data.centre import centres_of
from dashboard.widgets.data.demand import has_demand
from dashboard.widgets.text import plain
from engine.analysis.needs import unmet_needs
from engine.case.case import Case
from engine.reports import formats


def verdict(workspace: Workspace) -> None:
    """Nothing while there are errors: their list then stands in this place."""
    case = workspace.checked.case
    if case is None:
        return
    loaded, to_do, ready = _summary(case), _next_step(workspace), _ready_studies(workspace)
    if workspace.draft_is_sample:
        st.info(plain(f"This is sample data: {loaded}. Add your own files to replace it."))
    elif to_do:
        st.info(plain(f"Loaded {loaded}. Next, {to_do}."), icon=":material/arrow_downward:")
    else:
        st.success(plain(f"Loaded {loaded}."))
    with st.container(horizontal=True):
        for study in ready:
            st.page_link(page_of(study), label=f"**{QUESTIONS[study]}**", icon=":material/arrow_forward:")


def _ready_studies(workspace: Workspace) -> list[str]:
    if workspace.draft_is_sample:
        return [STUDY_OF[workspace.sample]]
    return [study for study in QUESTIONS if not unmet_needs(study, workspace.case)]


def _summary(case: Case) -> str:
    hospitals = [site for site in case.sites if site.role == "hospital"]
    demand = sum(site.demand or 0 for site in hospitals)
    using = f" using {formats.quantity(demand, 'units a week')}" if demand else ""
    centres = sum(site.role == "centre" for site in case.sites)
    return formats.count(len(hospitals), "hospital") + using + (f", and {centres:,} centres" if centres > 1 else "")


def _next_step(workspace: Workspace) -> str:
    """Nothing once the data suits a study. The network runs with no centre, but then has no today to compare."""
    if set(_ready_studies(workspace)) - {"network"}:
        return ""
    if not centres_of(workspace):
        return "say where the blood centres are"
    return "" if has_demand(workspace) else "say how much the hospitals use"
