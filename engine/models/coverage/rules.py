"""Each rule that a coverage plan can break, one function a family."""

import math
from collections.abc import Iterator

import numpy as np

from engine.case.diagnostics import Diagnostic, error
from engine.case.words import amount
from engine.models.coverage.location import setup_total
from engine.models.coverage.plan import LoadedPlan, length_of, visits_by_site
from engine.models.coverage.problem import CoverageProblem
from engine.models.siting import FREE
from engine.models.tours import Plan, missing_roads, over

# Loads may have been typed, or have passed through a workbook.
LOAD_TOLERANCE = 1e-6


def broken_rules(problem: CoverageProblem, plan: LoadedPlan, bank_of: dict[int, int]) -> Iterator[Diagnostic]:
    """Yield an error for each rule that the plan breaks."""
    for hospital in (h for h in problem.hospitals if h not in bank_of):
        yield error(f"{problem.name(hospital)} is not served: it is on no tour and is no distribution centre.")
    yield from _banks(problem, plan)
    for hospital, bank in bank_of.items():
        yield from _service(problem, hospital, bank)
    yield from _visits(problem, plan)
    yield from _vans(problem, plan)
    yield from missing_roads(problem, Plan(plan.banks, plan.vans))
    if plan.trucks:
        yield error("The plan has truck tours. In this study each distribution centre has its own supply run.")


def _banks(problem: CoverageProblem, plan: LoadedPlan) -> Iterator[Diagnostic]:
    for site in (site for site in np.flatnonzero(problem.locked_open).tolist() if site not in plan.banks):
        yield error(f"{problem.name(site)} is locked as a distribution centre, but is not one.", column="bank")
    for bank in plan.banks:
        name = problem.name(bank)
        if problem.barred[bank]:
            yield error(f"{name} is barred from being a distribution centre, but is one.", column="bank")
        if not problem.is_centre[bank] and not problem.is_hospital[bank]:
            yield error(f"{name} is not a hospital, so it cannot be a distribution centre.", column="role")
        if not problem.has_supply_road[bank]:
            source = problem.supply_source(bank)
            yield error(f"There is no road from {source} to {name} and back, so it cannot be supplied.")
    spent, settings = setup_total(problem, plan.banks), problem.settings
    yield from over("Setting up costs", spent, settings.currency or "in all", "budget", settings.budget)


def _service(problem: CoverageProblem, hospital: int, bank: int) -> Iterator[Diagnostic]:
    settings, travel, name = problem.settings, problem.travel, problem.name
    if (pin := int(problem.pinned_to[hospital])) not in (FREE, bank):
        yield error(f"{name(hospital)} must be served by {name(pin)}, not by {name(bank)}.", column="served_by")
    drive = f"from {name(bank)} to {name(hospital)}"
    if not problem.linked[hospital, bank]:
        yield error(f"There is no road straight {drive} and back. The costs leave its emergency trips out.")
        return
    km, minutes = travel.km[bank, hospital], travel.minutes[bank, hospital]
    yield from over(f"The drive {drive} is", km, "km", "max_reach_km", settings.max_reach_km)
    yield from over(f"The drive {drive} takes", minutes, "minutes", "max_reach_minutes", settings.max_reach_minutes)
    visit = problem.visit_minutes[hospital, bank]
    yield from over(
        f"A visit {drive} and back takes", visit, "minutes", "max_route_minutes", settings.max_route_minutes
    )


def _visits(problem: CoverageProblem, plan: LoadedPlan) -> Iterator[Diagnostic]:
    full = problem.products.compartments * (1 - LOAD_TOLERANCE)
    for stop, visits in visits_by_site(plan.vans).items():
        name, tours = problem.name(stop), [plan.vans[van] for van, _ in visits]
        loads = np.array([plan.loads[van][position] for van, position in visits])
        direct = sum(len(tour.stops) == 1 and (load >= full).any() for tour, load in zip(tours, loads, strict=True))
        if not problem.is_hospital[stop]:
            yield error(f"A van stops at {name}, which is not a hospital.")
        elif stop in plan.banks:
            yield error(f"{name} is a distribution centre, so it serves itself, but it is also on a tour.")
        elif len({tour.base for tour in tours}) > 1:
            yield error(f"{name} gets vans from more than one distribution centre.")
        elif len(visits) > direct + 1:
            yield error(f"{name} is visited {len(visits)} times. All visits but one must be full direct loads.")
        for product, sent, need in zip(problem.products.names, loads.sum(0), problem.per_delivery[stop], strict=True):
            if not math.isclose(sent, need, rel_tol=LOAD_TOLERANCE, abs_tol=LOAD_TOLERANCE):
                message = f"{name} gets {amount(sent)} units of {product} a delivery, but needs {amount(need)}."
                yield error(message, column="loads")


def _vans(problem: CoverageProblem, plan: LoadedPlan) -> Iterator[Diagnostic]:
    products, shift = problem.products, problem.settings.max_route_minutes
    for number, (tour, loads) in enumerate(zip(plan.vans, plan.loads, strict=True), 1):
        van = f"Van {number}, from {problem.name(tour.base)},"
        if tour.base not in plan.banks:
            yield error(f"{van} does not start at a distribution centre.")
        for product, load, room in zip(products.names, loads.sum(axis=0), products.compartments, strict=True):
            yield from over(f"{van} carries", load, f"units of {product}", "compartment", room)
        # A direct trip is an out-and-back visit, which is checked with its hospital.
        if len(tour.stops) > 1:
            yield from over(f"{van} takes", length_of(problem, tour)[1], "minutes", "max_route_minutes", shift)
