"""Stage 2: the two methods, rounding, and the clock."""

from dataclasses import replace

import pytest

from engine import Watch, sample_case, solve
from engine.case.tables import Product
from engine.models.budget import Budget
from engine.models.coverage.group import group_of
from engine.models.coverage.problem import coverage_problem
from engine.studies.coverage import METHODS
from tests.coverage.cases import case_of, line, scattered

NO_NEW_CENTRE = {"setup_cost": 1e7}


def stops_of(result):
    return sorted(sorted(route["stops"]) for route in result.lists["routes"])


@pytest.mark.parametrize("seed", range(8))
def test_methods_agree(seed):
    case = scattered(seed, 7, max_route_minutes=(None, 130)[seed % 2], **NO_NEW_CENTRE)
    search = solve("coverage", case, method="search", iterations=700)
    exact = solve("coverage", case, method="exact", time_limit=20, solver=("cbc", "highs")[seed // 4])
    assert search.status == exact.status
    if search.has_plan:
        assert search.proposal.routing_objective == pytest.approx(exact.proposal.routing_objective)
        assert exact.proposal.routing_bound == pytest.approx(exact.proposal.routing_objective, rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_model_needs_no_start(seed):
    problem = coverage_problem(scattered(seed, 7, max_route_minutes=130))
    group = group_of(problem, 0, [hospital for hospital in problem.hospitals if problem.choices[hospital, 0]])
    exact, search = (METHODS[name](group, Budget(iterations=5000)) for name in ("exact", "search"))
    assert group.cost(exact.plan) == pytest.approx(group.cost(search.plan))


@pytest.mark.parametrize("method", ["search", "exact"])
@pytest.mark.parametrize(("extra", "vans"), [(0, 1), (1e-5, 2)])
def test_exact_fits_are_kept_and_the_least_excess_is_not(method, extra, vans):
    thirds = dict.fromkeys("ABD", (10, 0, 20 / 3 + extra, 0))
    by_load = solve("coverage", case_of(thirds, **NO_NEW_CENTRE), method=method, iterations=50)
    light = case_of(dict.fromkeys("ABD", (10, 0, 1, 0)), stop_minutes=10 / 3 + extra, max_route_minutes=30)
    by_time = solve("coverage", light.with_settings(**NO_NEW_CENTRE), method=method, iterations=50)
    for result in (by_load, by_time):
        assert (result.status, len(result.lists["routes"])) == ("optimal", vans)


def test_an_exact_multiple_leaves_no_empty_visit():
    result = solve("coverage", case_of({"A": (10, 0, 40, 0)}, **NO_NEW_CENTRE), iterations=5)
    assert [route["loads"]["A"]["red"] for route in result.lists["routes"]] == [10, 10]


def test_hospital_with_no_demand_is_still_served():
    result = solve("coverage", case_of({"A": (10, 0, 0, 0), "B": (9, 0, 1, 1)}), iterations=5)
    assert stops_of(result) == [["A", "B"]]


@pytest.mark.parametrize("change", [{"demand": ()}, {"products": ()}, {"products": (Product(id="red"),)}])
def test_demand_with_no_compartment_is_unlimited_and_says_so(change):
    result = solve("coverage", replace(line(), **change), iterations=5)
    assert stops_of(result) == [["A"], ["D"]]
    assert "Nothing limits" in result.problems[0].message


def test_total_demand_belongs_to_a_lone_product():
    case = replace(line(), demand=(), products=(Product(id="red", compartment=13),))
    assert stops_of(solve("coverage", case, iterations=5)) == [["A"], ["A"], ["D"]]


def test_counted_work_repeats_and_a_start_is_never_worsened():
    case = sample_case("cukurova-77")
    first, second = (solve("coverage", case, iterations=150, seed=3) for _ in range(2))
    assert (first.lists, first.today.lists) == (second.lists, second.today.lists)
    again = solve("coverage", case, time_limit=0.001, start=first)
    assert again.objective == first.objective
    assert again.proposal.routing_objective <= first.proposal.routing_objective


def test_cancel_keeps_a_plan():
    watch = Watch(lambda progress: watch.cancel.set() if progress.stage == "Routing the vans" else None)
    result = solve("coverage", sample_case("cukurova-77"), time_limit=60, watch=watch)
    assert result.status == "optimal"
    assert result.seconds < 10
