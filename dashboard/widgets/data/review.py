"""The errors and warnings about the data, each with the controls that fix it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.data.demand import asks_whose, history_site, lacks_site
from dashboard.widgets.data.sites_map import POSITION
from dashboard.widgets.text import bullets, escape_markdown
from engine.case.diagnostics import Diagnostic, Fix
from engine.case.draft import Draft
from engine.case.reading.editing import bad_rows, editor_columns, editor_rows, is_question, sheet_of
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import TABLES
from engine.reports.text import formats
from engine.reports.text.diagnostics import diagnostic_lines

MOST_ROWS = 5000
# Streamlit wraps a cell's text only in rows over 64 pixels high.
ROW_HEIGHT, ROWS_IN_VIEW, HEADER_HEIGHT = 66, 4, 38
PARTNERS = {"latitude": "longitude", "longitude": "latitude", "x": "y", "y": "x"}
PROBLEM, LEAVE_OUT = "What is wrong", "Leave out"
MOST_SHOWN = 5
MOST_BULLETS = 8


def _flagged_rows(workspace: Workspace, table: str, problems: Sequence[Diagnostic], key: str) -> None:
    """Draw the rows of one table that have diagnostics, in a grid where they can be corrected or left out."""
    sheet = workspace.draft.sheet(table)
    assert sheet
    messages = defaultdict(list)
    for problem in problems:
        messages[problem.row or 0].append(problem.message)
    numbers = list(messages)[:MOST_ROWS]
    columns = _columns_at_fault(sheet, problems)
    # Only these rows are turned into text, since a history may have a million others.
    frame = pd.DataFrame(editor_rows(replace(sheet, rows={n: sheet.rows[n] for n in numbers})))[["row", *columns]]
    frame[PROBLEM] = [" ".join(messages[number]) for number in numbers]
    if not sheet.is_square:
        frame[LEAVE_OUT] = False
    key = f"flagged.{key}.{table}.{workspace.revision}"

    def apply() -> None:
        workspace.apply(with_edits(workspace.draft, table, numbers, st.session_state[key]["edited_rows"]))

    shown = f" These are the first {MOST_ROWS:,} of {len(messages):,}." if len(messages) > MOST_ROWS else ""
    st.caption(f"Rows of {table}, numbered as in your file. Double-click a cell to correct it.{shown}")
    st.data_editor(
        frame,
        key=key,
        on_change=apply,
        hide_index=True,
        placeholder="",
        row_height=ROW_HEIGHT,
        height=HEADER_HEIGHT + ROW_HEIGHT * min(len(numbers), ROWS_IN_VIEW),
        column_config={
            "row": st.column_config.NumberColumn("Row", disabled=True, pinned=True, width=55),
            "name": st.column_config.TextColumn(width=200),
            PROBLEM: st.column_config.TextColumn(disabled=True, width=350),
            LEAVE_OUT: st.column_config.CheckboxColumn(width=95),
        },
    )


def with_edits(draft: Draft, table: str, numbers: Sequence[int], edits: Mapping[Any, Mapping[str, Any]]) -> Draft:
    """Apply the edits that Streamlit's grid reports by position. `numbers` gives the row at each position."""
    by_row = {numbers[int(position)]: dict(cells) for position, cells in edits.items()}
    leave_out = [number for number, cells in by_row.items() if cells.pop(LEAVE_OUT, False)]
    return draft.with_cells(table, by_row).without_rows(table, leave_out)


def _columns_at_fault(sheet: Sheet, problems: Sequence[Diagnostic]) -> list[str]:
    """Return the columns that have diagnostics, and one more by which the planner can recognise the row."""
    every = editor_columns(sheet)
    label = next((name for name in ("name", "id", "site", "setting") if name in sheet.mapping), next(iter(every)))
    at_fault = {problem.column for problem in problems}
    if not at_fault <= every.keys():
        at_fault |= sheet.mapping.keys()
    return [name for name in every if name == label or name in at_fault or PARTNERS.get(name, "") in at_fault]


def _suggested_fixes(workspace: Workspace, problems: Sequence[Diagnostic], key: str) -> None:
    """Draw a button for each fix that the diagnostics suggest."""

    def apply(problem: Diagnostic, fix: Fix) -> None:
        workspace.apply(workspace.draft.with_fix(problem, fix))

    distinct = _distinct(problems)
    for number, problem in enumerate(distinct[:MOST_SHOWN]):
        # A question about a column has longer answers, so they go below it.
        asks = problem.fixes[0].action in ("meaning", "table")
        with st.container(horizontal=not asks, vertical_alignment="center", border=True):
            st.markdown(escape_markdown(problem), width="stretch")
            with st.container(horizontal=True, width="content"):
                for choice, fix in enumerate(problem.fixes):
                    label = escape_markdown(fix.label)
                    st.button(label, key=f"fix.{key}.{number}.{choice}", on_click=apply, args=(problem, fix))
    if len(distinct) > MOST_SHOWN:
        st.caption(f"{len(distinct) - MOST_SHOWN:,} more suggestions follow as you settle these.")
    swapped = [problem.row for problem in distinct if problem.row and problem.fixes[0].action == "swap"]
    if len(swapped) > 1:
        st.button(
            f"Swap latitude and longitude in all {len(swapped):,} rows",
            key=f"fix.{key}.swap",
            on_click=lambda: workspace.apply(workspace.draft.with_swapped(swapped)),
        )


def _distinct(problems: Sequence[Diagnostic]) -> list[Diagnostic]:
    """A name misspelt on 300 lines of a history is one question. Only a swap is for its own row alone."""
    first: dict[object, Diagnostic] = {}
    for problem in problems:
        row = problem.row if problem.fixes[0].action == "swap" else None
        first.setdefault((problem.table, problem.column, problem.message, row), problem)
    return list(first.values())


def errors_to_fix(workspace: Workspace) -> None:
    """Draw every error in the data, with the ways to fix it."""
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
    """Draw the warnings, folded away unless one could change the plan or has a fix to offer."""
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
    lines += [line for _, line in diagnostic_lines(summed_up, workspace.checked.case, "the switch below")]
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


def tables_read(workspace: Workspace) -> None:
    """Say what was understood from each table, and list the planner's answers with a way to undo each."""
    summaries = [account for account in workspace.checked.tables if account.summary]
    if not summaries:
        return

    def undo(table: str, header: str) -> None:
        workspace.apply(workspace.draft.with_meaning(table, header, ""))

    with st.container(border=True):
        st.caption("The sample's tables" if workspace.draft_is_sample else "Check these against your own totals.")
        lines = (f"**{str(a.table).replace('_', ' ').capitalize()}:** {escape_markdown(a.summary)}" for a in summaries)
        st.markdown("  \n".join(lines))
        answers = {(s.table or "", header): said for s in workspace.draft.sheets for header, said in s.meanings.items()}
        for number, ((table, header), said) in enumerate(answers.items()):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(escape_markdown(f'Your answer about "{header}" in {table}: {said}.'), width="content")
                st.button("Undo", key=f"undo.{number}", on_click=undo, args=(table, header), icon=":material/undo:")


def rows_left_out(workspace: Workspace) -> None:
    """List the rows that the planner left out, with a button to take back those of each table."""

    def take_back(table: str) -> None:
        workspace.apply(workspace.draft.with_rows_back(table))

    for table in TABLES:
        if rows := workspace.draft.left_out(table):
            numbers = formats.listing([str(row) for row in rows], 12)
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(
                    escape_markdown(f"{formats.count(len(rows), 'row')} of {table} left out: {numbers}."),
                    width="content",
                )
                st.button("Take back", key=f"back.{table}", on_click=take_back, args=(table,), icon=":material/undo:")


def _fixes(workspace: Workspace, problems: Sequence[Diagnostic], key: str) -> None:
    _suggested_fixes(workspace, [problem for problem in problems if problem.fixes], key)
    for table in TABLES:
        if own := [
            problem for problem in problems if problem.table == table and _is_in_a_row(problem, workspace.draft)
        ]:
            _flagged_rows(workspace, table, own, key)


def _is_in_a_row(problem: Diagnostic, draft: Draft) -> bool:
    """Say whether a diagnostic is about one row that can be edited here, which those of a table's first sheet can."""
    sheet = draft.sheet(problem.table) if problem.table else None
    is_there = sheet is not None and sheet_of(problem, draft.sheets) is sheet and problem.row in sheet.rows
    return is_there and not is_question(problem)


def _overflow(problems: Sequence[Diagnostic | str]) -> None:
    if problems:
        st.dataframe({"More": [str(problem) for problem in problems]}, hide_index=True)
