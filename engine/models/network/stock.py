"""What each bank holds, each tour carries and each centre sends under a plan."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.models.evaluation import exceeds
from engine.models.network.problem import NetworkProblem
from engine.models.siting import Numbers
from engine.models.tours import Plan, Tour


@dataclass(frozen=True)
class BankStock:
    """One place that holds stock, and the demand that it covers."""

    kind: Literal["bank", "direct", "centre"]
    """Only a "bank" pays the fixed cost and counts towards the limits on banks."""
    hospitals: tuple[int, ...]
    demand: float
    deviation: float
    """The sum, over products, of the pooled weekly standard deviation."""
    vans: int
    centre: int | None
    """The centre that the units come from. It is None in a case with no centre, or if the plan sends none."""
    supply: Literal["truck", "freight"] | None
    full_loads: int


def stock_of(problem: NetworkProblem, plan: Plan) -> dict[int, BankStock]:
    """Return the stock of every bank under a plan. A van's base counts even if the plan does not list it."""
    tours: dict[int, list[Tour]] = {bank: [] for bank in plan.banks if not problem.is_centre[bank]}
    for tour in plan.vans:
        tours.setdefault(tour.base, []).append(tour)
    by_truck, by_freight = (
        {stop: tour.base for tour in fleet for stop in tour.stops if not problem.is_centre[stop]}
        for fleet in (plan.trucks, plan.freight)
    )

    def stock_at(bank: int) -> BankStock:
        stops = (stop for tour in tours[bank] for stop in tour.stops)
        hospitals = [site for site in (bank, *stops) if problem.is_hospital[site]]
        demand, is_direct = math.fsum(problem.demand[hospitals]), not tours[bank] and problem.may_be_direct[bank]
        return BankStock(
            kind="centre" if problem.is_centre[bank] else "direct" if is_direct else "bank",
            hospitals=tuple(hospitals),
            demand=demand,
            deviation=problem.deviation(hospitals),
            vans=len(tours[bank]),
            centre=bank if problem.is_centre[bank] else by_truck.get(bank, by_freight.get(bank)),
            supply="truck" if bank in by_truck else "freight" if bank in by_freight else None,
            full_loads=problem.full_loads(demand) if bank in by_truck else 0,
        )

    return {bank: stock_at(bank) for bank in sorted(tours)}


def full_load_trips(stock: dict[int, BankStock]) -> list[Tour]:
    """One out-and-back trip for each full load."""
    return [
        Tour(held.centre, (bank,))
        for bank, held in stock.items()
        if held.centre is not None
        for _ in range(held.full_loads)
    ]


def tour_minutes(problem: NetworkProblem, tour: Tour) -> float:
    """How long a van's tour takes, with its stops."""
    return tour.along(problem.travel.minutes) + math.fsum(problem.stop_minutes[list(tour.stops)])


def truck_minutes(problem: NetworkProblem, tour: Tour) -> float:
    """How long a truck's tour takes, with its stops."""
    return tour.along(problem.travel.minutes) + problem.settings.truck_stop_minutes * len(tour.stops)


def van_load(problem: NetworkProblem, tour: Tour) -> float:
    """The units that a van carries on one run."""
    return math.fsum(problem.demand[list(tour.stops)]) / problem.settings.runs_per_week


def truck_load(problem: NetworkProblem, tour: Tour, stock: dict[int, BankStock]) -> float:
    """The units that a truck carries: its stops' weekly demand, less what their full loads bring."""
    size = problem.settings.truck_capacity or 0.0
    return math.fsum(stock[bank].demand - stock[bank].full_loads * size for bank in tour.stops if bank in stock)


@dataclass(frozen=True)
class Transfer:
    """Units that one centre sends to another each week. Centres are positions in the case's `sites`."""

    source: int
    target: int
    units: float
    km: float


def centre_demand(problem: NetworkProblem, stock: dict[int, BankStock]) -> Numbers:
    """The weekly units that each of `problem.centres` sends to its own vans and to the sites that it supplies."""
    return np.array([math.fsum(held.demand for held in stock.values() if held.centre == c) for c in problem.centres])


def cheapest_transfers(problem: NetworkProblem, demand: Numbers) -> list[Transfer]:
    """The transfers that cover the centres' shortfalls with the fewest unit-km, as far as the spare units go."""
    supply, centres = problem.weekly_supply[problem.centres], problem.centres
    if not problem.has_transfers or not any(map(exceeds, demand, supply)):
        return []
    # SciPy is slow to import, and most cases never get here.
    from scipy.optimize import linprog

    count, km = len(centres), problem.line_km[centres].T
    spare = np.minimum(supply - demand, demand.sum())
    sent_less_received = np.kron(np.eye(count), np.ones(count)) - np.tile(np.eye(count), count)
    # The small charge on each unit rules out needless hops, and the large one leaves a centre short only if it must be.
    costs = np.concatenate([km.ravel() + 1e-6, np.full(count, count * (km.max() + 1))])
    solved = linprog(costs, A_ub=np.hstack([sent_less_received, -np.eye(count)]), b_ub=spare)
    units = solved.x[: count * count].reshape(count, count)
    pairs = np.argwhere(units > 1e-9).tolist()
    return [Transfer(centres[i], centres[j], float(units[i, j]), float(km[i, j])) for i, j in pairs]
