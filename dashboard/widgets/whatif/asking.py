"""Starting a what-if in the background, and showing where it stands."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dashboard.state import findings
from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace
from dashboard.state.whatif import WhatIf
from dashboard.widgets.problems import show_problems
from dashboard.widgets.progress import job_progress
from dashboard.widgets.text import plain
from engine.case.problems import CaseError
from engine.jobs.job import Call
from engine.reports.export import render_sections
from engine.reports.sections import Section
from engine.reports.titles import case_title
from engine.reports.views.wording import objective_text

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
                st.caption(plain(hint))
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
        st.error(plain(asked.job.error))
    elif not asked.sections():
        st.info("Stopped before any plan had finished.")
    elif not is_current:
        st.warning("**Out of date.** The plan or its inputs have changed since this was worked out.")
    elif asked.job.stopped_at:
        st.info("Stopped. Finished plans are kept. Any that were cut short show the best plan known by then.")
