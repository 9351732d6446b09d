import random
import tempfile
import threading

import psutil
import pulp
import pytest

from engine.formulations.model import Model, value_of, weighted
from engine.formulations.solver import solve
from engine.models.budget import Budget

pytestmark = pytest.mark.parametrize("solver", ["cbc", "highs"])


def is_proved(solved):
    return solved.objective == pytest.approx(solved.bound, rel=1e-4)


def knapsack():
    model = Model()
    taken = model.binaries("abc")
    model.require(5 * taken["a"] + 4 * taken["b"] + 3 * taken["c"] <= 7)
    model.setObjective(100 - 10 * taken["a"] - 7 * taken["b"] - 5 * taken["c"])
    return model, taken


def market_split():
    """Cornuéjols and Dawande's small model that branching cannot finish."""
    rng, model = random.Random(1), Model()
    taken, misses = model.binaries(range(60)), []
    for _ in range(7):
        weights = [rng.randrange(100) for _ in taken]
        misses += [over := model.variable(), under := model.variable()]
        model.require(weighted(zip(weights, taken.values(), strict=True)) - over + under == sum(weights) // 2)
    model.setObjective(pulp.lpSum(misses) + 1)
    return model, taken


def test_the_objective_and_bound_include_the_constant(solver):
    model, taken = knapsack()
    solved = solve(model, Budget(solver=solver), start={taken["a"]: 1})
    assert (solved.objective, solved.bound) == pytest.approx((88, 88))
    assert [value_of(variable) for variable in taken.values()] == [0, 1, 1]
    assert solve(model, Budget(solver=solver), relax=True).bound == pytest.approx(86.5)


def test_no_solution_is_proved(solver):
    model, taken = knapsack()
    model.require(2 * pulp.lpSum(taken.values()) == 3)
    assert solve(model, Budget(solver=solver)).infeasible
    model, _ = knapsack()
    model.require(False)
    assert solve(model, Budget(solver=solver)).infeasible


def test_a_node_limit_is_not_a_proof(solver):
    solved = solve(market_split()[0], Budget(solver=solver, iterations=20))
    assert not is_proved(solved)
    assert solved.bound == pytest.approx(1, abs=0.01)


def test_cancel_ends_the_solver_and_leaves_nothing(solver, tmp_path, monkeypatch):
    folder = tmp_path / "a folder"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    budget = Budget(solver=solver)
    threading.Timer(0.5, budget.cancel.set).start()
    assert not is_proved(solve(market_split()[0], budget))
    assert is_proved(solve(knapsack()[0], Budget(solver=solver)))
    assert not list(folder.iterdir())
    assert "cbc" not in [child.name() for child in psutil.Process().children()]
