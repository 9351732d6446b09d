"""What the page's forms share."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dashboard.state import findings
from dashboard.state.run import StudyRun, scale_of
from dashboard.state.session import current_workspace
from dashboard.state.whatif import WhatIf
from dashboard.widgets.background_job import job_progress
from dashboard.widgets.diagnostics import show_problems
from dashboard.widgets.text import escape_markdown
from engine.analysis.whatif.batch import Options
from engine.analysis.whatif.sensitivity import SECONDS_A_SCENARIO
from engine.case.diagnostics import CaseError
from engine.jobs.job import Call
from engine.reports.content.sections import Section
from engine.reports.files.export import render_sections
from engine.reports.text.names import case_title
from engine.reports.views.common import objective_text

SECONDS_A_WEEK = 3.0


def kept(name: str, default: Any) -> str:
    """A key for a widget whose value is to survive while it is off the screen, which Streamlit's own does not."""
    key, values = f"whatif.{name}", st.session_state.setdefault("whatif.kept", {})
    # Written at every draw, for a widget whose script loads late.
    values[key] = st.session_state[key] = st.session_state.get(key, values.get(key, default))
    return key


def chosen_options(study: str) -> Options:
    usual = SECONDS_A_WEEK if study == "week" else SECONDS_A_SCENARIO * scale_of(current_workspace().case)
    with st.sidebar.expander("Time and computers"):
        seconds = st.number_input(
            "Time for each plan (seconds)", 0.1, 3600.0, step=1.0, format="%g", placeholder=f"{usual:.3g}",
            help="Longer finds better plans. Blank suits the size of the case.", key=kept(f"{study}.seconds", None),
            value=None,
        )  # fmt: skip
        seed = st.number_input("Seed", 0, 2**31 - 1, help="Another seed tries other plans.", key=kept("seed", 0))
        address = st.text_input(
            "Dask scheduler", placeholder="tcp://host:8786", key=kept("scheduler", ""),
            help="Blank uses this computer. Name only a cluster that you trust: it is sent the whole case.",
        )  # fmt: skip
    return Options(time_limit=seconds or usual, seed=seed, scheduler=address.strip() or None)


def duration(plans: int, options: Options) -> str:
    seconds = plans * (options.time_limit or 0)
    time = f"{max(5, 5 * round(seconds / 5))} seconds" if seconds < 100 else f"{seconds / 60:.0f} minutes"
    return f"{plans} plans, in about {time}."


FILES = {".pdf": "Report", ".xlsx": "Workbook"}


def ask(run: StudyRun, kind: str, target: str, describe: Callable[[Any], list[Section]], *arguments: Any) -> None:
    """`target` is a function of the study, the case and `arguments`."""
    workspace, key = current_workspace(), f"whatif.{run.study}.{kind}"
    case, start = workspace.case, None if run.out_of_date else run.result
    job = run.submit(Call(f"engine.analysis.whatif.{target}", (run.study, case, *arguments), {"start": start}))
    st.session_state[key] = asked = WhatIf(run.study, kind, case, start, job, describe)
    # Now, since the planner may be on the study's own page by the time that it ends.
    findings.expect(run.study, kind, case, lambda: asked.sections() if asked.holds_for(workspace.case, run) else [])


def answer(
    run: StudyRun, kind: str, label: str, hint: str, begin: Callable[[], None], *, ready: bool = True
) -> list[Section]:
    """A button, or the progress of the work that it began. Gives what there is to show."""
    key = f"whatif.{run.study}.{kind}"
    asked: WhatIf | None = st.session_state.get(key)
    is_current = asked is not None and asked.holds_for(current_workspace().case, run)
    if asked and not is_current and not asked.job.ended:
        asked.job.stop()
    with st.container(key="status"):
        if asked and not asked.job.ended:
            job_progress(asked.job, str, key=f"{key}.stop", help="Stops now, and keeps the plans that finished.")
            return []
        if run.job:
            currency = current_workspace().case.settings_for(run.study).currency
            job_progress(
                run.job, lambda best: objective_text(run.study, best, currency), "First, the plan as it stands."
            )
        else:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.button(label, key=f"{key}.begin", on_click=begin, type="primary", disabled=not ready)
                st.caption(escape_markdown(hint))
    if asked is None:
        return []
    with st.container():
        _notices(asked, is_current)
    return asked.sections()


def downloads(run: StudyRun, kind: str, sections: list[Section]) -> None:
    asked: WhatIf = st.session_state[f"whatif.{run.study}.{kind}"]
    with st.container(horizontal=True, vertical_alignment="center"):
        for suffix, label in FILES.items():
            content = partial(render_sections, sections, suffix, f"What if: {case_title(asked.case)}", asked.basis)
            st.download_button(
                label, content, f"{run.study}-{kind}{suffix}", on_click="ignore", icon=":material/download:"
            )
        st.caption("While it is up to date, this is also in the report on the question's own page.")


def _notices(asked: WhatIf, is_current: bool) -> None:
    if isinstance(asked.job.error, CaseError):
        show_problems(asked.job.error.problems, "**This could not be worked out.**")
    elif asked.job.error:
        st.error(escape_markdown(asked.job.error))
    elif not asked.sections():
        st.info("Stopped before any plan had finished.")
    elif not is_current:
        st.warning("**Out of date.** The plan or its inputs have changed since this was worked out.")
    elif asked.job.stopped_at:
        st.info("Stopped. Finished plans are kept. Any that were cut short show the best plan known by then.")
