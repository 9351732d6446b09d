from collections import Counter
from dataclasses import replace

import pytest

import engine
from engine.case.tables import Order, Stock
from engine.formulations.dispatch import exact
from engine.models.budget import Budget
from engine.models.dispatch.plan import Delivery, Plan
from engine.models.dispatch.problem import dispatch_problem
from engine.models.dispatch.substitutes import with_closest_groups
from engine.models.dispatch.timeline import rank_of
from engine.reports.files.export import render
from engine.reports.files.plan_file import evaluate_file
from engine.reports.views import view_of
from engine.reports.views.dispatch.day import Day
from engine.studies.dispatch import METHODS
from tests.dispatch.cases import brute_force, checked_rank, random_shift, shift, with_groups


def grouped(orders, stock, reserve=None, **settings):
    case = shift([{"site": "A", **order} for order in orders], **{"substitution": "compatible"} | settings)
    rows = tuple(Stock(product=name, units=units, reserve=(reserve or {}).get(name)) for name, units in stock.items())
    return replace(case, other_tables={**case.other_tables, "stock": rows})


def plan(case, method="search"):
    return engine.solve("dispatch", case, method=method, iterations=200)


def sent(result):
    return {(d["order"], d["product"]): d["units"] for d in result.lists["deliveries"]}


def given(case, **delivery):
    deliveries = [{"order": "o0", "units": 1, "mode": "van", "vehicle": "V", "stop": 0, **delivery}]
    lists = {"routes": [{"vehicle": "V", "stops": ["A"]}], "deliveries": deliveries}
    return engine.evaluate(case, lists, study="dispatch")


@pytest.mark.parametrize("method", METHODS)
def test_substitutes_go_by_rank_and_routine_orders_leave_reserves_and_universal_units(method):
    stock = {"RBC O-": 5, "RBC O+": 3, "RBC A-": 1, "RBC A+": 2, "RBC B+": 9}
    result = plan(grouped([{"product": "RBC A+", "units": 9}], stock, {"RBC O+": 1}), method)
    assert sent(result) == {("o0", "RBC A+"): 2, ("o0", "RBC A-"): 1, ("o0", "RBC O+"): 2}
    assert (result.objective, result.status) == (pytest.approx(2 * (2 + 0.95 + 2 * 0.9)), "optimal")
    assert result.lists["unfilled"][0]["reason"] == (
        "The whole stock of RBC A+ (2) is sent. Some RBC O- is left, but it stands in only on urgent orders."
    )


@pytest.mark.parametrize("method", METHODS)
def test_an_urgent_order_leaves_a_scarce_group_to_one_that_has_no_other(method):
    orders = [
        {"product": "RBC A+", "units": 1, "urgent": True, "priority": 50},
        {"product": "RBC A-", "units": 1, "urgent": True, "site": "B"},
    ]
    result = plan(grouped(orders, {"RBC A-": 1, "RBC O+": 1}, {"RBC O+": 1}), method)
    assert sent(result) == {("o0", "RBC O+"): 1, ("o1", "RBC A-"): 1}


@pytest.mark.parametrize(
    ("order", "product", "settings", "reason"),
    [
        ({"product": "RBC O+", "urgent": True}, "RBC A+", {}, "it is not compatible"),
        ({"product": "RBC A-", "urgent": True}, "RBC A+", {}, "it is not compatible"),
        ({"product": "RBC AB+", "urgent": True}, "FFP AB", {}, "it is not compatible"),
        ({"product": "RBC A+"}, "RBC O-", {}, "only on urgent orders"),
        ({"product": "FFP A"}, "FFP AB", {}, "only on urgent orders"),
        ({"product": "RBC AB+", "urgent": True, "exact_group": True}, "RBC A+", {}, "exact group"),
        ({"product": "RBC AB+"}, "RBC A+", {"substitution": "none"}, "substitution is off"),
        ({"product": "RBC AB+"}, "RBC A+", {"substitution_discount": 0.5}, "no worth"),
    ],
)
def test_a_forbidden_unit_is_never_planned_and_is_rejected_in_a_given_plan(order, product, settings, reason):
    case = grouped([order | {"units": 1}], {product: 5}, **settings)
    assert not sent(plan(case))
    result = given(case, product=product)
    assert not result.has_plan and not view_of(result).handouts
    assert [reason in rule.message for rule in result.proposal.broken] == [True]


def test_a_delivery_that_names_no_product_sends_the_one_ordered():
    case = grouped([{"product": "RBC A+", "units": 1}], {"RBC A+": 1, "RBC O+": 1})
    assert sent(given(case)) == sent(given(case, product="rbc a+")) == {("o0", "RBC A+"): 1}


def test_with_no_discount_the_closest_group_still_goes_first():
    stock = {"RBC O-": 9, "RBC O+": 2, "RBC A+": 1}
    first = dispatch_problem(
        grouped([{"product": "RBC A+", "units": 4, "urgent": True}], stock, substitution_discount=0)
    )
    closest = with_closest_groups(first, Plan(((2,),), (Delivery(0, "RBC O-", 4, "van", 0, 0),)))
    assert {d.product: d.units for d in closest.deliveries} == {"RBC A+": 1, "RBC O+": 2, "RBC O-": 1}


def test_every_paper_marks_a_substitute_and_the_workbook_keeps_it():
    orders = [{"product": "RBC A+", "units": 2}, {"product": "RBC A+", "units": 1, "site": "B"}]
    case = grouped(orders, {"RBC O+": 3}, pickups=True, max_pickup_minutes=16, transfer_discount=0)
    result = plan(case)
    handouts = view_of(result).handouts
    assert [handout.name for handout in handouts] == ["manifests", "pickup_list", "delivery_notes"]
    for handout in handouts:
        rows = [row for slip in handout.slips for row in slip.table.rows]
        assert rows and all("RBC O+" in row and "SUBSTITUTE for RBC A+" in row[-1] for row in rows)
    assert evaluate_file(case, "plan.xlsx", render(result, ".xlsx")).lists == result.lists


def test_shortage_counts_by_the_group_ordered_and_issues_by_the_group_sent():
    result = plan(grouped([{"product": "RBC A+", "units": 6, "urgent": True}], {"RBC A+": 1, "RBC O-": 3}))
    assert Day(result).group_records() == [
        {"product": "RBC A+", "wanted": 6, "short": 2, "issued": 1, "substituted": 3},
        {"product": "RBC O-", "wanted": 0, "short": 0, "issued": 3, "substituted": 0},
    ]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_exact_and_search_equal_brute_force(seed):
    case = with_groups(random_shift(seed, most_units=1), seed, ("RBC A+", "RBC AB+", "RBC O+", "RBC O-"), 1)
    first, best = dispatch_problem(case), brute_force(case)
    outcome = exact.solve(first, Budget(), [])
    rank = rank_of(first, outcome.plan)
    assert (rank.urgent_units, rank.objective, rank.less_driving) == pytest.approx(best, abs=1e-5)
    result = engine.solve("dispatch", case, iterations=2000)
    assert checked_rank(case, result.lists["routes"], result.lists["deliveries"]) == pytest.approx(best, abs=1e-5)
    assert min(result.bound, outcome.bound) >= best[1] - 1e-5


@pytest.mark.parametrize("method", ["search", "decomposition", "genetic"])
@pytest.mark.parametrize("seed", range(4))
def test_units_are_conserved_and_compatible_in_every_shift(method, seed):
    case = with_groups(random_shift(seed, hospitals=5, orders=30, most_units=3, vans=3), seed, most_stock=9)
    orders = [replace(order, shift=1 + number % 2) for number, order in enumerate(case.records(Order))]
    stock = tuple(row for row in case.records(Stock) if row.product not in ("RBC A+", "RBC AB+", "FFP O"))
    case = replace(case, other_tables={**case.other_tables, "orders": tuple(orders), "stock": stock})
    result = plan(case, method)
    lists, value, received = result.lists, 0, Counter()
    assert any(d["substitute_for"] for d in lists["deliveries"])
    for number in (1, 2):
        routes, deliveries = (
            [row for row in lists[name] if row["shift"] == number] for name in ("routes", "deliveries")
        )
        still_open = [
            replace(order, units=order.units - received[order.id])
            for order in orders
            if order.shift == number or (order.shift < number and not order.urgent)
        ]
        now = replace(case, other_tables={**case.other_tables, "orders": tuple(still_open), "stock": stock})
        rank = checked_rank(now, routes, deliveries)
        assert rank is not None
        value += rank[1]
        for d in deliveries:
            received[d["order"]] += d["units"]
            stock = tuple(replace(s, units=s.units - d["units"] * (s.product == d["product"])) for s in stock)
    short = {row["order"]: row["units"] for row in lists["unfilled"]}
    assert all(received[order.id] + short.get(order.id, 0) == order.units for order in orders)
    assert result.bound >= result.objective == pytest.approx(value)
