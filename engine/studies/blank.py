"""The parts of a result that need no solving."""

from collections.abc import Iterable
from dataclasses import replace

from engine.case.case import Case
from engine.case.problems import Problem
from engine.case.settings import used_by
from engine.case.travel import Travel
from engine.models.evaluation import Evaluation
from engine.studies.assumptions import assumptions
from engine.studies.result import Result, Status


def blank_result(study: str, case: Case, travel: Travel, method: str, warnings: Iterable[Problem] = ()) -> Result:
    return Result(
        study=study,
        status="no_plan",
        case=case,
        settings=used_by(study, case.settings_for(study)),
        method=method,
        problems=(*case.problems, *warnings),
        assumptions=assumptions(case, study, travel),
    )


def with_given(blank: Result, proposal: Evaluation) -> Result:
    """A plan that was handed in is kept even if it breaks rules, which then lead the problems."""
    status: Status = "infeasible" if proposal.broken else "feasible"
    return replace(blank, status=status, proposal=proposal, problems=(*proposal.broken, *blank.problems))
