"""Named scenarios, side by side."""

from functools import partial

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace
from dashboard.widgets.sections import show_section
from dashboard.widgets.whatif.asking import answer, ask, downloads
from dashboard.widgets.whatif.form import duration
from dashboard.widgets.whatif.scenario_editor import scenario_editor
from engine.analysis.whatif.batch import Options
from engine.analysis.whatif.scenarios import scenarios_of
from engine.reports.whatif.scenarios import scenario_sections

KIND = "scenarios"


def scenarios(run: StudyRun, options: Options) -> None:
    with st.container():
        scenario_editor(run.study)
    count = len(scenarios_of(current_workspace().case))
    hint = f"{duration(count + 1, options)} Scenarios are saved with the case." if count else "Add a change first."
    begin = partial(ask, run, KIND, "scenarios:compare_scenarios", scenario_sections, options)
    sections = answer(run, KIND, "Compare the scenarios", hint, begin, ready=count > 0)
    if not sections:
        return
    show_section(sections[0], f"whatif.{KIND}", titled=False)
    # One map at a time, since each takes a second to draw.
    if maps := {section.title: section for section in sections[1:]}:
        title = st.selectbox("Map", list(maps), key="whatif.map")
        show_section(maps[title], "whatif.difference", titled=False)
    downloads(run, KIND, sections)
