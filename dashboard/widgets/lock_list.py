"""The locks in force, each with its undo."""

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.text import plain
from engine.analysis.locks import is_locked
from engine.reports.locks import lock_words

MOST_IN_VIEW = 4
# A file may pin every hospital to its centre, and a button for each would slow the whole page.
MOST_LISTED = 30
FIX_FIRST = "Choices are saved with your data, so fix its errors on the Data page first."


def lock_list(workspace: Workspace, noun: str = "bank") -> None:
    case, faulty = workspace.case, workspace.checked.case is None
    sites = [site for site in case.sites if is_locked(site)]
    if not sites:
        return

    def undo(label: str, key: str, ids: list[str]) -> None:
        help = FIX_FIRST if faulty else None
        st.button(label, key, help, workspace.lock, (ids,), type="tertiary", icon=":material/undo:", disabled=faulty)

    with st.expander(f"Your choices ({len(sites):,})", expanded=len(sites) <= MOST_IN_VIEW, icon=":material/lock:"):
        for site in sites[:MOST_LISTED]:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(plain(f"{site.label} {lock_words(case, site, noun)}."), width="content")
                undo("Undo", f"locks.undo.{site.id}", [site.id])
        if len(sites) > MOST_LISTED:
            st.caption(f"{len(sites) - MOST_LISTED:,} more are under See and edit every row, on the Data page.")
        if len(sites) > 1:
            undo("Undo all", "locks.clear", [site.id for site in sites])
