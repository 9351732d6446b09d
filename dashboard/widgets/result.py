"""The parts of a result on a page: the answer, charts, tables, findings and the inputs that made it."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from dashboard.widgets.diagnostics import show_problems
from dashboard.widgets.folded import folded
from dashboard.widgets.map import show_map
from dashboard.widgets.text import bullets, escape_markdown
from engine.reports.content.colours import ON_DARK
from engine.reports.content.sections import Section
from engine.reports.content.view import REVIEW_TITLE, Metric, View, ViewTable
from engine.reports.findings.overview import assumed_settings
from engine.reports.screen.chart_kinds import ScreenChart, cost_chart
from engine.reports.screen.charts import plotly_chart
from engine.reports.text import formats
from engine.reports.views.inputs import (
    assumptions_of,
    diagnostics_of,
    setting_rows,
    source_of_defaults,
    without_defaults,
)
from engine.studies.result import Result

# Past this, colouring costs more time than it saves the reader.
MOST_COLOURED_ROWS = 500


def show_chart(chart: ScreenChart, key: str, *, always_legend: bool = False) -> None:
    """Draw a chart from its description. Every chart on every page is drawn here."""
    figure = plotly_chart(chart)
    if always_legend:
        figure.update_layout(showlegend=True)
    st.plotly_chart(figure, key=key, config={"displayModeBar": False})


def headline(view: View) -> None:
    """Draw the answer in one sentence, and any alerts under it."""
    with st.container(key="headline"):
        st.markdown(f"#### {escape_markdown(view.headline)}", anchors=False)
        if view.alerts:
            st.error(bullets(view.alerts))


def metrics(figures: Sequence[Metric]) -> None:
    """Draw the key figures side by side."""
    if not figures:
        return
    for column, metric in zip(st.columns(len(figures)), figures, strict=True):
        column.metric(
            escape_markdown(metric.label),
            escape_markdown(metric.value),
            delta_description=escape_markdown(metric.note) or None,
        )


def review(view: View) -> None:
    """Draw what an experienced planner would ask about the answer, if the study has a review."""
    if view.review:
        with st.container(key="review", border=True):
            st.markdown(f"**{REVIEW_TITLE}**\n\n{bullets(view.review)}")


def details(view: View) -> None:
    """List the sentences that explain the answer."""
    if view.details:
        st.markdown(bullets(view.details))


def costs(view: View) -> None:
    """Draw the chart of cost components, if the study has costs."""
    if view.costs:
        st.subheader("Where the money goes", anchor=False)
        show_chart(cost_chart(view), "costs")


def inputs(result: Result) -> None:
    """Draw the warnings, assumptions and settings on which a result rests."""
    st.subheader("What this plan rests on", anchor=False)
    show_problems(diagnostics_of(result), case=result.case)
    lines = without_defaults(assumptions_of(result), result)
    if assumed := [row.label.lower() for row in assumed_settings(result)]:
        lines.append(
            f"Not given, and so taken from {source_of_defaults(result)}: {formats.listing(assumed, len(assumed))}. "
            "The values are under The settings that made it."
        )
    st.markdown(bullets(lines))
    folded("The settings that made it", f"{result.study}.made", lambda: _settings_table(result))
    st.caption("Hemoplan is a planning aid. Its figures are estimates, and it holds no patient data.")


def _settings_table(result: Result) -> None:
    rows = [(r.label, r.text, "Assumed" if r.assumed else "") for r in setting_rows(result) if r.value != ""]
    st.dataframe(pd.DataFrame(rows, columns=["Setting", "Value", "Note"]), hide_index=True)


def show_tables(tables: Sequence[ViewTable]) -> None:
    """Draw each table that has rows, under its title."""
    for table in tables:
        if table.rows:
            st.subheader(escape_markdown(table.title), anchor=False)
            show_table(table)


def show_table(table: ViewTable) -> None:
    """Draw a table, with each row's colour on the map where it has one."""
    frame = pd.DataFrame(table.records())
    config = {
        column.heading: st.column_config.NumberColumn(format=f"%,.{column.decimals}f")
        for column in table.columns
        if column.decimals is not None
    }
    if not 0 < len(table.colours) <= MOST_COLOURED_ROWS:
        st.dataframe(frame, hide_index=True, column_config=config, placeholder="–")
        return
    frame.insert(0, "Map", "■")
    config["Map"] = st.column_config.TextColumn(width=48, help="The row's colour on the map.")
    shades = ON_DARK if st.context.theme.type == "dark" else {}
    styles = [f"color: {shades.get(colour, colour)}" for colour in table.colours]
    styled = frame.style.apply(lambda _: styles, subset=["Map"])
    st.dataframe(styled, hide_index=True, column_config=config, placeholder="–")


def show_section(section: Section, key: str, *, titled: bool = True) -> None:
    """Draw a section of findings. Set `titled` to False if the page already has a heading for it."""
    if titled:
        st.subheader(escape_markdown(section.title), anchor=False)
    if section.sentences:
        st.markdown(f"**{escape_markdown(section.sentences[0])}**\n\n{bullets(section.sentences[1:])}")
    metrics(section.metrics)
    if section.scene:
        show_map(section.scene, key=f"map.{key}", height=440)
    for number, chart in enumerate(section.charts):
        _caption(chart.title)
        show_chart(chart, f"{key}.chart.{number}")
    for table in (table for table in section.tables if table.rows):
        _caption(table.title)
        show_table(table)
    for note in section.notes:
        st.caption(escape_markdown(note))


def _caption(title: str) -> None:
    if title:
        st.markdown(f"**{escape_markdown(title)}**")
