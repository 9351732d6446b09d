from dataclasses import replace

import numpy as np
import pytest

from engine import CaseError, sample_case, solve
from engine.case.tables import Product
from engine.studies.solving import reprice
from tests.network.line import line


def quick(case):
    return solve("network", case, iterations=1500)


def test_today_is_all_direct_whatever_the_switches_and_locks():
    today = quick(line(allow_direct=False, max_banks=1).with_site("A", bank=True)).today
    assert today.objective == pytest.approx(80 + 8 * 75 + 160 + 50 + 3 * 40)
    assert [bank["kind"] for bank in today.lists["banks"]] == ["direct"] * 3


def test_today_follows_current_bank_and_lists_the_limits_it_breaks():
    result = quick(line(max_reach_km=5).with_site("D", current_bank="A"))
    assert [(r["base"], r["stops"]) for r in result.today.lists["routes"] if r["kind"] == "van"] == [("A", ["D"])]
    assert result.today.costs["fixed"] == 100
    assert any("Today's network breaks" in p.message and "max_reach_km" in p.message for p in result.problems)
    assert result.has_plan


def test_the_proposal_never_costs_more_than_a_legal_today():
    result = solve("network", sample_case().with_settings(holding_cost=0, van_cost=5000), iterations=10)
    assert result.objective <= result.today.objective


def test_repricing_keeps_the_plan_and_changes_the_cost():
    first = quick(line())
    second = reprice(first, line(holding_cost=4))
    assert [r["stops"] for r in second.lists["routes"]] == [r["stops"] for r in first.lists["routes"]]
    assert second.costs["safety_stock"] == pytest.approx(2 * first.costs["safety_stock"])
    assert not reprice(first, line(capacity=1)).has_plan


def test_no_centre_needs_both_switches_off():
    case = replace(line(), sites=line().sites[1:])
    with pytest.raises(CaseError, match="There is no centre"):
        quick(case)
    result = quick(case.with_settings(allow_direct=False, centre_is_bank=False))
    assert result.today is None
    assert {route["kind"] for route in result.lists["routes"]} == {"van"}


def test_contradictory_locks_are_refused_by_row():
    with pytest.raises(CaseError) as refusal:
        quick(line().with_site("B", served_by="A").with_site("A", bank=False))
    assert (refusal.value.problems[0].row, refusal.value.problems[0].column) == (4, "served_by")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (
            {"max_reach_minutes": 5},
            "Hospital D is 8 minutes from the nearest allowed bank, Hospital B; the limit is 5",
        ),
        ({"van_capacity": 1.5}, "Raise van_capacity to 2"),
        ({"max_route_minutes": 20}, "Raise max_route_minutes to 26"),
        ({"capacity": 90}, "Raise capacity to 100"),
        ({"truck_capacity": 90, "centre_is_bank": False}, "Raise truck_capacity to 100"),
        ({"min_banks": 3}, "Lower min_banks to 2"),
        ({"max_banks": 1, "capacity": 100, "centre_is_bank": False}, "Raise max_banks to 2"),
        ({"max_trucks": 1, "truck_capacity": 100, "centre_is_bank": False}, "Raise max_trucks to 2"),
    ],
)
def test_an_impossible_limit_is_named_with_its_fix(settings, words):
    result = quick(line(allow_direct=False, **settings).with_site("D", bank=False))
    assert result.status == "infeasible"
    assert any(words in problem.message for problem in result.problems)


def test_a_site_with_no_road_is_named():
    km = np.ones((4, 4)) - np.eye(4)
    km[:3, 3] = np.inf
    result = quick(replace(line(), distances=km))
    assert result.status == "infeasible"
    assert (result.problems[0].row, "Hospital D" in result.problems[0].message) == (5, True)


def test_warnings_for_unlimited_tours_and_short_lived_products():
    result = quick(replace(line(), products=(Product(id="platelets", shelf_life_days=5),)))
    assert ["van's tour" in result.problems[0].message, "week study" in result.problems[1].message] == [
        True,
        True,
    ]
    assert quick(line(van_capacity=100)).problems == ()


def test_a_cell_that_cannot_be_followed_is_pointed_out():
    chain = line(centre_is_bank=False).with_site("D", current_bank="B").with_site("B", current_bank="A")
    result = solve("network", chain.with_site("C", bank=True), iterations=200)
    assert {(p.row, p.column) for p in result.problems} >= {(2, "bank"), (4, "current_bank")}
    assert {bank["site"] for bank in result.today.lists["banks"]} == {"A", "B"}


@pytest.mark.parametrize("method", ["piecewise", "exact"])
def test_a_start_whose_centre_has_lost_its_only_hospital(method):
    case = line().with_site("A", served_by="A").with_site("B", served_by="B").with_site("D", served_by="C")
    smaller = replace(case, sites=case.sites[:-1])
    result = solve("network", smaller, method=method, iterations=50, start=quick(case))
    assert [bank["site"] for bank in result.lists["banks"]] == ["A", "B"]


def test_a_start_from_another_study_is_refused():
    with pytest.raises(CaseError, match="Give a week plan"):
        solve("week", line(), start=quick(line()))
