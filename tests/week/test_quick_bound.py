import numpy as np
import pytest

import engine
from engine.heuristics.week.lagrangian import LagrangianRelaxation, Limits, quick_bound
from engine.models.budget import Budget, OutOfTime
from engine.models.week.problem import week_problem
from tests.week.cases import age_indexed_optimum, random_week, week


@pytest.mark.parametrize("seed", range(100, 116))
def test_no_prices_give_a_bound_above_the_optimum(seed):
    case, rng = random_week(seed), np.random.default_rng(seed)
    problem, optimum = week_problem(case), age_indexed_optimum(case)
    assert 0 < quick_bound(problem, 2 * optimum, Budget()) <= optimum + 1e-6
    relaxation = LagrangianRelaxation(problem)
    for _ in range(20):
        prices = Limits(*(first + rng.uniform(0, 5, first.shape) for first in relaxation.first_prices()))
        assert relaxation.at(prices)[0] <= optimum + 1e-6


def test_it_nears_a_cost_worked_out_by_hand():
    # A truck for 10 brings seven units. Four wait two nights at 0.3; three lie three nights at 0.1 and expire at 2.
    orders = [{"day": 1, "site": "A", "units": 3}, {"day": 3, "site": "A", "units": 4}]
    problem = week_problem(week(orders, [{"day": 1, "age": 1, "units": 10}]))
    assert 0.95 * 19.3 < quick_bound(problem, 25, Budget()) <= 19.3 + 1e-9


def test_with_no_truck_it_is_the_cost_of_doing_nothing():
    case = week([{"day": 1, "site": "A", "units": 3}], [{"day": 1, "age": 3, "units": 2}], trucks=0)
    assert quick_bound(week_problem(case), 40, Budget()) == pytest.approx(3 * 8 + 2 * (0.1 + 2))


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.slow
def test_a_run_with_no_time_for_the_model_still_has_a_bound(monkeypatch, method):
    def too_slow(*_):
        raise OutOfTime

    monkeypatch.setattr("engine.heuristics.week.methods.WeekModel", too_slow)
    # The bound's steps follow the best cost, which the searching thread would change at any moment.
    monkeypatch.setattr("engine.heuristics.week.methods._anneal_and_descend", lambda *_: None)
    case = random_week(101)
    assert 0 < engine.solve("week", case, method=method, time_limit=600).bound <= age_indexed_optimum(case) + 1e-6
