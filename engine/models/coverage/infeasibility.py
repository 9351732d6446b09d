"""Proofs that no plan exists, whatever the budget, each naming the site at fault."""

from collections.abc import Iterator

import numpy as np

from engine.case.diagnostics import Diagnostic
from engine.case.words import amount, rounded_up
from engine.models.coverage.problem import CoverageProblem
from engine.models.evaluation import exceeds
from engine.models.siting import FREE, limit


def infeasibility_proofs(problem: CoverageProblem) -> list[Diagnostic]:
    """Return reasons why the case can have no plan. An empty list does not prove that it has one."""
    if conflicts := list(_cannot_open(problem)):
        return conflicts
    return [_unreachable(problem, hospital) for hospital in problem.hospitals if not problem.choices[hospital].any()]


def _cannot_open(problem: CoverageProblem) -> Iterator[Diagnostic]:
    for site in np.flatnonzero(problem.must_open & ~problem.candidates).tolist():
        fault = _no_supply_road(problem, site) if problem.is_hospital[site] else "is not a hospital"
        message = f"A lock makes {problem.name(site)} a distribution centre, but it {fault}. Clear the lock."
        yield problem.error_at(site, message, "bank")


def _no_supply_road(problem: CoverageProblem, site: int) -> str:
    return f"has no road from {problem.supply_source(site)} and back"


def _unreachable(problem: CoverageProblem, hospital: int) -> Diagnostic:
    name, settings, travel = problem.name(hospital), problem.settings, problem.travel
    if problem.pinned_to[hospital] != FREE:
        why, other_fix, column = "is locked to one distribution centre", "clear its served_by cell", "served_by"
    elif problem.barred[hospital]:
        why, other_fix, column = "is barred from being a distribution centre", "clear its bank cell", "bank"
    elif problem.case.sites[hospital].supplied_by and len(problem.centres) > 1:
        why, other_fix, column = _no_supply_road(problem, hospital), "change its supplied_by cell", "supplied_by"
    else:
        why, other_fix, column = _no_supply_road(problem, hospital), "add that road", None
    banks = np.flatnonzero(problem.links[hospital])
    if not banks.size:
        message = f"{name} cannot be reached: it {why}, and no site that may serve it has a road there and back."
        return problem.error_at(hospital, f"{message} Add the roads, or {other_fix}.", column)
    bank = int(banks[travel.km[banks, hospital].argmin()])
    needs = {
        "max_reach_km": travel.km[bank, hospital],
        "max_reach_minutes": travel.minutes[bank, hospital],
        "max_route_minutes": problem.visit_minutes[hospital, bank],
    }
    raises = " and ".join(
        f"{setting} from {amount(getattr(settings, setting))} to {amount(rounded_up(need))}"
        for setting, need in needs.items()
        if exceeds(need + 1e-7, limit(getattr(settings, setting)))
    )
    nearest = f"the nearest site that may serve it, {problem.name(bank)}, is too far"
    return problem.error_at(
        hospital, f"{name} is out of reach: it {why}, and {nearest}. Raise {raises}, or {other_fix}.", column
    )
