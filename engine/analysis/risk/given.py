"""The plan that risk is measured for."""

from engine.case.problems import CaseError, error
from engine.models.network.problem import NetworkProblem, network_problem
from engine.models.tours import Plan, plan_from_records
from engine.studies.result import Result


def legal_plan(result: Result) -> tuple[NetworkProblem, Plan]:
    """Raises CaseError unless the result is a network plan that obeys every rule."""
    if result.study != "network" or not result.has_plan:
        raise CaseError([error("Risk is measured for a network plan that obeys every rule. Make or mend one first.")])
    return network_problem(result.case), plan_from_records(result.case, result.lists, strict=True)
