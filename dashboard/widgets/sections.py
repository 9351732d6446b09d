"""A section on the page, as the report will have it."""

import streamlit as st

from dashboard.widgets.chart import show_chart
from dashboard.widgets.map import show_map
from dashboard.widgets.result import metrics
from dashboard.widgets.tables import show_table
from dashboard.widgets.text import bullets, plain
from engine.reports.section_charts import plotly_chart
from engine.reports.sections import Section


def show_section(section: Section, key: str, *, titled: bool = True) -> None:
    """Not `titled` when the page already has a heading for it, above a form."""
    if titled:
        st.subheader(plain(section.title), anchor=False)
    if section.sentences:
        st.markdown(f"**{plain(section.sentences[0])}**\n\n{bullets(section.sentences[1:])}")
    metrics(section.metrics)
    if section.scene:
        show_map(section.scene, key=f"map.{key}", height=440)
    for number, chart in enumerate(section.charts):
        _caption(chart.title)
        show_chart(plotly_chart(chart), f"{key}.chart.{number}")
    for table in (table for table in section.tables if table.rows):
        _caption(table.title)
        show_table(table)
    for note in section.notes:
        st.caption(plain(note))


def _caption(title: str) -> None:
    if title:
        st.markdown(f"**{plain(title)}**")
