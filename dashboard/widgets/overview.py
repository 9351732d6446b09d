"""The overview page: the next step, each study's answer in a line, and what is loaded and assumed."""

from collections.abc import Sequence
from functools import partial
from typing import Literal

import streamlit as st

from dashboard.state.answers import TO_ASK, answer_of, answer_the_rest, stop_searches
from dashboard.state.session import current_open_cases, kept_run, open_workspace
from dashboard.state.workers import OPENING_STUDY
from dashboard.state.workspace import Workspace
from dashboard.widgets.background_job import POLL_SECONDS
from dashboard.widgets.heading import page_of
from dashboard.widgets.text import bullets, escape_markdown
from engine.case.case import Case
from engine.jobs.job import Job
from engine.reports.files.manager_report import manager_report
from engine.reports.findings.overview import Answer, State, assumed_lines, loaded_lines, own_assumptions
from engine.reports.text import formats
from engine.reports.views import view_of
from engine.studies.registry import STUDIES

DATA_PAGE = "../pages/data.py"
COLOURS: dict[State, Literal["green", "blue", "orange", "gray", "red"]] = {
    "answered": "green",
    "searching": "blue",
    "out of date": "orange",
    "not yet asked": "gray",
    "no plan": "red",
    "needs data": "orange",
}
MOST_ALERTS = 2


def open_whole_case() -> Workspace:
    """Open the planner's own data, or else the sample that the first page shows."""
    open_cases = current_open_cases()
    own = open_cases.own
    return open_workspace(own if own and not own.case_is_sample else open_cases.for_study(OPENING_STUDY))


def show_overview(workspace: Workspace) -> None:
    """Draw where the case stands, with buttons to answer the remaining studies and to save the manager's report."""
    case, answers = workspace.case, [answer_of(study) for study in STUDIES]
    with st.container(border=True, key="next"):
        _next_step(workspace, answers)
    with st.container(key="answers", gap="xsmall"):
        for answer in answers:
            _answer_line(answer)
        if workspace.case_is_sample and set(current_open_cases().sample_of.values()) != {workspace.sample}:
            st.caption("These answers are for the first page's sample. Some of the pages show another sample.")
    loaded, assumed = st.columns((1, 2), gap="large")
    with loaded:
        st.subheader("What is loaded", anchor=False)
        st.markdown(bullets(loaded_lines(case)))
        st.page_link(DATA_PAGE, label="Change the data", icon=":material/arrow_forward:")
    with assumed:
        _assumptions(case, answers)


def _next_step(workspace: Workspace, answers: Sequence[Answer]) -> None:
    searching = [answer.study for answer in answers if answer.state == "searching"]
    jobs = [job for study in searching if (job := kept_run(study, study).job)]
    words, buttons = st.columns((5, 4), vertical_alignment="center")
    with words:
        if jobs:
            _progress(jobs, sum(answer.state == "answered" for answer in answers))
        else:
            st.markdown(f"**Next step:** {escape_markdown(_advice(workspace, answers))}")
    to_ask = any(answer.state in TO_ASK for answer in answers)
    with buttons.container(horizontal=True, horizontal_alignment="right"):
        if jobs:
            st.button("Stop", key="overview.stop", on_click=stop_searches, help="Keeps the best plans found so far.")
        elif to_ask:
            help = "Runs a quick search for each. With no orders, it turns on a trial week and a trial shift."
            st.button("Answer the rest", "overview.answer", help, answer_the_rest, type="primary")
        # The file is made only on a click, from the answers that the page shows.
        st.download_button(
            "Report for the manager",
            partial(manager_report, workspace.case, answers),
            file_name="manager-report.pdf",
            help="One PDF with every answer that is up to date.",
            on_click="ignore",
            type="secondary" if to_ask else "primary",
            icon=":material/download:",
            disabled=bool(jobs) or not any(answer.result for answer in answers),
        )


@st.fragment(run_every=POLL_SECONDS)
def _progress(jobs: Sequence[Job], answered: int) -> None:
    """One bar stands for all the searches, and the whole page is drawn again as each one ends."""
    if any(job.ended for job in jobs):
        st.rerun()
    st.progress(answered / (answered + len(jobs)), f"Working on {formats.count(len(jobs), 'question')}…")


def _advice(workspace: Workspace, answers: Sequence[Answer]) -> str:
    if workspace.checked.case is None or ((own := current_open_cases().own) and own is not workspace):
        return "Correct the errors on the Data page. Until then, this page describes the last good data."
    if to_ask := sum(answer.state in TO_ASK for answer in answers):
        return f"Answer the {formats.count(to_ask, 'remaining question')} here, or open each one's page."
    if stuck := next((answer for answer in answers if answer.state != "answered"), None):
        if stuck.state == "needs data":
            return f"On the Data page, add what “{stuck.question}” needs."
        return f"Open “{stuck.question}” to see why it has no plan."
    return "Save the report. A first answer comes from a quick search, so improve any plan that you will act on."


def _answer_line(answer: Answer) -> None:
    question, state, words = st.container(border=True).columns((5, 2, 10), vertical_alignment="center")
    question.page_link(page_of(answer.study), label=f"**{answer.question}**")
    trial = answer.result.case.trial if answer.result else ""
    state.badge((trial or answer.state).capitalize(), color="violet" if trial else COLOURS[answer.state])
    if answer.result is None:
        words.caption(escape_markdown(answer.reason))
        return
    view = view_of(answer.result)
    alerts = [*view.alerts, *answer.warnings]
    if len(alerts) > MOST_ALERTS + 1:
        alerts[MOST_ALERTS:] = [f"Its page has {len(alerts) - MOST_ALERTS:,} more warnings."]
    warnings = (f":small[:red[{escape_markdown(alert)}]]" for alert in alerts)
    words.markdown("  \n".join([escape_markdown(view.headline), *warnings]))


def _assumptions(case: Case, answers: Sequence[Answer]) -> None:
    st.subheader("What is assumed", anchor=False)
    st.markdown(bullets(assumed_lines(case, answers)) or "Nothing so far. Each answer will add its own assumptions.")
    own = {answer.question: own_assumptions(answer.result, case) for answer in answers if answer.result}
    if any(own.values()):
        with st.expander("What each answer assumes"):
            st.markdown("\n\n".join(f"**{question}**\n\n{bullets(lines)}" for question, lines in own.items() if lines))
