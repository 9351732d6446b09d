"""The searches and the bound that stand in for stage 1's model on a large case, against brute force."""

import math
from itertools import combinations

import pytest

from engine import solve
from engine.heuristics.coverage.lagrangian import rising_bounds
from engine.heuristics.coverage.location import improved
from engine.models.budget import Budget
from engine.models.coverage.problem import coverage_problem
from tests.coverage.cases import scattered
from tests.coverage.test_location import cost_of, locked_case


@pytest.fixture(scope="module")
def priced():
    """Cases that have a plan, each with the cost of every legal set of centres."""
    found = []
    for case in map(locked_case, range(40)):
        costs = {(0, *new): cost_of(case, new) for size in range(7) for new in combinations(range(1, 7), size)}
        if legal := {banks: cost for banks, cost in costs.items() if math.isfinite(cost)}:
            found.append((coverage_problem(case), legal))
    assert len(found) > 15
    return found


def test_no_single_change_improves_what_the_search_returns(priced):
    for problem, legal in priced:
        found = improved(problem, max(legal, key=legal.get), Budget())
        nearby = [banks for banks in legal if len({*banks} - {*found}) <= 1 and len({*found} - {*banks}) <= 1]
        assert legal[found] == pytest.approx(min(map(legal.get, nearby)))


def test_the_bound_never_passes_the_optimum_and_with_no_budget_comes_near(priced):
    for problem, legal in priced:
        best = min(legal.values())
        bounds = [bound for bound, _ in rising_bounds(problem, best * 1.05, Budget())]
        assert bounds == sorted(bounds) and bounds[-1] <= best * (1 + 1e-9)
        assert problem.settings.budget is not None or bounds[-1] > 0.97 * best


def test_a_case_too_large_for_the_model_still_gets_a_good_plan_and_a_close_bound(monkeypatch):
    case = scattered(1, max_reach_km=40, urgent_share=0.3)
    best = solve("coverage", case, iterations=1).objective
    monkeypatch.setattr("engine.studies.coverage_location.FEW_PAIRS", 0)
    monkeypatch.setattr("engine.formulations.coverage.location.MOST_PAIRS_WHEN_COUNTED", 0)
    result = solve("coverage", case, iterations=1)
    assert result.objective == pytest.approx(best)
    assert 0.97 * best < result.bound <= result.objective
