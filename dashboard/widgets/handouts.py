"""Working papers, to read on the page and to print."""

from functools import partial

import streamlit as st

from dashboard.widgets.tables import show_table
from dashboard.widgets.text import plain
from engine.reports.handouts import handout_page
from engine.reports.views.view import Handout


def handout_download(handout: Handout, case_name: str) -> None:
    st.download_button(
        plain(handout.title),
        partial(handout_page, handout, case_name),
        file_name=f"{handout.name.replace('_', '-')}.html",
        help=plain(f"Opens in a browser, ready to print. {handout.note}"),
        on_click="ignore",
        icon=":material/print:",
    )


def show_handout(handout: Handout, group: str) -> None:
    """The slips of one day or shift."""
    slips = [slip for slip in handout.slips if slip.group == group]
    if not slips:
        return
    st.subheader(plain(f"{handout.title}: {group}"), anchor=False)
    st.caption(plain(handout.note))
    for tab, slip in zip(st.tabs([plain(slip.table.title) for slip in slips]), slips, strict=True):
        with tab:
            if slip.notes:
                st.markdown("  \n".join(map(plain, slip.notes)))
            if slip.table.rows:
                show_table(slip.table)
