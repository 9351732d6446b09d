"""What each bank holds and each tour carries under a plan."""

import math
from dataclasses import dataclass
from typing import Literal

from engine.models.network.problem import NetworkProblem
from engine.models.tours import Plan, Tour


@dataclass(frozen=True)
class Stock:
    kind: Literal["bank", "direct", "centre"]
    """Only a "bank" pays the fixed cost and counts towards the limits on banks."""
    hospitals: tuple[int, ...]
    demand: float
    variance: float
    vans: int


def stock_of(problem: NetworkProblem, plan: Plan) -> dict[int, Stock]:
    """Every place that holds stock. A van's base does, whether or not the plan lists it."""
    tours: dict[int, list[Tour]] = {bank: [] for bank in plan.banks if bank != problem.centre}
    for tour in plan.vans:
        tours.setdefault(tour.base, []).append(tour)
    return {bank: _stock_at(problem, bank, tours[bank]) for bank in sorted(tours)}


def _stock_at(problem: NetworkProblem, bank: int, tours: list[Tour]) -> Stock:
    hospitals = [site for site in (bank, *(s for tour in tours for s in tour.stops)) if problem.is_hospital[site]]
    is_direct = not tours and problem.may_be_direct[bank]
    return Stock(
        kind="centre" if bank == problem.centre else "direct" if is_direct else "bank",
        hospitals=tuple(hospitals),
        demand=math.fsum(problem.demand[hospitals]),
        variance=math.fsum(problem.variance[hospitals]),
        vans=len(tours),
    )


def tour_minutes(problem: NetworkProblem, tour: Tour) -> float:
    return tour.along(problem.travel.minutes) + math.fsum(problem.stop_minutes[list(tour.stops)])


def van_load(problem: NetworkProblem, tour: Tour) -> float:
    """Units on one run."""
    return math.fsum(problem.demand[list(tour.stops)]) / problem.settings.runs_per_week


def truck_load(tour: Tour, stock: dict[int, Stock]) -> float:
    return math.fsum(stock[bank].demand for bank in tour.stops if bank in stock)
