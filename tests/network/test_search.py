import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import ozkok
from engine import Watch, sample_case, solve
from engine.case.tables import Site
from engine.heuristics import chains
from engine.heuristics.routing.chain import Chain
from engine.heuristics.routing.translation import instance_of
from engine.models.budget import Budget
from engine.models.network.evaluate import evaluate
from engine.models.network.problem import network_problem
from tests.network.brute_force import BruteForce, random_case
from tests.network.line import line


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.slow
def test_search_equals_brute_force(seed):
    case = random_case(seed)
    result = solve("network", case, method="search", iterations=4000)
    assert (result.objective or math.inf) == pytest.approx(BruteForce(case).optimum())
    assert result.has_plan or any(problem.level == "error" for problem in result.problems)


@pytest.mark.parametrize("instance", [i for i in ozkok.instances() if i.size == 10], ids=lambda i: str(i.number))
@pytest.mark.slow
def test_ten_hospitals_reach_the_published_totals(instance):
    result = solve("network", instance.case(), method="search", iterations=5000)
    assert result.objective == pytest.approx(instance.published, abs=0.25)


@pytest.mark.parametrize("seed", range(30))
def test_the_kernels_price_and_judge_a_plan_as_evaluate_does(seed):
    problem = network_problem(random_case(seed, hospitals=30).with_settings(max_reach_km=None, max_reach_minutes=None))
    found = Chain(instance_of(problem), None, seed, 100).cool(Budget(iterations=1500), 1, 0.01)
    evaluation = evaluate(problem, found.plan)
    assert found.cost == pytest.approx(evaluation.objective)
    assert bool(found.excess) == bool(evaluation.broken)


def test_a_seed_gives_one_plan_whatever_the_cores(monkeypatch):
    case = replace(sample_case(), sites=sample_case().sites[:21])
    plans = []
    for cores in (1, 5):
        monkeypatch.setattr(chains, "cores", lambda cores=cores: cores)
        plans.append(solve("network", case, iterations=40_000, seed=3).lists)
    assert plans[0] == plans[1]


def test_loosening_a_limit_and_solving_from_the_plan_is_never_worse():
    first = solve("network", sample_case(), iterations=5000)
    second = solve("network", sample_case().with_settings(max_reach_minutes=45), iterations=1, start=first)
    assert second.objective <= first.objective
    assert second.today.objective <= first.today.objective


def test_a_start_that_new_locks_forbid_is_repaired():
    first = solve("network", sample_case(), iterations=3000)
    bank = next(record["site"] for record in first.lists["banks"] if record["kind"] == "bank")
    second = solve("network", sample_case().with_site(bank, bank=False), iterations=3000, start=first)
    assert second.has_plan
    assert bank not in {route["base"] for route in second.lists["routes"]}


def test_cancel_keeps_the_best_plan():
    watch = Watch(on_progress=lambda progress: progress.best and watch.cancel.set())
    result = solve("network", sample_case(), iterations=10**6, watch=watch)
    assert watch.cancel.is_set()
    assert result.status == "feasible"


def test_two_sites_at_one_point_share_a_visit():
    case = line(allow_direct=False, fixed_cost=10_000)
    twin = Site(id="A2", x=10, y=0, demand=1, demand_sd=1)
    result = solve("network", replace(case, sites=(*case.sites, twin)), iterations=2000)
    assert [route["km"] for route in result.lists["routes"]] == [40]


def test_one_way_roads_are_driven_the_right_way():
    km = np.full((4, 4), 50.0)
    km[[0, 3, 1, 2], [3, 1, 2, 0]] = 1
    np.fill_diagonal(km, 0)
    result = solve("network", replace(line(), distances=km), iterations=2000)
    assert [(route["stops"], route["km"]) for route in result.lists["routes"]] == [(["D", "A", "B"], 4)]
