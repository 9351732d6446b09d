"""Sweeps over a range of values, and the tornado that lowers and raises each estimate."""

import math
import re
from functools import partial

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace
from dashboard.widgets.result import show_section
from dashboard.widgets.text import escape_markdown
from dashboard.widgets.whatif.form import downloads, duration, follow_whatif, persistent_key, start_whatif
from engine.analysis.whatif.batch import Options
from engine.analysis.whatif.changes import changed, variables_of
from engine.case.diagnostics import CaseError
from engine.reports.findings.sensitivity import sensitivity_sections
from engine.reports.findings.sweep import sweep_sections
from engine.reports.findings.whatif import help_for, label_of, suggested

KIND = "sweep"
TORNADO_KIND = "sensitivity"


def sweep(run: StudyRun, options: Options) -> None:
    """Draw the form that varies one or two settings, and its outcome once it has run."""
    vary = _row(run.study, "first", "Vary", list(variables_of(run.study)))
    vary |= _row(run.study, "second", "And also", ["", *(name for name in variables_of(run.study) if name not in vary)])
    begin = partial(start_whatif, run, KIND, "scenarios:sweep", sweep_sections, vary, options)
    count = math.prod(map(len, vary.values()))
    hint = duration(count, options) if count else ""
    if sections := follow_whatif(run, KIND, "Plan for each value", hint, begin, ready=count > 0):
        show_section(sections[0], f"whatif.{KIND}", titled=False)
        downloads(run, KIND, sections)


def _row(study: str, place: str, label: str, names: list[str]) -> dict[str, list[str]]:
    """Draw the choice of one setting, and return its name with its values, or with none if they are invalid."""
    case, (left, right) = current_workspace().case, st.columns((2, 3))
    key = persistent_key(f"{study}.{place}", names[0])
    if st.session_state[key] not in names:
        st.session_state[key] = names[0]
    name = left.selectbox(label, names, key=key, format_func=lambda name: label_of(study, name) or "Nothing else")
    if not name:
        return {}
    text = right.text_input(
        "Values, with commas between",
        key=persistent_key(f"{study}.values.{name}", ", ".join(suggested(study, case, name))),
        help=escape_markdown(help_for(study, case, name)),
    )
    values = list(dict.fromkeys(value.strip() for value in re.split("[,;]", text) if value.strip()))
    try:
        for value in values:
            changed(case, study, {name: value})
    except CaseError as fault:
        st.error(escape_markdown(fault.problems[0].message))
        return {name: []}
    return {name: values}


def tornado(run: StudyRun, options: Options) -> None:
    """Draw the button that lowers and raises each estimate, and its outcome once it has run."""
    begin = partial(start_whatif, run, TORNADO_KIND, "sensitivity:sensitivity", sensitivity_sections, options)
    hint = "Lowers and raises each main estimate in turn, and plans again for each."
    if sections := follow_whatif(run, TORNADO_KIND, "Test the estimates", hint, begin):
        for number, section in enumerate(sections):
            show_section(section, f"whatif.{TORNADO_KIND}.{number}", titled=number > 0)
        downloads(run, TORNADO_KIND, sections)
