"""What the What-if page's forms share: their options, their background job and their downloads."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import streamlit as st

from dashboard import access
from dashboard.access.addresses import first_offered, permitted
from dashboard.state import findings
from dashboard.state.run import StudyRun, same_inputs, scale_of
from dashboard.state.session import current_workspace, study_case
from dashboard.widgets.background_job import BackgroundJob, follow_job, job_progress, start_job
from dashboard.widgets.diagnostics import show_problems
from dashboard.widgets.text import escape_markdown
from engine.analysis.whatif.batch import Options
from engine.analysis.whatif.sensitivity import SECONDS_A_SCENARIO
from engine.case.case import Case
from engine.case.diagnostics import CaseError
from engine.case.tables import ScenarioChange
from engine.jobs.job import Call
from engine.reports.content.sections import Section
from engine.reports.files.export import render_sections
from engine.reports.text.names import case_title
from engine.reports.views.common import objective_text

SECONDS_A_WEEK = 3.0
FILES = {".pdf": "Report", ".xlsx": "Workbook"}


def persistent_key(name: str, default: Any) -> str:
    """Return a key for a widget whose value must survive while it is off the screen."""
    key, values = f"whatif.{name}", st.session_state.setdefault("whatif.kept", {})
    # Written at every draw, for a widget whose script loads late.
    values[key] = st.session_state[key] = st.session_state.get(key, values.get(key, default))
    return key


def chosen_options(study: str) -> Options:
    """Draw the time, seed and scheduler of a what-if in the sidebar, and return the planner's choices."""
    usual = SECONDS_A_WEEK if study == "week" else SECONDS_A_SCENARIO * scale_of(current_workspace().case)
    with st.sidebar.expander("Time and computers"):
        seconds = st.number_input(
            "Time for each plan (seconds)", 0.1, 3600.0, step=1.0, format="%g", placeholder=f"{usual:.3g}",
            help="Longer finds better plans. Blank suits the size of the case.",
            key=persistent_key(f"{study}.seconds", None), value=None,
        )  # fmt: skip
        seed = st.number_input(
            "Seed", 0, 2**31 - 1, help="Another seed tries other plans.", key=persistent_key("seed", 0)
        )
        address = st.text_input(
            "Dask scheduler", placeholder=first_offered("Dask") or "tcp://host:8786",
            key=persistent_key("scheduler", ""),
            help="Blank uses this computer. Name only a cluster that you trust: it is sent the whole case.",
        )  # fmt: skip
    return Options(time_limit=seconds or usual, seed=seed, scheduler=_scheduler_at(address.strip()))


def _scheduler_at(address: str) -> str | None:
    try:
        return permitted("Dask", address, access.owner()) if address else None
    except CaseError as refusal:
        with st.sidebar:
            show_problems(refusal.problems, "**This computer is used instead.**")
        return None


def duration(plans: int, options: Options) -> str:
    """Say in a sentence how long this many plans will take."""
    seconds = plans * (options.time_limit or 0)
    time = f"{max(5, 5 * round(seconds / 5))} seconds" if seconds < 100 else f"{seconds / 60:.0f} minutes"
    return f"{plans} plans, in about {time}."


def start_whatif(
    run: StudyRun, kind: str, target: str, describe: Callable[[Any], list[Section]], *arguments: Any
) -> None:
    """Start `target`, a function of the study, the case and `arguments`. `describe` turns its value into sections."""
    workspace, key = current_workspace(), f"whatif.{run.study}.{kind}"
    options = {"start": None if run.out_of_date else run.result}
    target = f"engine.analysis.whatif.{target}"
    start_job(run, key, lambda case: Call(target, (run.study, case, *arguments), options))
    started: BackgroundJob = st.session_state[key]
    st.session_state[f"{key}.sections"] = sections = cache(lambda: describe(started.value) if started.value else [])

    def current_sections() -> list[Section]:
        return sections() if started.job.ended and _is_current(run, kind, run.prepared(workspace.case), started) else []

    # The report is told now, since the planner may be on the study's own page by the time that the job ends.
    findings.expect(run.study, kind, started.case, current_sections)


def _is_current(run: StudyRun, kind: str, case: Case, started: BackgroundJob) -> bool:
    # Regret and break-even figures belong to one plan.
    if kind == "sensitivity" and not started.is_about(None if run.out_of_date else run.result):
        return False
    same_scenarios = kind != "scenarios" or started.case.records(ScenarioChange) == case.records(ScenarioChange)
    return same_scenarios and same_inputs(run.study, started.case, case)


def follow_whatif(
    run: StudyRun, kind: str, label: str, hint: str, begin: Callable[[], None], *, ready: bool = True
) -> list[Section]:
    """Draw the button that calls `begin`, or the progress of its job, and return the finished sections."""
    key, case = f"whatif.{run.study}.{kind}", study_case(run.study)
    is_current = partial(_is_current, run, kind, case)

    def form() -> None:
        if run.job:
            describe_best = partial(objective_text, run.study, currency=case.settings_for(run.study).currency)
            job_progress(run.job, describe_best, "First, the plan as it stands.")
            return
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(label, key=f"{key}.begin", on_click=begin, type="primary", disabled=not ready)
            st.caption(escape_markdown(hint))

    with st.container(key="status"):
        started = follow_job(run, key, form, "Stops now, and keeps the plans that finished.", is_current)
    if started is None:
        return []
    sections: list[Section] = st.session_state[f"{key}.sections"]()
    with st.container():
        _notices(started, sections, is_current(started))
    return sections


def downloads(run: StudyRun, kind: str, sections: list[Section]) -> None:
    """Draw the buttons that save a finished what-if as a report or a workbook."""
    started: BackgroundJob = st.session_state[f"whatif.{run.study}.{kind}"]
    with st.container(horizontal=True, vertical_alignment="center"):
        for suffix, label in FILES.items():
            content = partial(render_sections, sections, suffix, f"What if: {case_title(started.case)}", started.plan)
            st.download_button(
                label, content, f"{run.study}-{kind}{suffix}", on_click="ignore", icon=":material/download:"
            )
        st.caption("While it is up to date, this is also in the report on the question's own page.")


def _notices(started: BackgroundJob, sections: list[Section], is_current: bool) -> None:
    if isinstance(started.job.error, CaseError):
        show_problems(started.job.error.problems, "**This could not be worked out.**")
    elif started.job.error:
        st.error(escape_markdown(started.job.error))
    elif not sections:
        st.info("Stopped before any plan had finished.")
    elif not is_current:
        st.warning("**Out of date.** The plan or its inputs have changed since this was worked out.")
    elif started.job.stopped_at:
        st.info("Stopped. Finished plans are kept. Any that were cut short show the best plan known by then.")
