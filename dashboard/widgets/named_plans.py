"""Keeping a plan under a name, and comparing it with another."""

from functools import partial

import streamlit as st

from dashboard.state.session import current_workspace
from dashboard.state.workspace import Workspace
from dashboard.widgets.heading import menu_title
from dashboard.widgets.result import show_section
from dashboard.widgets.text import escape_markdown
from engine.reports.files.export import render
from engine.reports.findings.two_plans import two_plans
from engine.reports.views import view_of
from engine.studies.result import Result

LONGEST_NAME = 60
ON_ITS_PAGE = "Latest plan"


def name_plan(result: Result) -> None:
    """Draw the button that keeps a plan under a name, with the inputs that made it."""
    workspace, key = current_workspace(), f"plans.name.{result.study}"

    def keep() -> None:
        name = free_name(workspace, st.session_state[key])
        workspace.plans[name] = result
        st.toast(escape_markdown(f"Kept as “{name}”. It is under Compare plans."))

    with st.popover("Keep this plan", icon=":material/bookmark:"), st.form(f"{key}.form", True, border=False):
        st.text_input("A name for it", max_chars=LONGEST_NAME, key=key, placeholder=free_name(workspace, ""))
        st.form_submit_button("Keep it", key=f"plans.keep.{result.study}", on_click=keep)


def free_name(workspace: Workspace, wanted: str) -> str:
    """Return the name, with a number added if it is taken, so that no plan is ever replaced."""
    wanted, taken = wanted.strip(), {*workspace.plans, ON_ITS_PAGE}
    numbered = (f"{wanted or 'Plan'} {number}" for number in range(2 if wanted else 1, len(taken) + 3))
    return wanted if wanted and wanted not in taken else next(name for name in numbered if name not in taken)


def named_plans() -> None:
    """Draw two plans of the open case side by side, and then the list of its named plans."""
    workspace = current_workspace()
    if not workspace.plans:
        st.info("No plan has a name yet. Press **Keep this plan** under a plan, change something, and come back here.")
        return
    with st.container():
        _comparison(workspace)
    st.subheader("Named plans", anchor=False)
    for name, plan in workspace.plans.items():
        left, right = st.container(border=True).columns((2, 1), vertical_alignment="center")
        words = escape_markdown(f"{menu_title(plan.study)} {view_of(plan).headline}")
        left.markdown(f"**{escape_markdown(name)}**  \n:small[{words}]")
        with right.container(horizontal=True, horizontal_alignment="right"):
            for label, suffix in (("Report", ".pdf"), ("Workbook", ".xlsx")):
                content = partial(render, plan, suffix)
                st.download_button(label, content, name + suffix, key=f"plans{suffix}.{name}", on_click="ignore")
            with st.popover("Delete"):
                st.button("Delete for good", f"plans.delete.{name}", on_click=_delete, args=(workspace, name))


def _delete(workspace: Workspace, name: str) -> None:
    workspace.plans.pop(name, None)


def _comparison(workspace: Workspace) -> None:
    left, right = st.columns(2)
    first = left.selectbox("Compare", list(workspace.plans), key="plans.first")
    study = workspace.plans[first].study
    others = {name: plan for name, plan in workspace.plans.items() if plan.study == study and name != first}
    if (run := workspace.runs.get(study)) and run.result:
        others[ON_ITS_PAGE] = run.result
    if second := right.selectbox("With", list(others), key="plans.second", help="Plans for the same question."):
        show_section(two_plans(first, workspace.plans[first], second, others[second]), "plans", titled=False)
