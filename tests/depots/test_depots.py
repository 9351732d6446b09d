import math
from dataclasses import replace

import pytest

import engine
from engine.case.tables import Vehicle
from engine.models.budget import Budget
from engine.models.depots.evaluate import evaluate
from engine.models.depots.infeasibility import infeasibility_proofs
from engine.models.depots.problem import depots_problem
from engine.studies.depots import METHODS
from tests.depots.cases import BruteForce, perl, random_case

PAPER_PLAN = {
    "study": "depots",
    "routes": [
        {"kind": "van", "base": "D1", "stops": ["C9", "C8", "C6", "C1", "C2", "C3", "C7"]},
        {"kind": "van", "base": "D2", "stops": ["C4", "C5", "C11", "C12", "C10"]},
    ],
}


def test_the_papers_plan_prices_at_its_published_total():
    result = engine.evaluate(perl("reorder"), PAPER_PLAN)
    assert (result.has_plan, round(result.objective, 3)) == (True, 688.491)
    route = result.lists["routes"][0]
    assert (route["lot_size"], route["trips"]) == (70, 2)
    assert result.lists["hospitals"][0]["lot_share"] == pytest.approx(10)


def test_a_lot_and_its_reorder_point_by_hand():
    case = perl("reorder").with_site("C7", demand=50, demand_sd=6, x=25, y=29)
    case = replace(case, sites=(case.site("D1"), case.site("C7")))
    settings = {"holding_cost": 15, "lead_time_weeks": 0.25, "service_level": 0.9772498680518208}
    route = engine.solve("depots", case.with_settings(**settings), iterations=10).lists["routes"][0]
    # A trip costs 25 + 20 + 0.75 * 20 = 60, so Q = sqrt(2 * 50 * 60 / 15) = 20; z = 2.
    figures = [route[name] for name in ("lot_size", "trips", "safety_stock", "reorder_point", "cost")]
    assert figures == pytest.approx([20, 2.5, 6, 18.5, 150 + 15 * 16])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("kind", "optimum"), [("plain", 355.58), ("reorder", 591.81)])
@pytest.mark.slow
def test_perls_optimum_is_found_or_by_tabu_neared(method, kind, optimum):
    result = engine.solve("depots", perl(kind), method=method, iterations=5000)
    assert optimum - 0.005 <= result.objective <= (optimum * 1.05 if method == "tabu" else optimum + 0.005)
    assert (result.status == "optimal") == (method == "exact")


@pytest.mark.parametrize("seed", range(70))
@pytest.mark.slow
def test_methods_against_brute_force(seed):
    case = random_case(seed)
    problem, optimum = depots_problem(case), BruteForce(case).optimum()
    if infeasibility_proofs(problem):
        assert optimum == math.inf
        return
    costs = {}
    for name, method in METHODS.items():
        outcome = method(problem, Budget(iterations=3000, solver="cbc" if seed % 3 == 0 else "highs"))
        evaluation = outcome.plan and evaluate(problem, outcome.plan)
        costs[name] = evaluation.objective if evaluation and not evaluation.broken else math.inf
    assert (costs["search"], costs["exact"]) == pytest.approx((optimum, optimum), rel=1e-4)
    assert (math.inf if outcome.impossible else outcome.bound) == pytest.approx(optimum, rel=1e-4)
    assert optimum * (1 - 1e-9) <= costs["tabu"]
    assert math.isfinite(costs["tabu"]) == math.isfinite(optimum)


def test_a_mixed_fleet_survives_the_workbook(tmp_path):
    fleet = (Vehicle(id="007", capacity=160, cost_per_km=0.5), Vehicle(id="small", capacity=80))
    case = replace(perl("plain"), other_tables={"vehicles": fleet})
    result = engine.solve("depots", case, iterations=3000)
    assert {route["vehicle"]: route["demand"] for route in result.lists["routes"]} == {"007": 160, "small": 80}
    engine.export(result, tmp_path / "plan.xlsx")
    again = engine.evaluate(case, tmp_path / "plan.xlsx")
    assert (again.has_plan, again.objective) == (True, pytest.approx(result.objective))


def test_too_few_vans_says_what_would_work():
    result = engine.solve("depots", perl("plain").with_settings(max_vans=1), iterations=2000)
    messages = " ".join(problem.message for problem in result.problems)
    assert result.status == "infeasible"
    assert "max_vans to 2" in messages or "max_vans from 1 to 2" in messages


def test_a_case_with_no_depot_site_is_told_which_hospitals_stand_in():
    result = engine.solve("depots", engine.sample_case("istanbul"), iterations=100)
    assert any("no depot site" in text and "Hospital 79" in text for text in result.assumptions)


@pytest.mark.slow
def test_exact_on_a_large_case_gives_a_plan_and_says_that_it_proves_nothing():
    result = engine.solve("depots", engine.sample_case("reorder-100x10"), method="exact", iterations=500)
    assert (result.status, result.bound) == ("feasible", None)
    assert "no bound" in result.problems[0].message


@pytest.mark.parametrize("method", ["search", "tabu"])
def test_a_solve_that_is_stopped_at_once_overloads_no_van(method):
    case = engine.sample_case("reorder-100x10").with_settings(policy="min_stock", van_capacity=3000)
    watch = engine.Watch()
    watch.cancel.set()
    assert all(engine.solve("depots", case, method=method, seed=seed, watch=watch).has_plan for seed in range(4))
