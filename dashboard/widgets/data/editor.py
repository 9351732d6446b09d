"""Correcting a table's cells in place."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.text import escape_markdown
from engine.case.draft import Draft
from engine.case.tables import TABLES

# A browser grid slows to a crawl on a table much larger than this.
MOST_CELLS = 200_000


def table_editor(workspace: Workspace, only: Sequence[str] = (), title: str = "See and edit every row") -> None:
    """Draw a folded grid in which the planner can edit any table, or `only` those named."""
    if not workspace.draft.sheets:
        return
    # A table that the case lacks can be typed in, unless it is a square of every site by every site.
    tables = [name for name, table in TABLES.items() if workspace.draft.sheet(name) or table.layout != "matrix"]
    # Filled only when open, so that a large table does not slow every other step.
    panel = st.expander(title, icon=":material/edit:", key="editor", on_change="rerun")
    if panel.open:
        with panel:
            _editor(workspace, list(only) or tables)


def _editor(workspace: Workspace, tables: list[str]) -> None:
    table = st.radio(
        "Table",
        tables,
        format_func=str.capitalize,
        horizontal=True,
        label_visibility="collapsed",
        key="table",
    )
    how = "Double-click a cell to change it. Changes are checked at once; your files stay as they are."
    st.caption(f"{escape_markdown(TABLES[table].help)} {how}")
    key = f"editor.{table}.{workspace.revision}"
    # The grid holds its edits as changes to the rows that it opened with. New rows would reset its scroll.
    if key not in st.session_state:
        st.session_state["editor.opened"] = workspace.draft
    opened: Draft = st.session_state["editor.opened"]
    sheet = opened.sheet(table)
    if sheet and len(sheet.rows) * len(opened.columns(table)) > MOST_CELLS:
        st.info("This table is too large to show whole. Rows with a problem can still be corrected above.")
        return
    frame = pd.DataFrame(opened.rows(table), columns=["row", *opened.columns(table)])
    if frame.empty:
        # With no cells to go by, the grid would not take its columns for text.
        frame = frame.astype("string").astype({"row": "Int64"})

    def apply() -> None:
        workspace.edit(opened.with_rows(table, edited_rows(opened.rows(table), st.session_state[key])))

    st.data_editor(
        frame,
        key=key,
        on_change=apply,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        column_order=sorted(frame.columns, key=lambda name: bool((frame[name] == "").all())),
        column_config=_columns(table),
    )


def edited_rows(rows: list[dict[str, Any]], edits: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return the rows after the edits that Streamlit's grid reports."""
    changed = {int(position): cells for position, cells in edits["edited_rows"].items()}
    kept = [row | changed.get(at, {}) for at, row in enumerate(rows) if at not in edits["deleted_rows"]]
    return kept + edits["added_rows"]


def _columns(table: str) -> dict[str, Any]:
    """Make every column a text column, so that a bad cell shows as it was typed."""
    config = {
        name: st.column_config.TextColumn(
            help=escape_markdown(f"{field.help} ({field.unit})" if field.unit else field.help)
        )
        for name, field in TABLES[table].columns.items()
    }
    row = st.column_config.NumberColumn("Row", help="As in your file.", disabled=True, pinned=True, width=60)
    return {**config, "row": row}
