import math

import pytest

from benchmarks import ozkok
from engine import solve
from engine.formulations.network.exact import raise_pooled_bound
from engine.models.budget import Budget
from engine.models.incumbent import Incumbent
from engine.models.network.evaluate import evaluate
from engine.models.network.obstacles import obstacles
from engine.models.network.problem import network_problem
from engine.studies.network import METHODS
from tests.network.brute_force import BruteForce, random_case
from tests.network.line import line


def unaided(method, case, solver=None):
    """The method's own cost and bound, with no plan to start from or fall back on. Infinite for no plan."""
    problem = network_problem(case)
    if list(obstacles(problem)):
        return math.inf, math.inf
    outcome = METHODS[method](problem, Budget(iterations=10_000, solver=solver))
    evaluation = outcome.plan and evaluate(problem, outcome.plan)
    cost = evaluation.objective if evaluation and not evaluation.broken else math.inf
    return cost, math.inf if outcome.impossible else outcome.bound


@pytest.mark.parametrize(("seed", "solver"), [(seed, "highs" if seed % 3 else "cbc") for seed in range(36)])
def test_exact_proves_the_brute_force_optimum(seed, solver):
    case = random_case(seed)
    optimum = BruteForce(case).optimum()
    cost, bound = unaided("exact", case, solver)
    assert (cost, bound) == pytest.approx((optimum, optimum), rel=1e-4)
    assert bound <= optimum * (1 + 1e-7)


@pytest.mark.parametrize(("seed", "solver"), [(seed, "highs" if seed % 3 else "cbc") for seed in range(40, 58)])
def test_piecewise_brackets_the_optimum(seed, solver):
    case = random_case(seed)
    optimum = BruteForce(case).optimum()
    cost, bound = unaided("piecewise", case, solver)
    assert bound * (1 - 1e-7) <= optimum <= cost * (1 + 1e-9)
    assert math.isfinite(cost) == math.isfinite(optimum)


@pytest.mark.parametrize("seed", range(100, 180))
def test_the_bound_for_large_cases_is_never_above_the_optimum(seed, monkeypatch):
    if seed % 2:
        # As in a large case, most edges give way to half-edges.
        monkeypatch.setattr("engine.formulations.network.pooled.MOST_EDGES", 0)
        monkeypatch.setattr("engine.formulations.network.pooled.FEWEST_NEIGHBOURS", 2)
    case = random_case(seed)
    problem, budget = network_problem(case), Budget(solver="highs")
    best = Incumbent(None, budget, ())
    if not list(obstacles(problem)):
        raise_pooled_bound(problem, best, budget)
    assert best.bound <= BruteForce(case).optimum() * (1 + 1e-7)


@pytest.mark.parametrize("method", ["annealing", "tabu"])
@pytest.mark.parametrize("seed", range(20))
def test_the_published_heuristics_keep_every_limit_and_lock(method, seed):
    case = random_case(seed)
    optimum = BruteForce(case).optimum()
    cost, _ = unaided(method, case)
    assert optimum * (1 - 1e-9) <= cost <= optimum * 1.5


@pytest.mark.parametrize("method", METHODS)
def test_every_method_reaches_the_first_published_total(method):
    instance = ozkok.instances()[0]
    result = solve("network", instance.case(), method=method, iterations=10_000)
    assert result.objective == pytest.approx(instance.published, abs=0.25)
    assert (result.bound is not None) == METHODS[method].proves


@pytest.mark.parametrize("method", METHODS)
def test_every_method_honours_a_costly_lock(method):
    case = line().with_site("A", served_by="D").with_site("B", bank=True)
    result = solve("network", case, method=method, iterations=2000)
    assert {h["site"]: h["bank"] for h in result.lists["hospitals"]} == {"A": "D", "B": "B", "D": "D"}
    assert result.costs["fixed"] == 200


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_a_run_that_is_cut_short_is_not_called_optimal(solver):
    instance = next(i for i in ozkok.instances() if i.size == 100)
    result = solve("network", instance.case(), method="exact", solver=solver, time_limit=2)
    assert result.status == "feasible"
    assert result.bound is None or result.bound < instance.best_known
