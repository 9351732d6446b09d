"""Each working rule against a hand calculation, and all of them together against enumeration."""

import math
from dataclasses import replace

import numpy as np
import pytest

from engine import CaseError, solve
from engine.case.tables import Demand, Site
from engine.case.travel import travel_for
from engine.heuristics.routing.chain import Chain
from engine.heuristics.routing.translation import instance_of
from engine.models.budget import Budget
from engine.models.network.evaluate import evaluate
from engine.models.network.problem import network_problem
from engine.models.tours import Plan, Tour
from engine.studies.solving import reprice
from tests.network.brute_force import BruteForce, working_case
from tests.network.line import line

C, A, B, D, E = range(5)
# A is a bank with a van to B, and one truck supplies A and D.
PLAN = Plan((A, D), vans=(Tour(A, (B,)),), trucks=(Tour(C, (A, D)),))


def priced(case, plan=PLAN):
    return evaluate(network_problem(case), plan)


def broken(case, plan=PLAN):
    return [rule.column or rule.message for rule in priced(case, plan).broken]


def two_centres(supply=None, **settings):
    case = line(**settings).with_site("C", weekly_supply=supply)
    return replace(case, sites=(*case.sites, Site(id="E", role="centre", x=30, y=0, row=6)))


def test_rules_that_are_off_add_no_component():
    assert not {"site_stock", "emergency", "freight", "centre_transfers"} & set(priced(line()).costs)


def test_road_speed_applies_after_the_town():
    case = line(speed_kmh=30, road_speed_kmh=120, town_km=10)
    assert travel_for(case, case.settings_for("network")).minutes[[A, C], [B, D]].tolist() == [4, 20 + 5]


def test_a_truck_shift_counts_the_way_back_and_each_stop():
    assert broken(line(truck_stop_minutes=15, max_truck_minutes=40 + 30)) == []
    assert broken(line(truck_stop_minutes=15, max_truck_minutes=69)) == ["max_truck_minutes"]


def test_stock_on_site_and_emergency_trips():
    costs = priced(line(site_stock=True, emergency_cost_per_km=3)).costs
    assert costs["site_stock"] == pytest.approx(2 * 2 * 40 / math.sqrt(5))
    assert costs["emergency"] == pytest.approx(3 * 0.0227501319 * (5 * 4 + (20 + 40) / 4))


def test_an_emergency_trip_needs_a_road():
    km = np.abs(np.subtract.outer(*[[0.0, 10, 12, 20]] * 2))
    km[C, D] = math.inf
    assert broken(replace(line(), distances=km)) == []
    assert "An emergency trip has no road" in broken(replace(line(emergency_cost_per_km=1), distances=km))[0]


def test_a_remote_site_goes_by_freight_and_no_other_does():
    case = line(max_truck_minutes=30, freight_cost=150, freight_cost_per_unit_km=0.5)
    plan = replace(PLAN, trucks=(Tour(C, (A,)),), freight=(Tour(C, (D,)),))
    assert (broken(case, plan), priced(case, plan).costs["freight"]) == ([], 150 + 0.5 * 10 * 20)
    assert "beyond every truck" in broken(case)[0]
    assert "a truck can reach it" in broken(case.with_settings(max_truck_minutes=40), plan)[0]


@pytest.mark.parametrize(("size", "full_loads", "on_the_tour"), [(60, 2, 30 + 10), (75, 1, 75 + 10), (150, 0, 160)])
def test_full_loads_leave_the_rest_to_the_tour(size, full_loads, on_the_tour):
    evaluation = priced(line(split_loads=True, truck_capacity=size))
    loads = [(route["kind"], route["load"]) for route in evaluation.lists["routes"] if route["kind"] != "van"]
    assert loads == [("truck", on_the_tour), *[("full_load", size)] * full_loads]
    assert evaluation.costs["vehicles"] == 20 + 50 * (1 + full_loads)
    assert evaluation.costs["weekly_routing"] == 3 * (40 + 20 * full_loads)


def test_full_loads_count_as_trucks():
    assert broken(line(split_loads=True, truck_capacity=60, max_trucks=2)) == ["max_trucks"]


def test_a_centre_keeps_to_its_supply_or_is_helped():
    assert broken(two_centres(supply=100)) == ["weekly_supply"]
    helped = priced(two_centres(supply=100, centre_transfers=True, freight_cost_per_unit_km=0.1))
    assert [(t["from"], t["to"], t["units"]) for t in helped.lists["centre_transfers"]] == [
        ("E", "C", pytest.approx(60))
    ]
    assert (helped.broken, helped.costs["centre_transfers"]) == ((), pytest.approx(0.1 * 60 * 30))


def test_a_van_cannot_get_round_a_pin_to_a_centre():
    assert broken(two_centres().with_site("B", supplied_by="E")) == ["supplied_by"]


def test_only_a_centre_can_be_named_as_one():
    with pytest.raises(CaseError, match=r'row 4, column current_centre: "A" is not a centre'):
        network_problem(line().with_site("B", current_centre="A"))


def test_today_follows_current_centre_and_else_the_nearest():
    result = solve("network", two_centres().with_site("A", current_centre="E"), iterations=500)
    assert {bank["site"]: bank["centre"] for bank in result.today.lists["banks"]} == {"A": "E", "B": "C", "D": "E"}


def test_each_product_pools_with_itself_alone():
    rows = [("A", "red", 18), ("A", "plasma", 24), ("B", "red", 24), ("B", "plasma", 32)]
    demand = tuple(Demand(site=site, product=product, demand=1, demand_sd=sd) for site, product, sd in rows)
    assert priced(replace(line(), demand=demand)).costs["safety_stock"] == pytest.approx(2 * 2 * 2 * (30 + 40 + 5))


def test_products_that_offset_each_other_in_a_history_still_need_their_own_stock():
    weeks = {"red": (10, 30, 10, 30), "plasma": (30, 10, 30, 10)}
    demand = tuple(
        Demand(site="A", product=product, date=1 + 7 * week, units=units)
        for product, series in weeks.items()
        for week, units in enumerate(series)
    )
    problem = network_problem(replace(line().with_site("A", demand=40, demand_sd=0), demand=demand))
    assert problem.deviation([A]) == pytest.approx(2 * math.sqrt(400 / 3))


def test_a_tour_of_over_ten_hours_is_flagged_whatever_the_settings():
    result = solve("network", line(speed_kmh=3, centre_is_bank=False, van_cost=10_000), iterations=500)
    assert [p.column for p in result.problems if "takes 13.3 hours" in p.message] == ["max_truck_minutes"]


@pytest.mark.parametrize("seed", range(150))
@pytest.mark.slow
def test_search_equals_brute_force(seed):
    case = working_case(seed, hospitals=4 + seed % 2)
    result = solve("network", case, method="search", iterations=4000)
    assert (result.objective or math.inf) == pytest.approx(BruteForce(case).optimum())
    if result.has_plan:
        assert reprice(result, case).objective == pytest.approx(result.objective)
    else:
        assert any(problem.level == "error" for problem in result.problems)


@pytest.mark.parametrize("seed", range(25))
def test_the_kernels_price_and_judge_a_plan_as_evaluate_does(seed):
    case = working_case(seed, hospitals=30).with_settings(max_reach_km=None, max_reach_minutes=None, allow_direct=True)
    problem = network_problem(case)
    if sum(problem.weekly_supply[problem.centres]) < problem.demand.sum():
        problem = network_problem(case.with_site("c0", weekly_supply=None))
    found = Chain(instance_of(problem), None, seed, 100).cool(Budget(iterations=1500), 1, 0.01)
    evaluation = evaluate(problem, found.plan)
    assert found.cost == pytest.approx(evaluation.objective)
    assert bool(found.excess) == bool(evaluation.broken)


def test_the_kernels_find_the_cheapest_transfers_among_many_centres():
    rng = np.random.default_rng(0)
    points = iter(rng.uniform(0, 100, (48, 2)).tolist())
    sites = [Site(id=f"c{n}", role="centre", weekly_supply=rng.uniform(10, 110)) for n in range(8)]
    sites += [Site(id=f"h{n}", demand=10, demand_sd=3) for n in range(40)]
    sites = tuple(replace(site, x=x, y=y) for site, (x, y) in zip(sites, points, strict=True))
    case = line(centre_transfers=True, freight_cost_per_unit_km=0.05, max_truck_minutes=120)
    problem = network_problem(replace(case, sites=sites))
    for seed in range(10):
        found = Chain(instance_of(problem), None, seed, 100).cool(Budget(iterations=200), 1, 0.1)
        evaluation = evaluate(problem, found.plan)
        assert len(evaluation.lists["centre_transfers"]) > 1
        assert found.cost == pytest.approx(evaluation.objective)


@pytest.mark.parametrize("method", ["annealing", "tabu"])
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_the_published_heuristics_honour_the_rules(method, seed):
    case = working_case(seed)
    result, best = solve("network", case, method=method, iterations=3000), BruteForce(case).optimum()
    assert result.has_plan == (best < math.inf)
    assert (result.objective or math.inf) >= best - 1e-6
