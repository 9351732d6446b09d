"""Data in and out: uploads, samples, the template and the saved case."""

from functools import partial

import streamlit as st

from dashboard.state.open_cases import STUDY_OF
from dashboard.state.session import current_open_cases, current_workspace, open_workspace
from dashboard.state.stored_cases import start_again
from dashboard.state.workspace import Workspace
from engine.case.reading.files.loading import MOST_BYTES
from engine.case.saving import case_workbook
from engine.case.template import template_workbook
from engine.reports.text.names import sample_title

LABELS = {
    "istanbul-service": "A whole service",
    "istanbul-working": "Istanbul",
    "istanbul": "Istanbul without working rules",
}


def file_bar(workspace: Workspace) -> None:
    """Draw the uploader, and the buttons that save the case, give the template and start again."""
    left, right = st.columns(2, vertical_alignment="bottom")
    with left:
        _uploader(workspace)
    with right.container(horizontal=True):
        _save_button(workspace)
        st.download_button(
            "Template",
            template_workbook,
            file_name="hemoplan-template.xlsx",
            help="An empty workbook to fill in. You do not need it if you have a list of hospitals.",
            on_click="ignore",
            icon=":material/download:",
        )
        help = "Shows the sample. This case stays under Your cases." if workspace.saver else "Drops your files."
        st.button("Start again", on_click=start_again, help=help)


def _uploader(workspace: Workspace) -> None:
    # The workspace takes the files over, since Streamlit drops a widget's files on a change of page.
    key = f"upload.{workspace.revision}"

    def take_files() -> None:
        if files := st.session_state[key]:
            workspace.add_files([(file.name, file.getvalue()) for file in files])

    # No list of endings: a file is known by its content, whatever its name.
    st.file_uploader(
        "Add your files as they are, or a saved case",
        accept_multiple_files=True,
        max_upload_size=MOST_BYTES // 10**6,
        key=key,
        on_change=take_files,
        help="Start with a list of hospitals and their positions. Demand, a history of use, and road km or minutes "
        "can come with it or later. A new file replaces the table that it holds. "
        "Files may be CSV, TSV, Excel, ODS, GeoJSON or KML.",
    )


def _save_button(workspace: Workspace) -> None:
    # Saving the last good data instead would pass for saving what the page shows.
    usable = workspace.checked.case is not None
    st.download_button(
        "Save case",
        partial(case_workbook, workspace.case),
        file_name=f"{workspace.case.name.removesuffix('-case')}-case.xlsx",
        help="One workbook with every table and setting. Add it here to carry on."
        if usable
        else "Fix the errors first.",
        disabled=not usable,
        on_click="ignore",
        icon=":material/save:",
    )


def data_workspace() -> Workspace:
    """Open the planner's own workspace if there is one, so that a new file always joins their data."""
    return open_workspace(current_open_cases().own or current_workspace())


def sample_chooser(workspace: Workspace) -> None:
    """Draw the choice of sample, unless the planner has added files."""
    if not workspace.draft_is_sample:
        return
    names, key = list(STUDY_OF), f"sample.{workspace.revision}"

    def show() -> None:
        open_workspace(current_open_cases().choose_sample(st.session_state[key]))

    st.radio(
        "Which sample to look at. The first answers every page, and each of the others its own.",
        names,
        names.index(workspace.sample),
        format_func=lambda name: LABELS.get(name) or sample_title(name).removesuffix(" sample"),
        horizontal=True,
        key=key,
        on_change=show,
    )
