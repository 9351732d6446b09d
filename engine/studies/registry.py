"""The one list of the studies, in the order of the menu."""

from engine.case.diagnostics import CaseError, error
from engine.studies import coverage, depots, dispatch, levels, network, week
from engine.studies.interface import Study

STUDIES = {
    study.name: study
    for study in (network.STUDY, coverage.STUDY, depots.STUDY, levels.STUDY, week.STUDY, dispatch.STUDY)
}


def study_named(name: str) -> Study:
    """Look a study up. Raises CaseError for a name that is none."""
    if name not in STUDIES:
        raise CaseError([error(f'There is no study called "{name}". Choose from: {", ".join(STUDIES)}.')])
    return STUDIES[name]
