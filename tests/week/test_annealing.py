"""The annealing alone, with no solver to mend its plans."""

from dataclasses import replace

import numpy as np
import pytest

from engine.case.tables import Supply, TripLock
from engine.heuristics.week.kernels.anneal import anneal
from engine.heuristics.week.kernels.state import NONE
from engine.heuristics.week.timetables import Timetables, annealed
from engine.models.budget import Budget
from engine.models.week.evaluate import price
from engine.models.week.plan import Plan
from engine.models.week.problem import week_problem
from tests.week.cases import age_indexed_optimum, random_week, week

FRESH = [{"day": 1, "age": 1, "units": 20}]


def best_plan(case):
    problem = week_problem(case)
    return problem, annealed(Timetables(problem), Plan(), Budget(iterations=100), (0,))


def wandering(problem, seed):
    """Timetables that the moves reach when nearly every step is taken."""
    timetables = Timetables(problem)
    trial, kept, best = (timetables.of(()) for _ in range(3))
    work = timetables.work(seed)
    for _ in range(25):
        anneal(timetables.data, trial, kept, best, work, 7, 1e9)
        yield timetables, kept


@pytest.mark.parametrize("seed", range(20))
def test_every_timetable_on_the_way_gives_a_legal_plan(seed):
    case = random_week(seed)
    problem = week_problem(case)
    if pickups := [trip for trip in problem.possible_trips if trip.source != problem.centre and trip.day == 3]:
        lock = TripLock(day=3, site=problem.id(pickups[0].site), via=problem.id(pickups[0].source), trip=True)
        problem = week_problem(replace(case, other_tables={**case.other_tables, "trip_locks": (lock,)}))
    for timetables, timetable in wandering(problem, seed):
        assert price(problem, timetables.plan(timetable)).broken == ()


@pytest.mark.parametrize("seed", range(20))
def test_the_fill_prices_a_timetable_as_evaluate_does(seed):
    case = random_week(seed)
    at_centre = tuple(row for row in case.records(Supply) if row.site is None)
    problem = week_problem(replace(case, other_tables={**case.other_tables, "supply": at_centre}))
    idle = price(problem, Plan()).objective
    for timetables, timetable in wandering(problem, seed):
        claimed = anneal(timetables.data, timetable, timetable, timetable, timetables.work(0), 0, 1.0)
        costs = price(problem, timetables.plan(timetable)).costs
        # The plan leaves out trips that carry nothing, which the timetable still pays for.
        fares = sum(timetables.data.trip_cost[site, by] for (_, site), by in np.ndenumerate(timetable) if by != NONE)
        assert idle + claimed == pytest.approx(sum((costs | {"trucks": fares, "pickups": 0}).values()))


@pytest.mark.slow
def test_it_comes_near_the_optimum_of_a_plain_model():
    cases = [random_week(seed) for seed in range(10)]
    ratios = [price(*best_plan(case)).objective / age_indexed_optimum(case) for case in cases]
    assert min(ratios) > 1 - 1e-4
    assert sum(ratios) / len(ratios) < 1.05


def test_what_a_full_truck_leaves_goes_a_day_early():
    _, plan = best_plan(week([{"day": 2, "site": "A", "units": 10}], FRESH, truck_capacity=6))
    assert sorted((shipment.trip.day, units) for shipment, units in plan.shipments.items()) == [(1, 4), (2, 6)]


def test_a_week_with_no_possible_trip_ships_nothing():
    assert best_plan(week([{"day": 2, "site": "A", "units": 10}], FRESH, trucks=0))[1] == Plan()
