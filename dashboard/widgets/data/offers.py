"""Problems that one click settles: the meaning of 1.200 or 03/04, the nearest name, swapped coordinates."""

from collections.abc import Sequence

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.text import plain
from engine.case.problems import Fix, Problem

MOST_SHOWN = 5


def offers(workspace: Workspace, problems: Sequence[Problem], key: str) -> None:
    def apply(problem: Problem, fix: Fix) -> None:
        workspace.apply(workspace.draft.with_fix(problem, fix))

    distinct = _distinct(problems)
    for number, problem in enumerate(distinct[:MOST_SHOWN]):
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            st.markdown(plain(problem), width="stretch")
            for choice, fix in enumerate(problem.fixes):
                st.button(plain(fix.label), key=f"fix.{key}.{number}.{choice}", on_click=apply, args=(problem, fix))
    if len(distinct) > MOST_SHOWN:
        st.caption(f"{len(distinct) - MOST_SHOWN:,} more suggestions follow as you settle these.")
    swapped = [problem.row for problem in distinct if problem.row and problem.fixes[0].action == "swap"]
    if len(swapped) > 1:
        st.button(
            f"Swap latitude and longitude in all {len(swapped):,} rows",
            key=f"fix.{key}.swap",
            on_click=lambda: workspace.apply(workspace.draft.with_swapped(swapped)),
        )


def _distinct(problems: Sequence[Problem]) -> list[Problem]:
    """A name misspelt on 300 lines of a history is one question. Only a swap is for its own row alone."""
    first: dict[object, Problem] = {}
    for problem in problems:
        row = problem.row if problem.fixes[0].action == "swap" else None
        first.setdefault((problem.table, problem.column, problem.message, row), problem)
    return list(first.values())
