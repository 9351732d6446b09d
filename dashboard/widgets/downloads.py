"""Buttons that save a result."""

from functools import partial

import streamlit as st

from engine.reports.export import SUFFIXES, render
from engine.reports.roads import Shapes
from engine.studies.result import Result

DOWNLOADS = {
    ".html": ("Map", "One HTML file that opens in any browser, with no network."),
    ".xlsx": ("Workbook", "The plan and the settings that made it, for Excel."),
    ".geojson": ("GeoJSON", "Sites and routes, for a GIS."),
    ".json": ("JSON", "The whole result, for other programs."),
}


def downloads(result: Result, shapes: Shapes | None = None) -> None:
    with st.container(horizontal=True):
        for suffix in SUFFIXES:
            label, help = DOWNLOADS.get(suffix, (suffix[1:].upper(), None))
            # The file is made only on a click, and the click does not rerun the page.
            st.download_button(
                label,
                partial(render, result, suffix, shapes),
                file_name=f"{result.study}-plan{suffix}",
                help=help,
                on_click="ignore",
                icon=":material/download:",
            )
