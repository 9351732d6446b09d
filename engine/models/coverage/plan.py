"""A coverage plan: the distribution centres, the van tours, and what each van leaves at each stop."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error, warning
from engine.case.words import amount, listed, quoted
from engine.models.coverage.problem import CoverageProblem
from engine.models.evaluation import Record, exceeds
from engine.models.siting import Numbers, limit, named
from engine.models.tours import Plan, Tour, plan_from_records

Visit = tuple[int, int]
"""A van's position in the plan, and a position in its stops."""


@dataclass(frozen=True, eq=False)
class LoadedPlan:
    """This is a plan together with the units of each product that each van leaves at each stop."""

    banks: tuple[int, ...]
    vans: tuple[Tour, ...]
    loads: tuple[Numbers, ...]
    """For each van, [position in its stops, product]."""
    trucks: tuple[Tour, ...] = ()
    """This study has no trucks. Any in a planner's own plan are kept so that the rules can report them."""


def visits_by_site(vans: Sequence[Tour]) -> dict[int, list[Visit]]:
    """Return the visits that each site gets, with direct trips first."""
    visits = defaultdict(list)
    for number, tour in sorted(enumerate(vans), key=lambda pair: len(pair[1].stops) > 1):
        for position, stop in enumerate(tour.stops):
            visits[stop].append((number, position))
    return dict(visits)


def loaded(problem: CoverageProblem, plan: Plan, given: Mapping[Visit, Numbers] | None = None) -> LoadedPlan:
    """Work out the loads that are not given: a hospital's direct trips go full, and its last visit takes the rest."""
    given, room = given or {}, problem.products.compartments
    loads = tuple(np.zeros((len(tour.stops), len(room))) for tour in plan.vans)
    for stop, visits in visits_by_site(plan.vans).items():
        rest = problem.per_delivery[stop]
        visits.sort(key=lambda visit: visit not in given)
        for visit in visits:
            load = given.get(visit, rest if visit == visits[-1] else np.minimum(rest, room))
            loads[visit[0]][visit[1]] = load
            rest = np.maximum(rest - load, 0)
    return LoadedPlan(plan.banks, plan.vans, loads, plan.trucks)


def loaded_from_records(problem: CoverageProblem, lists: Mapping[str, Sequence[Record]], *, strict: bool) -> LoadedPlan:
    """Rebuild a plan from a result's lists. Given loads are kept if `strict`, and otherwise worked out."""
    plan = plan_from_records(problem.case, lists, strict=strict)
    # A blood centre is a distribution centre already, listed or not.
    centres = [centre for centre in problem.centres if not problem.barred[centre]]
    plan = Plan(tuple(dict.fromkeys((*centres, *plan.banks))), plan.vans, plan.trucks)
    return loaded(problem, plan, dict(_given_loads(problem, lists["routes"])) if strict else None)


def _given_loads(problem: CoverageProblem, routes: Sequence[Record]) -> Iterator[tuple[Visit, Numbers]]:
    names = problem.products.names
    for number, route in enumerate(route for route in routes if route["kind"] == "van" and route["stops"]):
        for position, stop in enumerate(route["stops"]):
            if (load := (route.get("loads") or {}).get(stop)) is None:
                continue
            if not isinstance(load, Mapping) or not all(name in names and _is_units(load[name]) for name in load):
                fix = f"Give units, 0 or more, for any of: {listed(names)}. Or clear the loads to have them worked out."
                message = f"The load for {quoted(stop)} cannot be read. {fix}"
                raise CaseError([error(message, "routes", route.get("row"), "loads")])
            yield (number, position), np.array([load.get(name, 0) for name in names], dtype=float)


def _is_units(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value < 1e15


def bank_of_each(problem: CoverageProblem, plan: LoadedPlan) -> dict[int, int]:
    """Return the distribution centre of each hospital that is served, in the order of the sites."""
    banks = {stop: tour.base for tour in plan.vans for stop in tour.stops} | {bank: bank for bank in plan.banks}
    return {hospital: banks[hospital] for hospital in problem.hospitals if hospital in banks}


def supplier_of(case: Case, bank: Record) -> str:
    """The id of the blood centre behind a record of `banks`, which names it only where there are several."""
    return str(bank.get("centre") or next(site.id for site in case.sites if site.role == "centre"))


def sent_by_centre(case: Case, banks: Iterable[Record]) -> dict[str, float]:
    """The units a week that leave each blood centre, on its own vans and on its supply runs."""
    sent = {site.id: 0.0 for site in case.sites if site.role == "centre"}
    for bank in banks:
        sent[supplier_of(case, bank)] += bank["demand"]
    return sent


def supply_shortfalls(case: Case, banks: Iterable[Record]) -> Iterator[Diagnostic]:
    """A warning for each blood centre that would send more than its weekly supply."""
    for centre, units in sent_by_centre(case, banks).items():
        site = case.site(centre)
        if exceeds(units, supply := limit(site.weekly_supply)):
            message = (
                f"{named(site)} would send {amount(units)} units a week, but its weekly supply is {amount(supply)}. "
                "The rest must come from elsewhere, at a cost that is not counted."
            )
            yield warning(message, "sites", site.row, "weekly_supply")


def length_of(problem: CoverageProblem, tour: Tour) -> tuple[float, float]:
    """Return a tour's km, and its minutes including stops. A leg with no road adds nothing."""
    stopping = math.fsum(problem.stop_minutes[list(tour.stops)])
    return tour.along(problem.travel.km), tour.along(problem.travel.minutes) + stopping
