"""The parts of a result: the answer, the costs and the inputs that made it."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from dashboard.widgets.chart import show_chart
from dashboard.widgets.problems import show_problems
from dashboard.widgets.text import bullets, plain
from engine.reports.charts import cost_chart
from engine.reports.inputs import assumptions_of, problems_of, setting_rows
from engine.reports.views import Metric, View
from engine.reports.views.view import REVIEW_TITLE
from engine.studies.result import Result


def headline(view: View) -> None:
    with st.container(key="headline"):
        st.markdown(f"#### {plain(view.headline)}", anchors=False)
        if view.alerts:
            st.error(bullets(view.alerts))


def metrics(figures: Sequence[Metric]) -> None:
    if not figures:
        return
    for column, metric in zip(st.columns(len(figures)), figures, strict=True):
        column.metric(plain(metric.label), plain(metric.value), delta_description=plain(metric.note) or None)


def review(view: View) -> None:
    """Draw what an experienced planner would ask about the answer, if the study has a review."""
    if view.review:
        with st.container(key="review", border=True):
            st.markdown(f"**{REVIEW_TITLE}**\n\n{bullets(view.review)}")


def details(view: View) -> None:
    if view.details:
        st.markdown(bullets(view.details))


def costs(view: View) -> None:
    if view.costs:
        st.subheader("Where the money goes", anchor=False)
        show_chart(cost_chart(view), "costs")


def inputs(result: Result) -> None:
    st.subheader("What this plan rests on", anchor=False)
    show_problems(problems_of(result), case=result.case)
    st.markdown(bullets(assumptions_of(result)))
    with st.expander("The settings that made it"):
        rows = [(r.label, r.text, "Assumed" if r.assumed else "") for r in setting_rows(result) if r.value != ""]
        st.dataframe(pd.DataFrame(rows, columns=["Setting", "Value", "Note"]), hide_index=True)
    st.caption("Hemoplan is a planning aid. Its figures are estimates, and it holds no patient data.")
