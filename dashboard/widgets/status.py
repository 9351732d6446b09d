"""Where a study's search stands, and the controls that start one."""

import math
from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace
from dashboard.widgets.background_job import job_progress
from dashboard.widgets.diagnostics import show_problems
from dashboard.widgets.folded import folded
from dashboard.widgets.text import escape_markdown
from engine.analysis.ranking import proving_method, rank
from engine.reports.findings.changes import describe_change, describe_lock_cost, describe_proof
from engine.reports.text.names import nouns_of
from engine.reports.views.common import has_useful_bound, is_proved, objective_text
from engine.studies.solving import SOLVERS, methods_of


def search_status(run: StudyRun, hint: str) -> None:
    """Draw a running search's progress, or else what it changed and buttons to improve or prove the plan."""
    if job := run.job:
        currency = current_workspace().case.settings_for(run.study).currency
        lead = f"Shown: {_stand_in(run)}." if run.repriced and not run.out_of_date else ""
        job_progress(job, lambda best: objective_text(run.study, best, currency), lead)
        return
    current = run.result if not run.out_of_date else None
    seconds = f"{run.options.time_limit:g} seconds"
    # Nested like the progress bar, so that each replaces the other. Otherwise both show while the page is redrawn.
    words, buttons = st.container().columns((2, 1), vertical_alignment="center")
    words.markdown(escape_markdown(_outcome(run, hint)))
    with buttons.container(horizontal=True, horizontal_alignment="right"):
        st.button(
            "Improve further" if current else "Search again",
            key="search",
            on_click=run.improve,
            help=f"Searches for {seconds}, starting from any plan shown.",
        )
        if current and proving_method(run.study):
            better = nouns_of(run.study).better
            st.button(
                "Prove its quality",
                key="prove",
                on_click=run.prove,
                disabled=is_proved(current),
                help=f"Works out, for up to {seconds}, how much {better} any plan could possibly be.",
            )


def notices(run: StudyRun) -> None:
    """Draw whatever keeps the page from answering for the planner's latest inputs."""
    workspace = current_workspace()
    if workspace.checked.case is None:
        st.warning("Your latest data has errors, listed on the Data page. This page uses the last good data.")
    errors = [problem for problem in run.problems if problem.level == "error"]
    show_problems(errors, "**No plan could be made.**")
    if errors and workspace.changes:
        st.button("Undo changes to settings", key="notices.undo", on_click=workspace.reset_settings)
    if run.out_of_date:
        st.warning("**Out of date.** The plan below was made before your latest change.")


def search_options(run: StudyRun) -> None:
    """Draw the time, method, solver and seed of a longer search or a proof."""
    methods, options = methods_of(run.study), run.options

    def binding(name: str, value: object) -> dict[str, Any]:
        key = f"options.{run.study}.{name}"
        # At every draw, for a widget whose script loads late.
        st.session_state[key] = value

        def change() -> None:
            chosen: Any = None if (name, st.session_state[key]) == ("solver", "auto") else st.session_state[key]
            run.options = replace(run.options, **{name: chosen})

        return {"key": key, "on_change": change}

    def draw() -> None:
        st.number_input(
            "Time (seconds)", 1.0, 3600.0, step=5.0, format="%g", **binding("time_limit", options.time_limit)
        )
        st.selectbox("Method", list(methods), **binding("method", options.method))
        st.caption(escape_markdown(methods[options.method]))
        st.selectbox(
            "Solver",
            ["auto", *SOLVERS],
            help="Only the methods that prove use one.",
            **binding("solver", options.solver or "auto"),
        )
        st.number_input("Seed", 0, 2**31 - 1, help="Another seed tries other plans.", **binding("seed", options.seed))

    folded("Improving and proving", f"{run.study}.options", draw)


def _stand_in(run: StudyRun) -> str:
    return "the sample's stored plan" if run.is_stored_plan else "the best earlier plan, at the new settings"


def _outcome(run: StudyRun, hint: str) -> str:
    if run.result is None or run.out_of_date:
        return "Stopped before a plan was found." if run.stopped else ""
    if run.repriced:
        return f"This is {_stand_in(run)}. A search may find a better one."
    lead = "Stopped: this is the best plan found so far. " if run.stopped else ""
    if run.lock_cost:
        return lead + describe_lock_cost(run.lock_cost)
    change = describe_change(run.before, run.result) if run.before else ""
    if run.proving and not run.problems:
        moved = run.before and math.dist(rank(run.before)[:3], rank(run.result)[:3]) >= 0.005
        return f"{lead}{describe_proof(run.result)} {change if moved else ''}"
    if change:
        return f"{lead}{change} {describe_proof(run.result) if has_useful_bound(run.result) else ''}"
    found = describe_proof(run.result) if run.result.status == "optimal" else "Found in a quick search."
    return lead or f"{found} {hint}"
