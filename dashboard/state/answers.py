"""Where each study stands for the current case, and the asking of those that have no answer."""

from dashboard.state.findings import sections_for
from dashboard.state.session import current_workspace, kept_run, study_case
from engine.case.case import Case
from engine.case.tables import Order
from engine.reports.findings.overview import Answer
from engine.studies.interface import DEMAND
from engine.studies.registry import STUDIES
from engine.studies.trials import TRIAL_NAMES, TRIAL_SETTINGS

TO_ASK = ("out of date", "not yet asked")


def answer_of(study: str) -> Answer:
    """Say where a study stands for the current case. It starts no search for inputs that have not been asked about."""
    if needs_a_trial(study, current_workspace().case):
        return Answer(study, "not yet asked", reason=f"With no orders, it takes a {TRIAL_NAMES[study]} from demand.")
    case = study_case(study)
    if needs := STUDIES[study].unmet_requirements(case):
        return Answer(study, "needs data", reason=" ".join(need.words for need in needs))
    run = kept_run(study, study)
    run.recognise(case)
    if not run.is_for(case):
        if run.result:
            return Answer(study, "out of date", reason="The data or settings have changed since it was answered.")
        return Answer(study, "not yet asked")
    run.follow(case)
    if run.job:
        return Answer(study, "searching")
    if run.result and not run.out_of_date:
        warnings = tuple(f"{each.title} {each.warning}" for each in sections_for(run.result)() if each.warning)
        return Answer(study, "answered", run.result, warnings=warnings)
    if errors := [problem.message for problem in run.problems if problem.level == "error"]:
        return Answer(study, "no plan", reason=errors[0])
    return Answer(study, "out of date" if run.result else "not yet asked", reason="Its search ended with no plan.")


def needs_a_trial(study: str, case: Case) -> bool:
    """Say whether only a trial can answer a study. A trial never takes the place of the planner's orders unasked."""
    is_open = study in TRIAL_SETTINGS and not case.settings.get(TRIAL_SETTINGS[study])
    return is_open and not case.records(Order) and DEMAND.is_met(case)


def answer_the_rest() -> None:
    """Start a quick search for each study that is out of date or has not been asked, on a trial if it needs one."""
    workspace = current_workspace()
    for study in [study for study in STUDIES if answer_of(study).state in TO_ASK]:
        if needs_a_trial(study, workspace.case):
            workspace.change_setting(TRIAL_SETTINGS[study], True)
        if answer_of(study).state in TO_ASK:
            run, case = kept_run(study, study), study_case(study)
            if run.is_for(case):
                run.improve()
            else:
                run.follow(case)


def stop_searches() -> None:
    """End every study's search with the best plan that it has."""
    for study in STUDIES:
        kept_run(study, study).stop()
