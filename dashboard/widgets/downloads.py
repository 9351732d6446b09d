"""Buttons that save a result, and working papers to read and print."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from dashboard.state.findings import sections_for
from dashboard.widgets.named_plans import name_plan
from dashboard.widgets.result import show_table
from dashboard.widgets.text import escape_markdown
from engine.reports.content.scene import Shapes
from engine.reports.content.view import Handout
from engine.reports.files.export import SUFFIXES, render
from engine.reports.files.html import handout_page
from engine.reports.text.names import case_title
from engine.studies.result import Result

DOWNLOADS = {
    ".pdf": ("Report", "A PDF for a manager, with any what-ifs and risks that you ran for these inputs."),
    ".html": ("Map", "One HTML file that opens in any browser, with no network."),
    ".png": ("Picture", "The map as a PNG, for a slide or a letter."),
    ".xlsx": ("Workbook", "The plan and the settings that made it, for Excel."),
    ".geojson": ("GeoJSON", "Sites and routes, for a GIS."),
    ".json": ("JSON", "The whole result, for other programs."),
}


def handout_download(handout: Handout, case_name: str) -> None:
    """Draw the button that saves a handout as a page to print."""
    st.download_button(
        escape_markdown(handout.title),
        partial(handout_page, handout, case_name),
        file_name=f"{handout.name.replace('_', '-')}.html",
        help=escape_markdown(f"Opens in a browser, ready to print. {handout.note}"),
        on_click="ignore",
        icon=":material/print:",
    )


def show_handout(handout: Handout, group: str) -> None:
    """Draw a handout's slips for one day or shift, each in a tab."""
    slips = [slip for slip in handout.slips if slip.group == group]
    if not slips:
        return
    st.subheader(escape_markdown(f"{handout.title}: {group}"), anchor=False)
    st.caption(escape_markdown(handout.note))
    for tab, slip in zip(st.tabs([escape_markdown(slip.table.title) for slip in slips]), slips, strict=True):
        with tab:
            if slip.notes:
                st.markdown("  \n".join(map(escape_markdown, slip.notes)))
            if slip.table.rows:
                show_table(slip.table)


def downloads(result: Result, shapes: Shapes | None = None, handouts: Sequence[Handout] = ()) -> None:
    """Draw a button for each handout, and for each format in which a result can be saved, and one to name it."""
    sections = sections_for(result)

    def content(suffix: str) -> bytes:
        return render(result, suffix, shapes, sections())

    with st.container(horizontal=True):
        for handout in handouts:
            handout_download(handout, case_title(result.case))
        for suffix in SUFFIXES:
            label, help = DOWNLOADS.get(suffix, (suffix[1:].upper(), None))
            # The file is made only on a click, and the click does not rerun the page.
            st.download_button(
                label,
                partial(content, suffix),
                file_name=f"{result.study}-plan{suffix}",
                help=help,
                on_click="ignore",
                icon=":material/download:",
            )
        name_plan(result)
