"""Uploading files, and saying what was made of them."""

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.problems import show_problems
from dashboard.widgets.text import plain
from engine.case.draft import Account
from engine.case.template import template_workbook
from engine.reports import formats


def uploader(workspace: Workspace) -> None:
    # The workspace takes the files over, since Streamlit drops a widget's files on a change of page.
    key = f"upload.{workspace.revision}"

    def take_files() -> None:
        if files := st.session_state[key]:
            workspace.add_files([(file.name, file.getvalue()) for file in files])

    left, right = st.columns([3, 1], vertical_alignment="bottom")
    left.file_uploader(
        "Add a hospitals file and a demand file (CSV or Excel), or one workbook with both",
        accept_multiple_files=True,
        key=key,
        on_change=take_files,
        help="Hospitals need an id, a latitude and a longitude, and one row needs the role centre. "
        "Demand needs the site and its units a week. A new file replaces the table that it holds.",
    )
    right.download_button(
        "Template to fill in",
        template_workbook,
        file_name="hemoplan-template.xlsx",
        on_click="ignore",
        icon=":material/download:",
        width="stretch",
    )
    right.button("Start again from the sample", on_click=workspace.use_sample, width="stretch")


def check_report(workspace: Workspace) -> None:
    case = workspace.checked.case
    if case:
        hospitals = [site for site in case.sites if site.role == "hospital"]
        demand = formats.quantity(sum(site.demand or 0 for site in hospitals), "units a week")
        summary = f"{formats.count(len(hospitals), 'hospital')} using {demand}."
        if workspace.draft_is_sample:
            st.info(plain(f"This is sample data: {summary} Add your own files to replace it."))
        elif any(site.demand for site in hospitals):
            st.success(plain(f"Loaded {summary}"))
        else:
            st.warning(plain(f"Loaded {formats.count(len(hospitals), 'hospital')}, with no demand. Add a demand file."))
    lead = "**This data cannot be used yet.** Fix it below or in the file. The last good data stays loaded."
    show_problems(workspace.checked.problems, lead)
    if case is None:
        st.button("Go back to the last good data", on_click=workspace.discard_faulty)


def files_read(workspace: Workspace) -> None:
    accounts = workspace.checked.tables
    with st.expander("What was read"):
        for number, account in enumerate(accounts):
            words, button = st.columns([7, 1], vertical_alignment="center")
            words.markdown(_account(account))
            button.button("Remove", key=f"remove.{number}", on_click=workspace.remove, args=(account.source,))
        if case := workspace.checked.case:
            st.caption(plain(" ".join(case.notes)))


def _account(account: Account) -> str:
    if account.table is None:
        return f"**Not used:** {plain(account.source)}"
    columns = [name if header == name else f"{header} as {name}" for header, name in account.columns.items()]
    words = f"{formats.count(account.rows, 'row')} from {account.source}."
    for label, names in (("Columns", columns), ("Not used", account.unused)):
        words += f" {label}: {', '.join(names)}." if names else ""
    return f"**{account.table.capitalize()}:** {plain(words)}"
