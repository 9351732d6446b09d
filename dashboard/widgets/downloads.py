"""Buttons that save a result."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from dashboard.state.findings import sections_for
from dashboard.widgets.handouts import handout_download
from engine.reports.export import SUFFIXES, render
from engine.reports.roads import Shapes
from engine.reports.titles import case_title
from engine.reports.views.view import Handout
from engine.studies.result import Result

DOWNLOADS = {
    ".pdf": ("Report", "A PDF for a manager, with any what-ifs and risks that you ran for these inputs."),
    ".html": ("Map", "One HTML file that opens in any browser, with no network."),
    ".png": ("Picture", "The map as a PNG, for a slide or a letter."),
    ".xlsx": ("Workbook", "The plan and the settings that made it, for Excel."),
    ".geojson": ("GeoJSON", "Sites and routes, for a GIS."),
    ".json": ("JSON", "The whole result, for other programs."),
}


def downloads(result: Result, shapes: Shapes | None = None, handouts: Sequence[Handout] = ()) -> None:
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
