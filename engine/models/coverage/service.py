"""What follows from a plan's tours: who serves whom, and how long each tour is."""

import math

from engine.models.coverage.plan import LoadedPlan
from engine.models.coverage.problem import CoverageProblem
from engine.models.tours import Tour


def bank_of_each(problem: CoverageProblem, plan: LoadedPlan) -> dict[int, int]:
    """For each hospital that is served, in the order of the sites."""
    banks = {stop: tour.base for tour in plan.vans for stop in tour.stops} | {bank: bank for bank in plan.banks}
    return {hospital: banks[hospital] for hospital in problem.hospitals if hospital in banks}


def length_of(problem: CoverageProblem, tour: Tour) -> tuple[float, float]:
    """Km, and minutes with the stops. A leg with no road adds nothing."""
    stopping = math.fsum(problem.stop_minutes[list(tour.stops)])
    return tour.along(problem.travel.km), tour.along(problem.travel.minutes) + stopping
