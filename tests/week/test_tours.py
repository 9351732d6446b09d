"""Trucks with several stops."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import engine
from engine.case.case import Case
from engine.case.tables import Order, Product, Site, Supply, TripLock
from engine.heuristics.week.kernels.tours import anneal_tours
from engine.heuristics.week.lagrangian import quick_bound
from engine.heuristics.week.methods import greedy_plan
from engine.heuristics.week.schedules import driving_of, plan_of, schedule_of
from engine.heuristics.week.timetables import Timetables
from engine.models.budget import Budget
from engine.models.week.evaluate import price
from engine.models.week.problem import week_problem
from tests.week.cases import SETTINGS, age_indexed_optimum, every_tour, random_week, week

FRESH = [{"day": 1, "age": 1, "units": 10}]
BOTH = [{"day": 1, "site": site, "units": 5} for site in "AB"]


def plan(case, method="exact"):
    return engine.solve("week", case, method=method, iterations=200, solver="highs")


def stops(result):
    return [(trip["day"], trip["truck"], trip["stop"], trip["site"]) for trip in result.lists["trips"]]


def with_tours(seed):
    limits = {"max_stops": 2 + seed % 3 // 2, "max_truck_minutes": 60 + seed % 4 * 10, "truck_stop_minutes": seed % 3}
    return random_week(seed).with_settings(**limits)


def one_day(seed):
    """Five sites with one order each, on roads that differ by direction, have shortcuts, and are sometimes missing."""
    rng, names = random.Random(seed), "ABDEF"
    minutes = np.random.default_rng(seed).uniform(3, 30, (6, 6)) * (1 - np.eye(6))
    minutes[0, rng.randint(1, 5)] = np.inf
    orders = tuple(Order(day=1, site=s, product="P", units=rng.randint(1, 6), urgent=rng.random() < 0.3) for s in names)
    limits = {"max_stops": 3, "max_truck_minutes": rng.randint(45, 80), "truck_stop_minutes": 3, "truck_capacity": 9}
    return Case(
        sites=(Site(id="C", role="centre"), *(Site(id=name) for name in names)),
        times=minutes,
        products=(Product(id="P", shelf_life_days=3, shortage_cost=6),),
        settings=SETTINGS | limits | {"days": 1, "trucks": 2},
        other_tables={
            "orders": orders[seed % 2 :],
            "supply": (Supply(day=1, product="P", age=1, units=99),),
            "trip_locks": tuple(TripLock(day=1, site=s, trip=rng.random() < 0.7) for s in rng.sample(names, seed % 4)),
        },
    )


def brute_force(case):
    units = [(o.site, 60 if o.urgent else 6) for o in case.records(Order) for _ in range(o.units)]
    gains = {
        tour: sum(sorted((value for site, value in units if site in tour), reverse=True)[:9]) - driving
        for tour, driving in every_tour(case).items()
    }
    costs = []
    for tours in (tours for count in range(3) for tours in combinations(gains, count)):
        visited = [site for tour in tours for site in tour]
        if len(visited) == len(set(visited)) and all((k.site in visited) == k.trip for k in case.records(TripLock)):
            costs.append(sum(value for _, value in units) - sum(gains[tour] for tour in tours))
    return min(costs, default=None)


def test_a_tour_by_hand():
    result = plan(week(BOTH, FRESH, max_stops=2, truck_stop_minutes=5, max_truck_minutes=34))
    assert stops(result) == [(1, 1, 0, "A"), (1, 1, 1, "B")]
    legs = [(trip["cost"], trip["arrives"], trip["tour_minutes"]) for trip in result.lists["trips"]]
    assert legs == [(10, 10, 34), (2, 17, 34)]
    assert (result.objective, result.status, result.proposal.figures["trucks"]) == (12, "optimal", 1)


@pytest.mark.parametrize("seed", range(16))
def test_exact_and_auto_equal_brute_force(seed):
    case = one_day(seed)
    best = brute_force(case)
    for method in ("exact", "auto"):
        result = plan(case, method)
        if best is None:
            assert result.status == "infeasible"
        else:
            assert result.objective == pytest.approx(best, rel=1e-4)
            assert result.bound <= best + 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_a_week_with_pick_ups_and_locks_equals_a_plain_model(seed):
    case = with_tours(seed)
    result, best = plan(case), age_indexed_optimum(case)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-4))
    assert quick_bound(week_problem(case), 2 * best, Budget()) <= best + 1e-6
    again = engine.evaluate(case, result.to_dict())
    assert (again.objective, stops(again)) == (pytest.approx(result.objective), stops(result))


@pytest.mark.parametrize("seed", range(12))
def test_every_schedule_on_the_way_gives_a_legal_plan(seed):
    case = with_tours(seed).with_settings(max_truck_minutes=90)
    problem = week_problem(case)
    if pickups := [trip for trip in problem.possible_trips if trip.source != problem.centre and trip.day == 3]:
        lock = TripLock(day=3, site=problem.id(pickups[0].site), via=problem.id(pickups[0].source), trip=True)
        problem = week_problem(replace(case, other_tables={**case.other_tables, "trip_locks": (lock,)}))
    timetables = Timetables(problem)
    first = greedy_plan(timetables)
    assert price(problem, first).broken == ()
    driving, work = driving_of(timetables), timetables.work(seed)
    trial, kept, best = (schedule_of(timetables, driving, first) for _ in range(3))
    for _ in range(25):
        anneal_tours(timetables.data, driving, trial, kept, best, work, 7, 1e9)
        assert price(problem, plan_of(timetables, driving, kept)).broken == ()


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("seed", range(4))
def test_with_too_many_tours_to_list_the_plan_is_good_and_the_bound_true(monkeypatch, seed, method):
    monkeypatch.setattr("engine.models.week.problem.MOST_TOURS", 1)
    case = one_day(4 * seed)
    result, best = plan(case, method), brute_force(case)
    assert result.bound <= best + 1e-6
    assert result.objective == pytest.approx(best, rel=0.02)


@pytest.mark.parametrize(
    ("setting", "value"), [("max_stops", 1), ("truck_capacity", 9), ("max_truck_minutes", 23), ("trucks", 0)]
)
def test_a_tour_is_told_which_limit_it_breaks(setting, value):
    case = week(BOTH, FRESH, max_stops=2)
    checked = engine.evaluate(case.with_settings(**{setting: value}), plan(case).to_dict())
    assert {setting in problem.message for problem in checked.proposal.broken} == {True}


def test_a_plan_without_truck_numbers_has_a_truck_for_each_stop():
    case = week(BOTH, FRESH, max_stops=2, trucks=2)
    data = plan(case).to_dict()
    data["trips"] = [{"day": trip["day"], "site": trip["site"]} for trip in data["trips"]]
    assert engine.evaluate(case, data).objective == 22


def test_no_site_has_two_trucks_in_a_day():
    case = week(BOTH, FRESH, max_stops=2, trucks=2)
    data = plan(case).to_dict()
    data["trips"].append(data["trips"][1] | {"truck": 2, "stop": 0})
    assert any("2 times" in problem.message for problem in engine.evaluate(case, data).problems)


def test_a_shortage_is_judged_by_the_detour():
    orders = [{"day": 1, "site": "A", "units": 9}, {"day": 1, "site": "B", "units": 1}]
    case = week(orders, FRESH, max_stops=2, shortage_factor=0.2, trip_cost_per_minute=0.9)
    data = plan(case.with_settings(max_stops=1)).to_dict()
    for settings, cause in (({}, "trip dearer than the shortage"), ({"truck_capacity": 9}, "no truck")):
        shortages = engine.evaluate(case.with_settings(**settings), data).lists["shortages"]
        assert [(short["site"], short["cause"]) for short in shortages] == [("B", cause)]


def test_forced_stops_share_a_truck_if_its_time_allows():
    locks = {"trip_locks": tuple(TripLock(day=2, site=site, trip=True) for site in "AB")}
    case = week(BOTH[:1], FRESH, tables=locks, max_stops=2, truck_stop_minutes=5)
    assert stops(plan(case))[-2:] == [(2, 1, 0, "A"), (2, 1, 1, "B")]
    refused = plan(case.with_settings(max_truck_minutes=30))
    assert (refused.status, "max_truck_minutes" in refused.problems[0].message) == ("infeasible", True)


def test_a_site_out_of_reach_is_named():
    result = plan(week(BOTH, FRESH, max_stops=2, max_truck_minutes=21))
    assert stops(result) == [(1, 1, 0, "A")]
    assert any(problem.column == "max_truck_minutes" and "B" in problem.message for problem in result.problems)


def test_decomposition_refuses_by_name():
    with pytest.raises(engine.CaseError, match="max_stops"):
        plan(week(BOTH, FRESH, max_stops=2), "decomposition")


@pytest.mark.slow
def test_counted_iterations_start_no_proof_over_thousands_of_tours(monkeypatch):
    monkeypatch.setattr(
        "engine.heuristics.week.methods._WeekSearch.prove", lambda *_: pytest.fail("Nothing would end this proof.")
    )
    case = engine.sample_case("anatolia-7").with_settings(pickups=False, max_stops=3, max_truck_minutes=720)
    result = engine.solve("week", case, iterations=1)
    assert 0 < result.bound < result.objective
