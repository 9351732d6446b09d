import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import ozkok
from engine import solve
from engine.case.tables import Demand
from engine.formulations.network.banks import pooled_variances
from engine.models.budget import Budget
from engine.models.network.evaluate import evaluate
from engine.models.network.infeasibility import infeasibility_proofs
from engine.models.network.problem import network_problem
from engine.studies.network import METHODS
from tests.network.brute_force import BruteForce, random_case, working_case
from tests.network.line import line


def unaided(method, case, solver=None):
    """The method's own cost and bound, with no plan to start from or fall back on. Infinite for no plan."""
    problem = network_problem(case)
    if list(infeasibility_proofs(problem)):
        return math.inf, math.inf
    outcome = METHODS[method](problem, Budget(iterations=10_000, solver=solver))
    evaluation = outcome.plan and evaluate(problem, outcome.plan)
    cost = evaluation.objective if evaluation and not evaluation.broken else math.inf
    return cost, math.inf if outcome.impossible else outcome.bound


def drawn(plain, working):
    """Seeds for cases without the working rules and with them."""
    return [(random_case, seed) for seed in plain] + [(working_case, seed) for seed in working]


# The presolve of HiGHS calls working case 3 infeasible.
@pytest.mark.parametrize(("draw", "seed"), drawn(range(36), [3, *range(51, 79)]))
@pytest.mark.slow
def test_exact_proves_the_brute_force_optimum(draw, seed):
    case, solver = draw(seed), "highs" if seed % 3 or seed == 3 else "cbc"
    optimum = BruteForce(case).optimum()
    cost, bound = unaided("exact", case, solver)
    assert (cost, bound) == pytest.approx((optimum, optimum), rel=1e-4)
    assert bound <= optimum * (1 + 1e-7)


@pytest.mark.parametrize(("draw", "seed"), drawn(range(40, 58), range(14, 21)))
@pytest.mark.slow
def test_piecewise_brackets_the_optimum(draw, seed):
    case, solver = draw(seed), "highs" if seed % 3 else "cbc"
    optimum = BruteForce(case).optimum()
    cost, bound = unaided("piecewise", case, solver)
    assert bound * (1 - 1e-7) <= optimum <= cost * (1 + 1e-9)
    assert math.isfinite(cost) == math.isfinite(optimum)


@pytest.mark.parametrize("method", ["exact", "piecewise"])
def test_demand_that_fills_its_trucks_exactly_sends_the_last_on_a_tour(method):
    # A's 100 units are one full load and a full tour. A second full load would let B's truck pass through A.
    km = np.array([[0, 1, 50, 1], [1, 0, 1, 9], [1, 9, 0, 9], [1, 9, 9, 0]], dtype=float)
    case = replace(line(centre_is_bank=False, vans_per_bank=0, truck_capacity=50, split_loads=True), distances=km)
    stock = 160 * (0.5 + 1) + 2 * 2 * 2 * (30 + 40 + 5)
    cost, _ = unaided(method, case, "highs")
    assert cost == pytest.approx(stock + 4 * 50 + 3 * (2 + 2 + 51 + 2))


def test_products_in_proportion_share_one_square_root():
    shares = {"A": (3, 6, 1), "B": (4, 8, 0), "D": (1, 2, 5)}
    rows = [Demand(site=s, product=f"p{n}", demand=1, demand_sd=sd) for s in shares for n, sd in enumerate(shares[s])]
    problem = network_problem(replace(line(), demand=tuple(rows)))
    variances = pooled_variances(problem)
    assert len(variances) == 2
    assert sum(math.sqrt(variance[[1, 2]].sum()) for variance in variances) == pytest.approx(problem.deviation([1, 2]))


@pytest.mark.parametrize("method", ["annealing", "tabu"])
@pytest.mark.parametrize("seed", range(20))
@pytest.mark.slow
def test_the_published_heuristics_keep_every_limit_and_lock(method, seed):
    case = random_case(seed)
    optimum = BruteForce(case).optimum()
    cost, _ = unaided(method, case)
    assert optimum * (1 - 1e-9) <= cost <= optimum * 1.5


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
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
@pytest.mark.slow
def test_a_run_that_is_cut_short_is_not_called_optimal(solver):
    instance = next(i for i in ozkok.instances() if i.size == 100)
    result = solve("network", instance.case(), method="exact", solver=solver, time_limit=2)
    assert result.status == "feasible"
    assert result.bound is None or result.bound < instance.best_known
