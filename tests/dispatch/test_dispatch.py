from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.case.tables import Vehicle
from engine.formulations.dispatch import exact
from engine.models.budget import Budget
from engine.models.dispatch.problem import dispatch_problem
from engine.models.dispatch.timeline import rank_of
from engine.reports.views.inputs import setting_rows
from engine.studies.dispatch import METHODS
from tests.dispatch.cases import brute_force, checked_rank, random_shift, shift


def plan(case, method="search", **options):
    return engine.solve("dispatch", case, method=method, iterations=2000, **options)


def sent(result):
    return [(d["order"], d["units"], d["mode"]) for d in result.lists["deliveries"]]


def test_times_and_value_by_hand():
    orders = [{"site": "A", "units": 3, "irradiated": True}, {"site": "B", "units": 2, "urgent": True}]
    result = plan(shift(orders, shift_start="23:45"))
    # Irradiating first reaches B after 4 + 8 + 12 = 24 minutes, in time; A is served on the way back.
    assert [(v["site"], v["arrives"], v["leaves"]) for v in result.lists["visits"]] == [
        ("I", 4, 12),
        ("B", 24, 31),
        ("A", 37, 45),
    ]
    assert (result.objective, result.status, result.costs) == (3 * 2 + 2 * 11, "optimal", {})
    assert (result.lists["routes"][0]["returns"], result.lists["routes"][0]["returns_clock"]) == (55, "00:40")


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow
def test_exact_and_search_equal_brute_force(seed):
    case = random_shift(seed)
    first, best = dispatch_problem(case), brute_force(case)
    outcome = exact.solve(first, Budget(solver="cbc" if seed % 4 == 0 else "highs"), [])
    rank = rank_of(first, outcome.plan)
    assert (rank.urgent_units, rank.objective, rank.less_driving) == pytest.approx(best, abs=1e-5)
    assert outcome.bound == pytest.approx(best[1], abs=1e-3)
    result = plan(case)
    assert checked_rank(case, result.lists["routes"], result.lists["deliveries"]) == pytest.approx(best, abs=1e-5)
    assert result.bound >= best[1] - 1e-6


@pytest.mark.parametrize("method", [method for method in METHODS if method != "exact"])
@pytest.mark.parametrize("seed", range(100, 112))
@pytest.mark.slow
def test_no_method_is_late_overloads_oversends_or_skips_irradiation(method, seed):
    case = random_shift(seed, hospitals=7, orders=20, most_units=5, vans=3)
    result = engine.solve("dispatch", case, method=method, iterations=300)
    rank = checked_rank(case, result.lists["routes"], result.lists["deliveries"])
    assert rank is not None
    assert 0 < rank[1] == pytest.approx(result.objective)


def test_urgent_units_outrank_a_higher_objective():
    result = plan(
        shift([{"site": "A", "units": 5, "priority": 100}, {"site": "B", "units": 5, "urgent": True}], stock=5)
    )
    assert sent(result) == [("o1", 5, "van")]
    assert result.lists["unfilled"][0]["cause"] == "stock"


def test_the_reserve_is_for_urgent_orders_only():
    result = plan(shift([{"site": "A", "units": 9}, {"site": "B", "units": 1, "urgent": True}], stock=10, reserve=4))
    assert sorted(sent(result)) == [("o0", 6, "van"), ("o1", 1, "van")]
    assert "reserved" in result.lists["unfilled"][0]["reason"]


def test_impossible_orders_are_named_by_row_and_block_nothing():
    orders = [
        {"site": "B", "units": 2, "urgent": True, "deadline_minutes": 10},
        {"site": "A", "units": 2, "irradiated": True},
        {"site": "A", "units": 2, "product": "Q"},
        {"site": "A", "units": 4},
    ]
    case = shift(orders)
    result = plan(replace(case, sites=tuple(site for site in case.sites if site.id != "I")))
    assert sent(result) == [("o3", 4, "van")]
    assert [(problem.row, problem.column) for problem in result.problems] == [
        (2, None),
        (3, "irradiated"),
        (4, "product"),
    ]
    assert "needs 16 minutes; the deadline is 10" in result.problems[0].message


def test_stock_that_routine_orders_took_is_no_excuse_for_an_urgent_one():
    orders = [
        {"site": "A", "units": 9, "urgent": True, "deadline_minutes": 10},
        {"site": "B", "units": 1, "urgent": True, "deadline_minutes": 16},
    ]
    result = plan(shift([*orders, {"site": "A", "units": 20, "product": "p"}]))
    assert [(record["order"], record["cause"]) for record in result.lists["unfilled"]] == [
        ("o1", "time"),
        ("o2", "stock"),
    ]


def test_a_full_van_is_the_cause():
    result = plan(shift([{"site": "A", "units": 9}], vans=(Vehicle(id="V", capacity=4, return_by=99),)))
    assert [(record["units"], record["cause"]) for record in result.lists["unfilled"]] == [(5, "space")]


def test_a_transfer_and_a_collection():
    orders = [{"site": "A", "units": 2}, {"site": "B", "units": 3}]
    vans = (Vehicle(id="V", capacity=50, return_by=30),)
    result = plan(shift(orders, vans=vans, pickups=True))
    assert (sent(result), result.objective) == ([("o0", 2, "van"), ("o1", 3, "transfer")], pytest.approx(4 + 3 * 0.95))
    result = plan(shift([orders[1] | {"irradiated": True}], vans=vans, pickups=True, max_pickup_minutes=16))
    assert (sent(result), result.objective) == ([("o0", 3, "collect")], pytest.approx(2.4))
    assert result.lists["deliveries"][0]["hospital_must_irradiate"]


def test_routine_orders_and_stock_carry_over_but_urgent_orders_do_not():
    orders = [
        {"site": "A", "units": 6, "urgent": True},
        {"site": "A", "units": 3},
        {"site": "B", "units": 5, "shift": 2},
    ]
    result = plan(shift(orders, stock=8, vans=(Vehicle(id="V", capacity=4, return_by=99),)))
    assert [(d["order"], d["shift"], d["units"]) for d in result.lists["deliveries"] if d["site"] == "A"] == [
        ("o0", 1, 4),
        ("o1", 2, 3),
    ]
    assert [(record["order"], record["units"]) for record in result.lists["unfilled"]] == [("o0", 2), ("o2", 4)]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"units": 60}, "its capacity"),
        ({"irradiated_at": None}, "irradiation"),
        ({"mode": "transfer"}, "pickups is off"),
    ],
)
def test_an_edited_plan_is_told_what_it_breaks(change, words):
    case = shift([{"site": "A", "units": 3, "irradiated": True}])
    data = plan(case).to_dict()
    assert engine.evaluate(case, data).objective == data["objective"]
    data["deliveries"][0] |= change
    assert any(words in problem.message for problem in engine.evaluate(case, data).problems)


def test_the_sample_is_repeatable_and_meets_its_urgent_orders():
    results = [plan(engine.sample_case("ankara-30"), seed=2) for _ in range(2)]
    assert results[0].lists == results[1].lists
    assert results[0].proposal.figures["urgent_sent"] == results[0].proposal.figures["urgent_ordered"]


@pytest.mark.parametrize("method", ["search", "decomposition", "genetic", "exact"])
def test_a_hospital_that_is_reached_only_through_others_is_served(method):
    """One-way roads run from the centre through I, A and B, and back through A."""
    times = np.where(np.eye(4), 0, np.inf)
    for start, end in ((0, 1), (1, 2), (2, 3), (3, 2), (2, 0)):
        times[start, end] = 4
    result = plan(replace(shift([{"site": "B", "units": 3}]), times=times), method)
    assert (result.objective, list(result.lists["routes"][0]["stops"])) == (3, ["I", "A", "B", "A"])


@pytest.mark.parametrize("method", ["search", "decomposition"])
def test_reports_list_a_methods_own_setting_only_for_that_method(method):
    names = [row.name for row in setting_rows(plan(shift([{"site": "A", "units": 3}]), method))]
    assert ("after_swap" in names) == (method == "decomposition")
