"""Which stored case a tab has open, and the address that leads back to it."""

from dataclasses import dataclass

import streamlit as st

from dashboard import access
from dashboard.state.open_cases import STUDY_OF, OpenCases
from dashboard.state.saving import Saver
from dashboard.state.session import current_open_cases, current_workspace, new_run, open_workspace
from dashboard.state.workspace import Workspace
from dashboard.store.cases import Cases, shared_database
from dashboard.store.database import StoreError

PARAMETER, KEY = "case", "storage"
PRIVATE = "This tab is private: nothing is stored. To keep your work, use the link that Hemoplan gave when it started."


@dataclass
class Storage:
    """Where one tab's work is kept, if anywhere."""

    cases: Cases | None = None
    fault: str = ""
    """Why there are no `cases` for a planner who should have them."""
    not_opened: str = ""
    """Why the case that was last asked for is not the one shown."""
    repairs_seen: int = 0

    def save(self, open_cases: OpenCases) -> None:
        """End the edit under way, and start saving what has changed. A sample is saved only once it is changed."""
        for workspace in open_cases.workspaces:
            workspace.end_edit()
            if self.cases and not workspace.saver and (workspace.earlier or workspace.plans):
                workspace.saver = Saver(self.cases)
            if workspace.saver:
                workspace.saver.save(workspace)


def current_storage() -> Storage:
    """Return this tab's storage. A new tab first opens the case that its address names."""
    if KEY not in st.session_state:
        storage = _connect()
        if id := st.query_params.get(PARAMETER):
            _open(storage, id)
        st.session_state[KEY] = storage
    return st.session_state[KEY]


def _connect() -> Storage:
    if (owner := access.owner()) is None:
        return Storage()
    try:
        cases = Cases(shared_database(), owner)
        cases.listed()
    except StoreError as fault:
        return Storage(fault=str(fault))
    return Storage(cases)


def shown_workspace() -> Workspace:
    """Return the workspace that the address stands for: the planner's own, or else the sample on show."""
    return current_open_cases().own or current_workspace()


def write_address() -> None:
    """Put the case in the address. Streamlit drops it at each change of page."""
    saver = shown_workspace().saver
    if saver and st.query_params.get(PARAMETER) != saver.id:
        st.query_params[PARAMETER] = saver.id
    elif not saver and not current_storage().not_opened and PARAMETER in st.query_params:
        del st.query_params[PARAMETER]


def open_case(id: str) -> bool:
    """Show a stored case in this tab, and say whether it could be opened."""
    return _open(current_storage(), id)


def _open(storage: Storage, id: str) -> bool:
    if storage.cases is None:
        storage.not_opened = storage.fault or PRIVATE
        return False
    try:
        workspace = Saver(storage.cases, id).load(new_run)
    except StoreError as fault:
        storage.not_opened = str(fault)
        return False
    _start_with(storage, workspace)
    return True


def start_again() -> None:
    """Show the sample. A stored case stays in the list, as it was."""
    workspace = shown_workspace()
    if workspace.saver:
        _start_with(current_storage(), Workspace(workspace.sample))
    else:
        workspace.use_sample()


def close_case(id: str) -> None:
    """Drop a deleted case from this tab, and keep the planner's own data open if that is another case."""
    shown = shown_workspace()
    is_other = shown.saver is not None and shown.saver.id != id
    _start_with(current_storage(), shown if is_other else Workspace())


def _start_with(storage: Storage, workspace: Workspace) -> None:
    """Forget all that the pages hold, since their choices and findings were about another case."""
    for earlier in st.session_state.get("open_cases", OpenCases()).workspaces:
        for run in earlier.runs.values():
            run.stop()
    st.session_state.clear()
    st.session_state[KEY], storage.not_opened = storage, ""
    open_workspace(workspace)
    if workspace.draft_is_sample and workspace.sample in STUDY_OF:
        current_open_cases().choose_sample(workspace.sample)
