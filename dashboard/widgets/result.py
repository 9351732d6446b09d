"""The parts of a result: the answer, the costs and the inputs that made it."""

import pandas as pd
import streamlit as st

from dashboard.widgets.problems import show_problems
from dashboard.widgets.text import bullets, plain
from engine.reports import formats
from engine.reports.charts import cost_chart
from engine.reports.inputs import assumptions_of, problems_of, setting_rows
from engine.reports.views import View
from engine.studies.result import Result


def headline(view: View) -> None:
    with st.container(key="headline"):
        st.markdown(f"#### {plain(view.headline)}", anchors=False)
        if view.alerts:
            st.error(bullets(view.alerts))


def metrics(view: View) -> None:
    if not view.metrics:
        return
    for column, metric in zip(st.columns(len(view.metrics)), view.metrics, strict=True):
        column.metric(plain(metric.label), plain(metric.value), delta_description=plain(metric.note) or None)


def details(view: View) -> None:
    if view.details:
        st.markdown(bullets(view.details))


def costs(view: View) -> None:
    if view.costs:
        st.subheader("Where the money goes", anchor=False)
        st.plotly_chart(cost_chart(view), key="costs", config={"displayModeBar": False})


def inputs(result: Result) -> None:
    st.subheader("What this plan rests on", anchor=False)
    show_problems(problems_of(result))
    st.markdown(bullets(assumptions_of(result)))
    with st.expander("The settings that made it"):
        rows = [
            (row.label, formats.setting_text(row.value), row.unit, "Assumed" if row.assumed else "")
            for row in setting_rows(result)
        ]
        st.dataframe(pd.DataFrame(rows, columns=["Setting", "Value", "Unit", "Note"]), hide_index=True)
    st.caption("Hemoplan is a planning aid. Its figures are estimates, and it holds no patient data.")
