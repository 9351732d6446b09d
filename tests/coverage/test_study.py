"""A hand calculation, and a plan's way through re-pricing, files and the reach curve."""

import copy

import pytest

from engine import CaseError, Watch, evaluate, export, solve
from engine.analysis.reach_curve import reach_curve
from engine.reports.findings.reach_curve import reach_chart, reach_table
from engine.reports.views import view_of
from engine.studies.solving import reprice
from tests.coverage.cases import line


@pytest.fixture(scope="module")
def result():
    return solve("coverage", line(), iterations=20)


def test_hand_calculation(result):
    location = {"setup": 1000, "running": 2 * 500, "supply": 104 * 200, "emergency": 1.04 * (52 * 20 + 10 * 20)}
    routing = {"routing_vans": 4 * 200, "routing_driving": 208 * 4 * 20}
    data = result.to_dict()
    assert data["costs"] == pytest.approx(location | routing)
    assert (data["objective"], data["routing_objective"]) == pytest.approx((24089.6, 17440))
    assert [route["loads"] for route in data["routes"]] == [
        {"A": {"red": 10, "plasma": 1}},
        {"A": {"red": 10, "plasma": 0}},
        {"A": {"red": 5, "plasma": 0}},
        {"D": {"red": 4, "plasma": 1}},
    ]
    assert data["routes"][-1]["fill"] == {"red": 0.4, "plasma": 0.25}
    assert (data["figures"]["total_emergency_minutes"], data["figures"]["routing_minutes"]) == (20, 100)


def test_today_is_the_centre_alone(result):
    today = result.to_dict()["today"]
    assert today["objective"] == pytest.approx(1.04 * (52 * 20 + 20 * 200 + 10 * 220))
    # Two full loads for A, a van that B fills, and one for D and the rest of A.
    assert today["routing_objective"] == pytest.approx(4 * 200 + 208 * (20 + 20 + 200 + 220))
    assert ([bank["site"] for bank in today["banks"]], today["problems"]) == (["C"], [])


def test_today_lists_the_shifts_that_it_breaks():
    result = solve("coverage", line(max_route_minutes=60), iterations=5)
    assert (result.status, len(result.today.broken)) == ("optimal", 2)


def test_every_distribution_centre_keeps_a_van():
    result = solve("coverage", line(max_reach_km=1), iterations=5)
    assert (result.lists["routes"], result.costs["routing_vans"]) == ((), 4 * 200)
    assert "4 vans will have no tour" in " ".join(view_of(result).details)


def test_reprice_follows_the_case(result):
    assert reprice(result, line(setup_cost=1500)).objective == pytest.approx(result.objective + 500)
    assert "compartment is 10" in reprice(result, line(deliveries_per_week=1)).problems[0].message
    assert reprice(result, line(budget=1)).problems[0].column == "budget"


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_exported_loads_are_read_back(result, tmp_path, suffix):
    data = copy.deepcopy(result.to_dict())
    data["routes"][0]["loads"]["A"]["plasma"], data["routes"][2]["loads"]["A"]["plasma"] = 0, 1
    export(evaluate(line(), data), tmp_path / f"plan{suffix}")
    priced = evaluate(line(), tmp_path / f"plan{suffix}")
    assert (priced.status, priced.costs, priced.today.costs) == ("feasible", result.costs, result.today.costs)
    assert [route["loads"] for route in priced.lists["routes"]] == [route["loads"] for route in data["routes"]]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"loads": {"D": {"red": 3, "plasma": 1}}}, "gets 3 units of red"),
        ({"base": "C"}, "max_reach_km is 30"),
        ({"base": "A"}, "does not start at a distribution centre"),
        ({"stops": ["D", "B"]}, "serves itself"),
        ({"stops": ["A"]}, "Hospital D is not served"),
    ],
)
def test_broken_rules_are_listed(result, change, words):
    data = result.to_dict()
    data["routes"][-1] |= change
    priced = evaluate(line(), data)
    assert any(words in problem.message for problem in priced.problems)
    assert view_of(priced).headline.startswith("This plan breaks")


@pytest.mark.parametrize("loads", ["full", {"D": 3}, {"D": {"red": -1}}, {"D": {"blue": 1}}])
def test_malformed_loads_are_refused(result, loads):
    data = result.to_dict()
    data["routes"][-1]["loads"] = loads
    with pytest.raises(CaseError, match="row 4, column loads"):
        evaluate(line(), data)


def test_reach_curve_keeps_gaps_and_finished_points():
    curve = reach_curve(line(budget=1000), [200, 5, 30])
    assert [(point.reach_km, point.centres) for point in curve.points] == [(5, None), (30, 1), (200, 0)]
    assert reach_chart(curve).panels[1].series[1].values == (None, 4, 4)
    assert "Raise budget" in reach_table(curve).rows[0][-1]
    watch = Watch(lambda progress: watch.cancel.set() if progress.stage.startswith("Reach 2") else None)
    stopped = reach_curve(line(), watch=watch)
    assert (len(stopped.points), stopped.planned) == (1, 6)


def test_drives_of_over_ten_hours_are_named(result):
    assert "over 10 hours" not in " ".join(view_of(result).details)
    supplied = " ".join(view_of(solve("coverage", line(speed_kmh=10), iterations=5)).details)
    assert "1 weekly supply run would take over 10 hours there and back. The longest, to B, takes 20.0" in supplied
    assert "van tour would" not in supplied
    alone = solve("coverage", line(speed_kmh=10, max_reach_km=200, budget=0), iterations=5)
    assert "2 van tours would take over 10 hours" in " ".join(view_of(alone).details)
