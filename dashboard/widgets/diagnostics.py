"""Showing errors and warnings about the input."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from dashboard.widgets.text import bullets
from engine.case.case import Case
from engine.case.diagnostics import Diagnostic
from engine.reports.text.diagnostics import diagnostic_lines

MOST_BULLETS = 6


def show_problems(problems: Sequence[Diagnostic], lead: str = "", case: Case | None = None) -> None:
    """Show errors under the Markdown `lead`, and fold warnings away, with each kind said once."""
    errors = [problem for problem in problems if problem.level == "error"]
    warnings = [problem for problem in problems if problem.level == "warning"]
    if errors:
        st.error(f"{lead}\n\n{bullets(errors[:MOST_BULLETS])}")
    if len(errors) > MOST_BULLETS:
        with st.expander(f"All {len(errors):,} errors"):
            _table(errors)
    if warnings:
        lines = [line for _, line in diagnostic_lines(warnings, case, "the table below")]
        with st.expander(f"Warnings to review ({len(lines):,})", icon=":material/warning:"):
            st.markdown(bullets(lines[:MOST_BULLETS]))
            if len(warnings) > len(lines[:MOST_BULLETS]):
                _table(warnings)


def _table(problems: Sequence[Diagnostic]) -> None:
    rows = [(problem.table, problem.row, problem.column, problem.message) for problem in problems]
    frame = pd.DataFrame(rows, columns=["Table", "Row", "Column", "What to do"]).astype({"Row": "Int64"})
    st.dataframe(frame, hide_index=True, placeholder="")
