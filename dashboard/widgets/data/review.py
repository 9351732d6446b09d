"""Every problem at once, each with its fix at hand."""

from collections.abc import Sequence

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.data.demand import asks_whose, history_site, lacks_site
from dashboard.widgets.data.flagged import flagged_rows
from dashboard.widgets.data.offers import offers
from dashboard.widgets.data.sites_map import POSITION
from dashboard.widgets.text import bullets, plain
from engine.case.draft import Draft
from engine.case.problems import Problem
from engine.case.reading.answers import bad_rows
from engine.case.tables import TABLES
from engine.reports import formats
from engine.reports.repeats import problem_lines

MOST_BULLETS = 8


def errors_to_fix(workspace: Workspace) -> None:
    errors = [problem for problem in workspace.checked.problems if problem.level == "error"]
    if lacks_site(workspace):
        errors = [problem for problem in errors if not asks_whose(problem, workspace)]
        with st.container(border=True):
            history_site(workspace)
            st.caption("If it covers several sites, say which column names them under Files and columns.")
    if not errors:
        return
    general = [problem for problem in errors if not _is_in_a_row(problem, workspace.draft) and not problem.fixes]
    count = formats.count(len(errors), "problem")
    st.error(f"**{count} to fix before this data can be used.**\n\n{bullets(general[:MOST_BULLETS])}")
    _overflow(general[MOST_BULLETS:])
    _fixes(workspace, errors, "errors")
    with st.container(horizontal=True):
        if bad := sum(map(len, bad_rows(errors, workspace.draft.sheets).values())):
            st.button(
                f"Leave out the {formats.count(bad, 'flagged row')}",
                type="primary",
                help="Rows that depend on them go too. You can take them all back.",
                on_click=lambda: workspace.apply(workspace.draft.without_bad_rows()),
            )
        st.button("Go back to the last good data", on_click=workspace.discard_faulty)


def warnings_to_review(workspace: Workspace) -> None:
    draft = workspace.draft
    left_out = {(table, row) for table in TABLES for row in draft.left_out(table)}
    warnings = [p for p in workspace.checked.problems if p.level == "warning" and (p.table, p.row) not in left_out]
    if not warnings:
        return
    # A misplaced site bends the whole plan, so it is not folded away.
    misplaced = {p.row for p in warnings if p.row and p.column in POSITION and _is_in_a_row(p, draft)}
    urgent = workspace.checked.case is not None and bool(misplaced or any(p.fixes for p in warnings))
    in_rows = [problem for problem in warnings if _is_in_a_row(problem, draft) or problem.fixes]
    # Many rows with one warning would bury those that need a decision, so they are summed up in a line.
    routine = {problem for problem in in_rows if not problem.fixes and problem.column not in POSITION}
    folded = routine if len(routine) > MOST_BULLETS else set()
    listed = set(in_rows) - folded
    lines = [str(problem) for problem in warnings if problem not in listed and problem not in folded]
    summed_up = (problem for problem in in_rows if problem in folded)
    lines += [line for _, line in problem_lines(summed_up, workspace.checked.case, "the switch below")]
    with st.expander(f"Warnings to review ({len(lines) + len(listed):,})", expanded=urgent, icon=":material/warning:"):
        if lines:
            st.markdown(bullets(lines[:MOST_BULLETS]))
            _overflow(lines[MOST_BULLETS:])
        every_row = bool(folded) and st.toggle("List each of these rows, to correct them", key="warnings.every_row")
        _fixes(workspace, [problem for problem in in_rows if every_row or problem in listed], "warnings")
        if misplaced:
            st.button(
                f"Leave out the {formats.count(len(misplaced), 'row')} whose position is in doubt",
                on_click=lambda: workspace.apply(workspace.draft.without_rows("sites", misplaced)),
            )


def rows_left_out(workspace: Workspace) -> None:
    def take_back(table: str) -> None:
        workspace.apply(workspace.draft.with_rows_back(table))

    for table in TABLES:
        if rows := workspace.draft.left_out(table):
            numbers = formats.listing([str(row) for row in rows], 12)
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(
                    plain(f"{formats.count(len(rows), 'row')} of {table} left out: {numbers}."), width="content"
                )
                st.button("Take back", key=f"back.{table}", on_click=take_back, args=(table,), icon=":material/undo:")


def _fixes(workspace: Workspace, problems: Sequence[Problem], key: str) -> None:
    offers(workspace, [problem for problem in problems if problem.fixes], key)
    for table in TABLES:
        if own := [
            problem for problem in problems if problem.table == table and _is_in_a_row(problem, workspace.draft)
        ]:
            flagged_rows(workspace, table, own, key)


def _is_in_a_row(problem: Problem, draft: Draft) -> bool:
    """As against the header or the whole file. A doubt over numbers or dates only quotes a row as an example."""
    sheet = draft.sheet(problem.table) if problem.table else None
    is_doubt = any(fix.action in ("decimal", "dates") for fix in problem.fixes)
    return sheet is not None and problem.row in sheet.rows and not is_doubt


def _overflow(problems: Sequence[Problem | str]) -> None:
    if problems:
        st.dataframe({"More": [str(problem) for problem in problems]}, hide_index=True)
