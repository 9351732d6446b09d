"""What follows from a plan's tours: who serves whom, how long each tour is, and what each centre sends."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from engine.case.case import Case
from engine.case.problems import Problem, warning
from engine.models.coverage.plan import LoadedPlan
from engine.models.coverage.problem import CoverageProblem
from engine.models.evaluation import exceeds
from engine.models.siting import limit, named
from engine.models.tours import Tour
from engine.models.words import amount


def bank_of_each(problem: CoverageProblem, plan: LoadedPlan) -> dict[int, int]:
    """For each hospital that is served, in the order of the sites."""
    banks = {stop: tour.base for tour in plan.vans for stop in tour.stops} | {bank: bank for bank in plan.banks}
    return {hospital: banks[hospital] for hospital in problem.hospitals if hospital in banks}


def supplier_of(case: Case, bank: Mapping[str, Any]) -> str:
    """The id of the blood centre behind a record of `banks`, which names it only where there are several."""
    return str(bank.get("centre") or next(site.id for site in case.sites if site.role == "centre"))


def sent_by_centre(case: Case, banks: Iterable[Mapping[str, Any]]) -> dict[str, float]:
    """The units a week that leave each blood centre, on its own vans and on its supply runs."""
    sent = {site.id: 0.0 for site in case.sites if site.role == "centre"}
    for bank in banks:
        sent[supplier_of(case, bank)] += bank["demand"]
    return sent


def supply_shortfalls(case: Case, banks: Iterable[Mapping[str, Any]]) -> Iterator[Problem]:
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
    """Km, and minutes with the stops. A leg with no road adds nothing."""
    stopping = math.fsum(problem.stop_minutes[list(tour.stops)])
    return tour.along(problem.travel.km), tour.along(problem.travel.minutes) + stopping
