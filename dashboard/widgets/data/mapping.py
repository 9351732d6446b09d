"""Which table each file is and which header holds each column, with controls to say otherwise."""

from collections.abc import Callable

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.data.demand import asks_whose
from dashboard.widgets.text import escape_markdown
from engine.case.draft import Draft
from engine.case.reading.checks.summary import account_of
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import TABLES
from engine.reports.text import formats

ACROSS = 5
# Offered even when the file seems to lack them. A table that is not listed offers every column.
MAIN_COLUMNS = {"sites": ("id", "name", "latitude", "longitude", "role", "demand", "demand_sd", "size", "address")}


def mapping_words(sheet: Sheet) -> str:
    """Say in a sentence which header was read as which column."""
    if sheet.is_square:
        return "Read as a square: from each row to each column."
    pairs = ((sheet.header[at], name) for name, at in sheet.mapping.items())
    return f"Columns: {', '.join(name if head == name else f'{head} as {name}' for head, name in pairs) or 'none'}."


def files_and_columns(workspace: Workspace) -> None:
    """Draw the panel in which the planner says which table each file holds, and in which columns."""
    sheets = workspace.draft.sheets
    if not sheets:
        return
    with st.expander("Files and columns", expanded=_in_doubt(workspace), icon=":material/table_chart:"):
        for number, sheet in enumerate(sheets):
            key = f"mapping.{workspace.revision}.{number}"
            with st.container(border=True):
                _kind(workspace, sheet, key)
                # Of two sheets that claim one table, only the first can be mapped.
                if sheet.table and sheet is workspace.draft.sheet(sheet.table) and not sheet.is_square:
                    _columns(workspace, sheet, sheet.table, key)


def _in_doubt(workspace: Workspace) -> bool:
    """Say whether a file was not recognised, or an error points at a header."""
    sheets = workspace.draft.sheets
    headers = {(sheet.table, sheet.header_row) for sheet in sheets}
    errors = (p for p in workspace.checked.problems if p.level == "error" and not (p.fixes or asks_whose(p, workspace)))
    unknown = any(sheet.table is None and not sheet.grid.tab for sheet in sheets)
    return unknown or any((problem.table, problem.row) in headers for problem in errors)


def _while_current(workspace: Workspace, change: Callable[[Draft], Draft]) -> Callable[[], None]:
    """Return a callback that changes the draft, but does nothing once the files have changed.

    Streamlit runs the callbacks of the page as last drawn, even after an upload in the same rerun has replaced it.
    """
    revision = workspace.revision

    def callback() -> None:
        if workspace.revision == revision:
            workspace.apply(change(workspace.draft))

    return callback


def _kind(workspace: Workspace, sheet: Sheet, key: str) -> None:
    words, kind, button = st.columns([5, 2, 1], vertical_alignment="bottom")
    rows = formats.count(len(sheet.rows), "row")
    words.markdown(f"**{escape_markdown(sheet.source)}**: {rows} under the header in row {sheet.header_row}")
    kind.selectbox(
        "This table holds",
        list(TABLES),
        index=list(TABLES).index(sheet.table) if sheet.table else None,
        format_func=str.capitalize,
        placeholder="Not used",
        key=f"{key}.table",
        on_change=_while_current(
            workspace, lambda draft: draft.with_table(sheet.source, st.session_state[f"{key}.table"])
        ),
    )
    remove = _while_current(workspace, lambda draft: draft.without(sheet.source))
    button.button("Remove", key=f"{key}.remove", on_click=remove, width="stretch")


def _columns(workspace: Workspace, sheet: Sheet, table: str, key: str) -> None:
    every = list(TABLES[table].columns)
    main = [name for name in every if name in sheet.mapping or name in MAIN_COLUMNS.get(table, every)]
    _choosers(workspace, sheet, table, main, key)
    if len(main) < len(every):
        with st.expander("More columns"):
            _choosers(workspace, sheet, table, [name for name in every if name not in main], key)
    account = next((each for each in workspace.checked.tables if each.source == sheet.source), account_of(sheet))
    mapped = {sheet.header[at] for at in sheet.mapping.values()}
    others = tuple(f"{header} as {name}" for header, name in account.columns.items() if header not in mapped)
    for label, headers in (("Also read", others), ("Along the top", account.across), ("Not used", account.unused)):
        if headers:
            st.caption(escape_markdown(f"{label}: {formats.listing(list(headers), 30)}"))


def _choosers(workspace: Workspace, sheet: Sheet, table: str, names: list[str], key: str) -> None:
    headers = list(dict.fromkeys(filter(None, sheet.header)))

    def choose(name: str) -> Callable[[], None]:
        chosen = f"{key}.column.{name}"
        return _while_current(workspace, lambda draft: draft.with_column(table, name, st.session_state[chosen]))

    for start in range(0, len(names), ACROSS):
        for place, name in zip(st.columns(ACROSS), names[start : start + ACROSS], strict=False):
            header = sheet.header[sheet.mapping[name]] if name in sheet.mapping else None
            place.selectbox(
                escape_markdown(name),
                [None, *headers],
                index=headers.index(header) + 1 if header else 0,
                format_func=lambda header: header or "–",
                placeholder="–",
                help=escape_markdown(TABLES[table].columns[name].help),
                key=f"{key}.column.{name}",
                on_change=choose(name),
            )
