"""The top of a page: its question, which data it answers for, and whether that data will do."""

import streamlit as st

from dashboard.state.open_cases import STUDY_OF
from dashboard.state.run import StudyRun
from dashboard.state.session import current_open_cases, current_run, current_workspace, open_workspace, study_case
from dashboard.widgets.base import base_controls, can_try, trial_button, trial_notice
from dashboard.widgets.diagnostics import show_problems
from dashboard.widgets.text import bullets, escape_markdown
from engine.case.case import Case
from engine.case.diagnostics import CaseError
from engine.reports.text import formats
from engine.reports.text.names import sample_title
from engine.studies.bases import BASED_STUDIES
from engine.studies.interface import Requirement
from engine.studies.preparing import case_for
from engine.studies.registry import STUDIES

# Streamlit's wide margins would push the map off a laptop's screen, and its loose menu would hide the sliders.
STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 2.8rem 3rem 4rem; }
[data-testid="stMain"] h1 { font-size: 1.7rem; padding: 0.6rem 0; }
[data-testid="stMain"] h3 { font-size: 1.3rem; }
[data-testid="stSidebarHeader"] { height: 2rem; margin-bottom: 0; }
[data-testid="stSidebarNav"] { margin-inline: -0.5rem; }
[data-testid="stSidebarNavLink"] { margin-block: 0; line-height: 1.75; }
[data-testid="stNavSectionHeader"] { margin-block: 0.25rem 0; line-height: 1.5; }
[data-testid="stSidebarNavSeparator"] { padding-top: 0.5rem; }
[data-testid="stSidebarUserContent"] { padding-top: 0.75rem; }
[data-testid="stSidebarUserContent"] [data-testid="stVerticalBlock"] { gap: 0.6rem; }
[class*="st-key-unlimited"] { margin-block: -0.5rem 0.5rem; }
[data-testid="stMetricValue"] { font-size: clamp(1.1rem, 1.6vw, 1.75rem); }
[data-testid="stMetricValue"] * { white-space: normal; }
.st-key-headline h4 { font-size: 1.25rem; font-weight: 500; line-height: 1.4; padding-top: 0; }
.st-key-status { min-height: 3.2rem; justify-content: center; }
[class*="st-key-map-room"] { overflow: hidden; }
</style>"""
LAST_STUDY = "last_study"


def heading(question: str, case: Case | None = None) -> None:
    """Draw the page's question, and name the data for which it is answered, which may be a study's copy."""
    workspace = current_workspace()
    case = case or workspace.case
    name = sample_title(workspace.sample) if workspace.case_is_sample else case.name
    name = (workspace.saver and workspace.saver.name) or name
    name += f" · from {case.base}" if case.base else ""
    hospitals = formats.count(sum(site.role == "hospital" for site in case.sites), "hospital")
    lead = "" if workspace.checked.case else "Last good data: "
    st.html(STYLE)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(question, anchor=False)
        st.caption(escape_markdown(f"{lead}{name} · {hospitals}"), width="content")


def open_study(study: str, question: str) -> StudyRun:
    """Draw the heading and give the study's run. The page ends here if the data lacks what the study needs."""
    open_data(study, question)
    return current_run(study)


def open_data(study: str, question: str) -> None:
    """Draw the heading and open the study's data, as `open_study` does, but start no search."""
    st.session_state[LAST_STUDY] = study
    open_cases = current_open_cases()
    if (name := st.query_params.pop("sample", None)) in STUDY_OF:
        open_cases.choose_sample(name)
    workspace = open_workspace(open_cases.for_study(study))
    needs = STUDIES[study].unmet_requirements(study_case(study))
    heading(question, study_case(study))
    with st.sidebar.container():
        if study in BASED_STUDIES:
            base_controls(study)
        if can_try(study) and not needs:
            trial_button(study)
    with st.container():
        trial_notice(study)
        if needs:
            _ask_for(needs, study, offer_sample=not workspace.draft_is_sample)
            st.stop()
        if study in open_cases.on_sample:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.info("This page shows its sample. Your own data is kept, and the other pages still use it.")
                st.button("Use my data", key="sample.leave", on_click=open_cases.on_sample.discard, args=(study,))


def _ask_for(needs: list[Requirement], study: str, *, offer_sample: bool) -> None:
    try:
        case_for(study, current_workspace().case)
    except CaseError as fault:
        show_problems(fault.problems, "**This page cannot plan yet.**")
        return
    lead = "**This page needs more than your data holds.** On the Data page, give it:"
    if base := study_case(study).base:
        lead += escape_markdown(f" (rows whose site is {base}, or one that it supplies)")
    st.info(f"{lead}\n\n{bullets(need.words for need in needs)}")
    with st.container(horizontal=True, vertical_alignment="center"):
        if can_try(study):
            trial_button(study, primary=True)
        elif offer_sample:
            show = current_open_cases().on_sample.add
            st.button("Try it on the sample", "sample.show", "Your own data is kept.", show, (study,), type="primary")
        st.page_link("../pages/data.py", label="Add it on the Data page", icon=":material/arrow_forward:")


def page_of(study: str) -> str:
    """Return the path of a study's page, as seen from the entry script."""
    return f"../pages/{study}.py"


def menu_title(study: str) -> str:
    """Return the short question by which the menu names a study."""
    return STUDIES[study].menu[1]
