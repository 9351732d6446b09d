"""Each estimate lowered and raised, in one click."""

from functools import partial

from dashboard.state.run import StudyRun
from dashboard.widgets.sections import show_section
from dashboard.widgets.whatif.asking import answer, ask, downloads
from engine.analysis.whatif.batch import Options
from engine.reports.whatif.sensitivity import sensitivity_sections

KIND = "sensitivity"


def tornado(run: StudyRun, options: Options) -> None:
    begin = partial(ask, run, KIND, "sensitivity:sensitivity", sensitivity_sections, options)
    hint = "Lowers and raises each main estimate in turn, and plans again for each."
    if sections := answer(run, KIND, "Test the estimates", hint, begin):
        for number, section in enumerate(sections):
            show_section(section, f"whatif.{KIND}.{number}", titled=number > 0)
        downloads(run, KIND, sections)
