"""Which data the Data page shows: the planner's own, or else any of the samples."""

import streamlit as st

from dashboard.state.session import current_shelf, current_workspace, open_workspace
from dashboard.state.shelf import STUDY_OF
from dashboard.state.workspace import Workspace
from engine.reports.titles import sample_title

LABELS = {"istanbul-working": "Istanbul", "istanbul": "Istanbul without working rules"}


def data_workspace() -> Workspace:
    """Never a sample while there is other data, so that a new file always joins the planner's own."""
    return open_workspace(current_shelf().own or current_workspace())


def sample_chooser(workspace: Workspace) -> None:
    if not workspace.draft_is_sample:
        return
    names, key = list(STUDY_OF), f"sample.{workspace.revision}"

    def show() -> None:
        open_workspace(current_shelf().choose_sample(st.session_state[key]))

    st.radio(
        "Which sample to look at. Each page uses its own sample until you add files.",
        names,
        names.index(workspace.sample),
        format_func=lambda name: LABELS.get(name) or sample_title(name).removesuffix(" sample"),
        horizontal=True,
        key=key,
        on_change=show,
    )
