"""What is wrong, and where."""

import re
from collections.abc import Sequence

import pandas as pd
import streamlit as st

from dashboard.widgets.text import bullets
from engine.case.problems import Problem
from engine.reports import formats

MOST_BULLETS = 6
MOST_ROWS_APART = 5
# Warnings that differ only in a quoted cell or a number say the same thing.
_DETAILS = re.compile(r'"[^"]*"|\d[\d.,]*')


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
        rare, common = split_off_common(warnings)
        with st.expander(f"Warnings to review ({len(rare) + len(common):,})", icon=":material/warning:"):
            st.markdown(bullets([*map(common_words, common), *(rare if len(rare) <= MOST_BULLETS else ())]))
            if len(rare) > MOST_BULLETS:
                _table(rare)


def split_off_common(warnings: Sequence[Problem]) -> tuple[list[Problem], list[list[Problem]]]:
    """Return the warnings to show one by one, and the groups of those that hold for many rows alike."""
    groups: dict[object, list[Problem]] = {}
    for each in warnings:
        key = (each.table, each.column, _DETAILS.sub("", each.message)) if each.row and not each.fixes else each
        groups.setdefault(key, []).append(each)
    rare = [each for group in groups.values() if len(group) <= MOST_ROWS_APART for each in group]
    return rare, [group for group in groups.values() if len(group) > MOST_ROWS_APART]


def common_words(group: Sequence[Problem]) -> str:
    """Return one line for a warning that holds for many rows, with their count and the first of them."""
    first, rows = group[0], [str(row) for row in dict.fromkeys(each.row for each in group)]
    lead = f"Row {first.row}, for example: " if any(each.message != first.message for each in group) else ""
    count = formats.count(len(rows), "row")
    return f"{count} of {first.table} ({formats.listing(rows, MOST_ROWS_APART)}). {lead}{first.message}"


def _table(problems: Sequence[Problem]) -> None:
    rows = [(problem.table, problem.row, problem.column, problem.message) for problem in problems]
    frame = pd.DataFrame(rows, columns=["Table", "Row", "Column", "What to do"]).astype({"Row": "Int64"})
    st.dataframe(frame, hide_index=True, placeholder="")
