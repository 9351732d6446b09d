"""A plan that the planner edited, priced beside the page's own."""

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.widgets.diagnostics import show_problems
from dashboard.widgets.map import show_map
from dashboard.widgets.text import escape_markdown
from engine.analysis.ranking import maximises
from engine.case.diagnostics import CaseError
from engine.reports.content.view import View
from engine.reports.files.plan_file import evaluate_file
from engine.reports.text import formats
from engine.reports.views import view_of
from engine.studies.result import Result


def own_plan(run: StudyRun) -> None:
    """Draw the panel that checks an uploaded plan and compares it with the plan shown."""
    if run.result:
        with st.expander("Check a plan that you edited", icon=":material/edit:"):
            _check(run, run.result)


def _check(run: StudyRun, shown: Result) -> None:
    upload = st.file_uploader(
        "Check your own plan" if maximises(run.study) else "Price your own plan",
        type=["xlsx", "json"],
        key=f"own_plan.{run.study}",
        help="Download the workbook or the JSON, edit its sites and routes, and drop it here. "
        "Its figures are worked out again, under the inputs of the plan on this page.",
    )
    if upload is None:
        return
    try:
        given = evaluate_file(shown.case, upload.name, upload.getvalue(), study=run.study)
    except CaseError as fault:
        show_problems(fault.problems, "This plan could not be read.")
        return
    view = view_of(given)
    _verdict(given)
    (_prices if view.costs else _figures)(view, view_of(shown))
    show_map(view.scene, key=f"map.own_plan.{run.study}")


def _verdict(given: Result) -> None:
    broken = given.proposal.broken if given.proposal else ()
    if not broken:
        st.success("Your plan keeps every rule.")
    show_problems(given.problems, f"Your plan breaks {formats.count(len(broken), 'rule')}.")


def _figures(own: View, page: View) -> None:
    rows = [
        {"Figure": mine.label, "Your plan": mine.value, "This page": other.value}
        for mine, other in zip(own.metrics, page.metrics, strict=False)
    ]
    st.dataframe(rows, hide_index=True)


def _prices(own: View, page: View) -> None:
    yours, ours = own.cost_total.proposal or 0.0, page.cost_total.proposal or 0.0
    change = round(yours - ours, 2)
    figures = {"Your plan": yours, "The plan on this page": ours}
    figures["Yours costs less by" if change < 0 else "Yours costs more by" if change else "Difference"] = abs(change)
    for column, (label, amount) in zip(st.columns(len(figures)), figures.items(), strict=True):
        column.metric(label, escape_markdown(formats.money(amount, own.currency)), delta_description=own.period or None)
    rows = [
        {own.cost_title: mine.label, "Your plan": mine.proposal, "This page": other.proposal}
        for mine, other in zip(own.costs, page.costs, strict=True)
    ]
    money = st.column_config.NumberColumn(format=f"%,.{page.cost_decimals}f")
    st.dataframe(rows, hide_index=True, column_config={"Your plan": money, "This page": money})
