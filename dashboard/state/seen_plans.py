"""The plans that a planner has seen for a case, so that no slider shows a worse one."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from engine.analysis.ranking import rank
from engine.case.case import Case
from engine.case.diagnostics import CaseError
from engine.models.depots.problem import depots_problem
from engine.models.network.problem import network_problem
from engine.models.tours import plan_from_records
from engine.studies import depots, network
from engine.studies.registry import STUDIES
from engine.studies.result import Result
from engine.studies.solving import reprice

# Building the problem is most of the work of pricing a plan, and these studies can build it once for all their plans.
DESIGNS: dict[str, Any] = {"network": (network_problem, network.DESIGN), "depots": (depots_problem, depots.DESIGN)}
# Every plan is priced while the planner waits, so their number is limited. The first limit is for a hundred sites.
MOST_DESIGNS, MOST_OTHERS = 50, 8


class SeenPlans:
    """One study's different plans for the same sites, with the one last shown first."""

    def __init__(self) -> None:
        self._plans: list[tuple[object, Result]] = []

    def __iter__(self) -> Iterator[Result]:
        return (result for _, result in self._plans)

    def add(self, result: Result) -> None:
        """Remember a plan. Those for other sites are forgotten, and so is the oldest if there are too many."""
        decisions = _decisions(result)
        others = [each for each in self._plans if each[0] != decisions and same_sites(each[1].case, result.case)]
        most = min(MOST_DESIGNS, 100 * MOST_DESIGNS // len(result.case.sites)) if result.study in DESIGNS else 0
        self._plans = [(decisions, result), *others][: max(most, MOST_OTHERS)]

    def best_for(self, case: Case) -> Result | None:
        """Return the best of the plans, priced for `case`, or None if none of them is legal there."""
        plans = list(self)
        if not plans or not same_sites(plans[0].case, case):
            return None
        priced = []
        for plan in _contenders(plans, case):
            # The solve meets the same fault, and reports it.
            with suppress(CaseError):
                # Today's routes only ever improve, so an older plan must not bring its own back.
                priced.append(replace(reprice(replace(plan, today=plans[0].today), case), case=case))
        return min((plan for plan in priced if plan.has_plan), key=rank, default=None)


def _contenders(plans: list[Result], case: Case) -> list[Result]:
    """Return the plans that need pricing in full, which for a design is only the cheapest legal one."""
    if len(plans) == 1 or plans[0].study not in DESIGNS:
        return plans
    problem_of, design = DESIGNS[plans[0].study]
    try:
        problem = problem_of(case)
        found = [design.evaluate(problem, plan_from_records(case, plan.lists, strict=False)) for plan in plans]
    except CaseError:
        return plans
    legal = [(each.objective, number) for number, each in enumerate(found) if not each.broken]
    return [plans[min(legal)[1]]] if legal else []


def _decisions(result: Result) -> object:
    """Return a plan without its costs and figures, which change with the settings."""
    lists = STUDIES[result.study].plan_lists.items()
    return [[[row.get(field) for field in each.fields] for row in result.lists.get(name, ())] for name, each in lists]


def same_sites(one: Case, other: Case) -> bool:
    """Say whether two cases have the same sites in the same roles, so that a plan of one can start the other."""
    if one.sites is other.sites:
        return True
    return [(site.id, site.role) for site in one.sites] == [(site.id, site.role) for site in other.sites]
