"""Stage 1 against brute force, and what is said when there is no plan."""

import math
import re
from itertools import combinations

import numpy as np
import pytest

from engine import CaseError, sample_case, solve
from tests.coverage.cases import line, scattered


def locked_case(seed):
    random = np.random.default_rng(seed)
    limits = {"max_reach_km": 40, "max_reach_minutes": 35, "max_route_minutes": 75, "budget": 2200}
    chosen = {name: value for name, value in limits.items() if random.random() < 0.6}
    case = scattered(seed, urgent_share=float(random.choice([0.01, 0.3])), **chosen)
    cells = [{"bank": True}, {"bank": False}, {"served_by": "H0"}, {"served_by": "C"}, {"setup_cost": 150}]
    for cell in (*cells, {"annual_cost": 0}, {"stop_minutes": 30}):
        if random.random() < 0.35:
            case = case.with_site(f"H{random.integers(6)}", **cell)
    return case


def cost_of(case, new):
    """Written from the rules alone, with none of the model's code."""
    given, km, sites = case.settings, case.distances, case.sites

    def cell(site, name):
        return given[name] if getattr(sites[site], name) is None else getattr(sites[site], name)

    def serving(bank, hospital):
        there, trip = km[bank, hospital], km[bank, hospital] + km[hospital, bank]
        allowed = sites[hospital].served_by in (None, sites[bank].id) and (hospital not in new or bank == hospital)
        near = there <= min(given.get("max_reach_km", 1e9), given.get("max_reach_minutes", 1e9))
        in_shift = bank == hospital or trip + cell(hospital, "stop_minutes") <= given.get("max_route_minutes", 1e9)
        return (
            104 * given["urgent_share"] * sites[hospital].demand * trip if allowed and near and in_shift else math.inf
        )

    setup = sum(cell(site, "setup_cost") for site in new)
    if setup > given.get("budget", 1e9) or any(site.bank is (n not in new) for n, site in enumerate(sites)):
        return math.inf
    opening = setup + sum(2 * cell(site, "annual_cost") + 104 * (km[0, site] + km[site, 0]) for site in new)
    return opening + sum(min(serving(bank, hospital) for bank in (0, *new)) for hospital in range(1, len(sites)))


@pytest.mark.parametrize("seed", range(40))
def test_equals_brute_force(seed):
    case = locked_case(seed)
    best = min(cost_of(case, new) for size in range(7) for new in combinations(range(1, 7), size))
    try:
        result = solve("coverage", case, iterations=5, solver=("cbc", "highs")[seed % 2])
    except CaseError as refusal:
        assert math.isinf(best) and "Clear one of the two locks" in refusal.problems[0].message
        return
    if math.isinf(best):
        assert result.status == "infeasible"
        assert result.problems[0].level == "error"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(best))


def test_locks_that_contradict_each_other_are_bad_input():
    with pytest.raises(CaseError, match="Clear one of the two locks"):
        solve("coverage", scattered(0).with_site("H1", served_by="H0").with_site("H0", bank=False), iterations=5)


@pytest.mark.parametrize(("reach", "best"), [(25, 8905370.38), (50, 4679589.28), (75, 3130786.27), (100, 2760637.11)])
def test_sample_is_optimal(reach, best):
    result = solve("coverage", sample_case("cukurova-77").with_settings(max_reach_km=reach), iterations=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, abs=0.01))


def test_no_time_still_gives_a_plan_and_a_true_bound():
    result = solve("coverage", sample_case("cukurova-77"), time_limit=0.001)
    assert result.status == "feasible"
    assert result.bound <= 3130786.27 <= result.objective + 0.01


def test_small_budget_names_the_least_budget_and_the_least_reach():
    case = line(budget=400)
    result = solve("coverage", case, iterations=5)
    advice = {p.column: float(re.findall(r"to ([\d,]+)\.$", p.message)[0].replace(",", "")) for p in result.problems}
    assert (result.status, advice) == ("infeasible", {"budget": 1000, "max_reach_km": 110})
    for name, value in advice.items():
        assert solve("coverage", case.with_settings(**{name: value}), iterations=5).has_plan


def test_unreachable_hospital_is_named():
    result = solve("coverage", line(max_reach_km=5).with_site("D", bank=False), iterations=5)
    assert result.status == "infeasible"
    assert re.match(r"Hospital D is out of reach.*Hospital B.*max_reach_km from 5 to 10", result.problems[0].message)


def test_barred_centre_serves_nobody():
    result = solve("coverage", line().with_site("C", bank=False), iterations=5)
    assert [bank["site"] for bank in result.lists["banks"]] == ["A", "B"]


def test_needs_a_centre():
    with pytest.raises(CaseError, match="one blood centre"):
        solve("coverage", line().with_site("C", role="depot"))
