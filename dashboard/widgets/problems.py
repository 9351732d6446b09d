"""What is wrong, and where."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from dashboard.widgets.text import bullets
from engine.case.problems import Problem

MOST_BULLETS = 6


def show_problems(problems: Sequence[Problem], lead: str = "") -> None:
    """Errors in view, under the Markdown `lead`; warnings folded away."""
    errors = [problem for problem in problems if problem.level == "error"]
    warnings = [problem for problem in problems if problem.level == "warning"]
    if errors:
        st.error(f"{lead}\n\n{bullets(errors[:MOST_BULLETS])}")
    if len(errors) > MOST_BULLETS:
        with st.expander(f"All {len(errors):,} errors"):
            _table(errors)
    if warnings:
        with st.expander(f"Warnings to review ({len(warnings):,})", icon=":material/warning:"):
            if len(warnings) > MOST_BULLETS:
                _table(warnings)
            else:
                st.markdown(bullets(warnings))


def _table(problems: Sequence[Problem]) -> None:
    rows = [(problem.table, problem.row, problem.column, problem.message) for problem in problems]
    frame = pd.DataFrame(rows, columns=["Table", "Row", "Column", "What to do"]).astype({"Row": "Int64"})
    st.dataframe(frame, hide_index=True, placeholder="")
