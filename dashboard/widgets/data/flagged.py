"""The rows that have problems, with the cells at fault open for editing beside each message."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.state.workspace import Workspace
from engine.case.draft import Draft
from engine.case.problems import Problem
from engine.case.reading.editing import editor_columns, editor_rows
from engine.case.reading.sheet import Sheet

MOST_ROWS = 5000
# Streamlit wraps a cell's text only in rows over 64 pixels high.
ROW_HEIGHT, ROWS_IN_VIEW, HEADER_HEIGHT = 66, 4, 38
PARTNERS = {"latitude": "longitude", "longitude": "latitude", "x": "y", "y": "x"}
PROBLEM, LEAVE_OUT = "What is wrong", "Leave out"


def flagged_rows(workspace: Workspace, table: str, problems: Sequence[Problem], key: str) -> None:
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
    """`edits` is what Streamlit's grid reports, by position; `numbers` gives the row at each position."""
    by_row = {numbers[int(position)]: dict(cells) for position, cells in edits.items()}
    leave_out = [number for number, cells in by_row.items() if cells.pop(LEAVE_OUT, False)]
    return draft.with_cells(table, by_row).without_rows(table, leave_out)


def _columns_at_fault(sheet: Sheet, problems: Sequence[Problem]) -> list[str]:
    """With one that tells the planner which row it is."""
    every = editor_columns(sheet)
    label = next((name for name in ("name", "id", "site", "setting") if name in sheet.mapping), next(iter(every)))
    at_fault = {problem.column for problem in problems}
    if not at_fault <= every.keys():
        at_fault |= sheet.mapping.keys()
    return [name for name in every if name == label or name in at_fault or PARTNERS.get(name, "") in at_fault]
