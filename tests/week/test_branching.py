"""The bound from branching, against a plain model that shares nothing with it."""

import math
from dataclasses import replace

import pytest

import engine
from engine.case.tables import Supply
from engine.formulations.week.branching import Tree
from engine.formulations.week.model import WeekModel
from engine.models.budget import Budget, OutOfTime
from engine.models.week.problem import week_problem
from tests.week.cases import age_indexed_optimum, random_week


def with_distinct_opening_stock(case):
    """The plain model may send a site a unit that it never uses, if it has used one of its own with that expiry."""
    supply = case.records(Supply)
    at_centre = {(row.product, row.day - row.age) for row in supply if not row.site}
    kept = tuple(row for row in supply if not row.site or (row.product, row.day - row.age) not in at_centre)
    return replace(case, other_tables={**case.other_tables, "supply": kept})


def tree_of(case, budget):
    return Tree(WeekModel(week_problem(case), Budget()), budget)


@pytest.mark.parametrize("seed", range(200, 230))
def test_the_bounds_rise_to_the_optimum_and_never_pass_it(seed):
    case = with_distinct_opening_stock(random_week(seed))
    if seed % 3 == 0:
        case = case.with_settings(max_stops=2, max_truck_minutes=90, truck_stop_minutes=2)
    bounds, optimum = list(tree_of(case, Budget()).bounds(lambda: math.inf)), age_indexed_optimum(case)
    assert bounds == sorted(bounds)
    assert 0.999 * optimum <= bounds[-1] <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(201, 207))
def test_auto_proves_a_plan_by_branching_whichever_thread_is_first(monkeypatch, seed):
    for name in ("FEW_TRIPS", "SOME_TRIPS", "LEAST_RELAXATIONS"):
        monkeypatch.setattr(f"engine.heuristics.week.methods.{name}", 0)
    case = with_distinct_opening_stock(random_week(seed))
    result = engine.solve("week", case, time_limit=3600)
    assert (result.status, result.objective) == ("optimal", pytest.approx(age_indexed_optimum(case), rel=1e-4))


def test_a_solve_that_pauses_after_every_iteration_gives_the_same_bound(monkeypatch):
    monkeypatch.setattr("engine.formulations.week.branching.ITERATIONS_A_PAUSE", 1)
    case = random_week(201)
    bounds = list(tree_of(case, Budget()).bounds(lambda: math.inf))
    assert bounds[0] < bounds[-1] == pytest.approx(age_indexed_optimum(case))


def test_it_ends_when_it_is_stopped():
    budget = Budget()
    bounds = tree_of(random_week(201), budget).bounds(lambda: math.inf)
    next(bounds)
    budget.cancel.set()
    with pytest.raises(OutOfTime):
        next(bounds)
