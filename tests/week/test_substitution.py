"""Blood groups in the week, against rules and a search that are written out here and share nothing with the engine."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import product as every

import numpy as np
import pytest

import engine
from engine.case.tables import Order, Product, Supply
from engine.formulations.week.model import WeekModel
from engine.heuristics.week.kernels.anneal import anneal
from engine.heuristics.week.kernels.state import NONE
from engine.heuristics.week.lagrangian import LagrangianRelaxation, Limits, quick_bound
from engine.heuristics.week.methods import greedy_plan
from engine.heuristics.week.timetables import Timetables
from engine.models.budget import Budget
from engine.models.week.evaluate import evaluate, price
from engine.models.week.plan import Plan
from engine.models.week.problem import week_problem
from engine.models.week.records import plan_from_records
from engine.reports.files.export import render
from engine.reports.files.plan_file import evaluate_file
from engine.reports.views import view_of
from engine.reports.views.week.tables import group_records
from tests.week.cases import random_week, week

RANKS = {
    "RBC A+": {"RBC A+": 0, "RBC A-": 1, "RBC O+": 2, "RBC O-": 3},
    "RBC A-": {"RBC A-": 0, "RBC O-": 1},
    "RBC O+": {"RBC O+": 0, "RBC O-": 1},
    "RBC O-": {"RBC O-": 0},
    "FFP A+": {"FFP A+": 0, "FFP A-": 0, "FFP AB+": 1},
    "FFP A-": {"FFP A+": 0, "FFP A-": 0, "FFP AB+": 1},
    "FFP AB+": {"FFP AB+": 0},
}
LIFE = 3


def rank(order, product):
    found = RANKS[order.product].get(product)
    is_barred = order.exact_group or (product in ("RBC O-", "FFP AB+") and not order.urgent)
    return None if found and is_barred else found


def with_groups(case, orders, supply, rng=None):
    def cost(usual):
        return usual * rng.uniform(0.3, 2) if rng else usual

    products = tuple(
        Product(
            id=name, shelf_life_days=LIFE, centre_holding_cost=cost(0.1), site_holding_cost=cost(0.3),
            shortage_cost=cost(20), disposal_cost=cost(2),
        )
        for name in RANKS
    )  # fmt: skip
    tables = {**case.other_tables, "orders": tuple(orders), "supply": tuple(supply)}
    return replace(case, products=products, other_tables=tables).with_settings(substitution="compatible")


def random_groups(case, seed, *, rows, most, opening=0.25):
    rng, sites = random.Random(seed), [site.id for site in case.sites[1:]]
    names = [name for name in RANKS if rows > 5 or name.startswith("RBC" if seed % 3 else "FFP")]
    orders = [
        Order(
            day=rng.randint(1, 3), site=rng.choice(sites), product=rng.choice([*names[:1] * 3, *names]),
            units=rng.randint(1, most), urgent=rng.random() < 0.4, exact_group=rng.random() < 0.2,
        )
        for _ in range(rows - 1)
    ]  # fmt: skip
    orders.append(replace(orders[0], units=1, exact_group=not orders[0].exact_group))
    supply = [
        Supply(
            day=1 if site else rng.randint(1, 2), site=site, product=rng.choice(names), age=rng.randint(1, LIFE),
            units=rng.randint(1, most),
        )
        for site in (rng.choice(sites) if rng.random() < opening else None for _ in range(rows))
    ]  # fmt: skip
    return with_groups(case, orders, supply, rng).with_settings(substitution_discount=rng.choice([0, 0.05, 0.4]))


def brute_force(case):
    """Try every fate of every unit: it lies where it is, or meets an order, leaving the centre on any day."""
    orders, rates = case.records(Order), {product.id: product for product in case.products}
    units = [row for row in case.records(Supply) for _ in range(row.units)]

    def expiry(unit):
        return unit.day + LIFE - unit.age

    def fates(unit):
        own = rates[unit.product]
        nightly = own.site_holding_cost if unit.site else own.centre_holding_cost
        yield nightly * (min(expiry(unit), 3) - unit.day + 1) + own.disposal_cost * (expiry(unit) <= 3), None, None
        for number, order in enumerate(orders):
            if rank(order, unit.product) is None or order.day > expiry(unit) or unit.site not in (None, order.site):
                continue
            factor = case.settings["substitution_discount"] * rank(order, unit.product) - (10 if order.urgent else 1)
            for day in [1] if unit.site else range(unit.day, order.day + 1):
                held = nightly * (day - unit.day) + own.site_holding_cost * (order.day - day)
                yield held + factor * rates[order.product].shortage_cost, number, not unit.site and (day, order.site)

    def skips_older_stock(chosen):
        idle = [unit for unit, (_, n, _) in zip(units, chosen, strict=True) if n is None and unit.site]
        used = [(unit, orders[n]) for unit, (_, n, _) in zip(units, chosen, strict=True) if n is not None]
        return any(
            (old.site, old.product) == (order.site, unit.product) and order.day <= expiry(old) < expiry(unit)
            for old, (unit, order) in every(idle, used)
        )

    best = math.inf
    for chosen in every(*(list(fates(unit)) for unit in units)):
        trips, met = Counter(trip for *_, trip in chosen if trip), Counter(n for _, n, _ in chosen if n is not None)
        cost = sum(fate[0] for fate in chosen) + sum({"A": 10, "B": 12}[site] for _, site in trips)
        fits = len({day for day, _ in trips}) == len(trips) and max(trips.values(), default=0) <= 3
        if cost < best and fits and all(met[n] <= orders[n].units for n in met) and not skips_older_stock(chosen):
            best = cost
    return best + sum(o.units * rates[o.product].shortage_cost * (10 if o.urgent else 1) for o in orders)


def plan(case, method="exact"):
    return engine.solve("week", case, method=method, iterations=300, solver="highs")


def assert_safe(case, lists):
    """Units are conserved, in date, and can be shared out among orders that may take them."""
    for name in RANKS:
        left = [row for row in lists["closing_stock"] if row["day"] == 3 and row["days_left"] > 0]
        ended = sum(row["units"] for row in (*lists["use"], *lists["expiries"], *left) if row["product"] == name)
        assert ended == sum(row.units for row in case.records(Supply) if row.product == name)
    assert all(1 <= row["age"] <= LIFE for row in (*lists["use"], *lists["shipments"]))
    orders = case.records(Order)
    assert sum(row["units"] for row in (*lists["use"], *lists["shortages"])) == sum(order.units for order in orders)
    # Substitutes have the fewest places to go, so they are placed first.
    unmet = [order for order in orders for _ in range(order.units)]
    for row in sorted(lists["use"], key=lambda row: -RANKS[row["ordered"]][row["product"]]):
        key = row["day"], row["site"], row["ordered"], row["urgent"]
        fit = [o for o in unmet if (o.day, o.site, o.product, o.urgent) == key and rank(o, row["product"]) is not None]
        assert len(fit) >= row["units"]
        for order in fit[: row["units"]]:
            unmet.remove(order)


@pytest.mark.parametrize("seed", range(24))
def test_the_optimum_and_the_bounds_agree_with_brute_force(seed):
    case = random_groups(week([], [], truck_capacity=3), seed, rows=4, most=2)
    optimum, problem, rng = brute_force(case), week_problem(case), np.random.default_rng(seed)
    result = plan(case, "exact" if seed % 2 else "auto")
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-4))
    assert quick_bound(problem, 1.2 * optimum, Budget()) <= optimum + 1e-6
    relaxation = LagrangianRelaxation(problem)
    for _ in range(10):
        prices = Limits(*(first * rng.uniform(0, 1.5, first.shape) for first in relaxation.first_prices()))
        assert relaxation.at(prices)[0] <= optimum + 1e-6


@pytest.mark.parametrize("method", ["auto", "exact", "decomposition"])
@pytest.mark.parametrize("seed", range(4))
def test_every_method_conserves_units_and_gives_none_that_is_incompatible_or_expired(seed, method):
    case = random_groups(random_week(seed), seed, rows=16, most=5)
    result = plan(case, method)
    assert_safe(case, result.lists)
    assert result.proposal.figures["substituted"] > 0
    assert engine.evaluate(case, result).lists == result.lists


@pytest.mark.parametrize("seed", range(20))
def test_the_greedy_plan_and_the_fill_are_safe_with_no_solver_to_mend_them(seed):
    case = random_groups(random_week(seed), seed, rows=24, most=5, opening=0.3 * (seed % 2))
    problem = week_problem(case)
    timetables = Timetables(problem)
    greedy = greedy_plan(timetables)
    timetable = timetables.of(greedy.trips)
    for found in (greedy, timetables.plan(timetable)):
        evaluation = evaluate(problem, found)
        assert evaluation.broken == ()
        assert_safe(case, evaluation.lists)
    if seed % 2 == 0:
        claimed = anneal(timetables.data, timetable, timetable, timetable, timetables.work(0), 0, 1.0)
        fares = sum(timetables.data.trip_cost[site, by] for (_, site), by in np.ndenumerate(timetable) if by != NONE)
        costs = evaluation.costs | {"trucks": fares, "pickups": 0}
        assert price(problem, Plan()).objective + claimed == pytest.approx(sum(costs.values()))


@pytest.mark.parametrize("seed", range(4))
def test_holding_distant_flows_keeps_their_substitutes(seed):
    case = random_groups(random_week(seed), seed, rows=16, most=5)
    problem, result = week_problem(case), plan(case)
    best = plan_from_records(problem, result.lists, strict=True)
    found, _ = WeekModel(problem, Budget()).solve(Budget(), best.trips, (), keeping=best)
    assert price(problem, found).objective == pytest.approx(result.objective, rel=1e-4)


def a_positive(supply, *orders, **settings):
    """Orders of A+ red cells at A on day 1, and supply that expires that night."""
    wanted = [Order(day=1, site="A", product="RBC A+", **order) for order in orders]
    batches = [Supply(day=1, product=product, age=LIFE, units=units) for product, units in supply.items()]
    return with_groups(week([], [], **settings), wanted, batches)


def test_costs_by_hand_and_off_by_default():
    case = a_positive({"RBC A+": 1, "RBC A-": 1, "RBC O+": 2}, {"units": 4, "urgent": True})
    # One unit of rank 1 and two of rank 2, at 5% of 20 a step. Urgency does not raise that.
    assert {name: cost for name, cost in plan(case).costs.items() if cost} == {"trucks": 10, "substitution": 5}
    assert 0.95 * 15 < quick_bound(week_problem(case), 20, Budget()) <= 15 + 1e-9
    unset = replace(case, settings={name: value for name, value in case.settings.items() if name != "substitution"})
    assert [(row["product"], row["ordered"], row["units"]) for row in plan(unset).lists["use"]] == [
        ("RBC A+",) * 2 + (1,)
    ]


@pytest.mark.parametrize(
    ("product", "orders", "trucks", "shortage", "expiry"),
    [
        ("RBC O+", [{"units": 3}], 0, "no truck", "no truck"),
        ("RBC O-", [{"units": 3, "urgent": True}], 0, "no truck", "no truck"),
        ("RBC O-", [{"units": 3}], 1, "no supply", "no demand"),
        ("RBC O+", [{"units": 3, "exact_group": True}], 1, "no supply", "no demand"),
        ("RBC O+", [{"units": 3, "exact_group": True}, {"units": 2}], 1, "no supply", "no demand"),
    ],
)
def test_causes_count_only_the_substitutes_that_an_order_may_take(product, orders, trucks, shortage, expiry):
    lists = plan(a_positive({product: 5}, *orders, trucks=trucks)).lists
    assert [(row["units"], row["cause"]) for row in lists["shortages"]] == [(3, shortage)]
    assert [row["cause"] for row in lists["expiries"]] == [expiry]


@pytest.mark.parametrize(
    ("product", "order", "setting", "age", "words"),
    [
        ("FFP A+", {}, "compatible", 3, "not compatible"),
        ("RBC O-", {}, "compatible", 3, "only on urgent orders"),
        ("RBC O+", {"exact_group": True}, "compatible", 3, "exact_group allows 0"),
        ("RBC O+", {}, "none", 3, "substitution is off"),
        ("RBC O+", {}, "compatible", 4, "expired"),
    ],
)
def test_a_planners_own_plan_is_rejected_and_gets_no_loading_list(product, order, setting, age, words):
    case = a_positive({product: 2}, {"units": 2, **order}).with_settings(substitution=setting)
    units = {"day": 1, "site": "A", "product": product, "age": age, "units": 2}
    own = {"trips": [{"day": 1, "site": "A"}], "shipments": [units], "use": [units | {"ordered": "RBC A+"}]}
    result = engine.evaluate(case, own, study="week")
    assert any(words in problem.message for problem in result.problems)
    assert not result.has_plan and view_of(result).handouts == ()


def test_the_loading_list_marks_each_substitute_and_the_workbook_keeps_it():
    case = a_positive({"RBC O+": 5}, {"units": 2})
    orders = (*case.records(Order), Order(day=1, site="A", product="RBC O+", units=3))
    result = plan(replace(case, other_tables={**case.other_tables, "orders": orders}))
    for shown in (result, evaluate_file(result.case, "plan.xlsx", render(result, ".xlsx"))):
        (slip,) = view_of(shown).handouts[0].slips
        assert [(row[1], *row[3:]) for row in slip.table.rows] == [
            ("RBC O+", 3, ""),
            ("RBC O+", 2, "SUBSTITUTE for RBC A+"),
        ]
        assert slip.notes[-1] == "2 substitute units, for the laboratory to accept before use."


def test_a_plan_that_does_not_say_what_was_ordered_still_evaluates():
    case = a_positive({"RBC A+": 2}, {"units": 2})
    data = plan(case).to_dict()
    del data["use"][0]["ordered"]
    assert engine.evaluate(case, data).objective == 10
    data["use"][0]["ordered"] = "RBC Z"
    with pytest.raises(engine.CaseError) as refusal:
        engine.evaluate(case, data)
    assert [(problem.table, problem.column) for problem in refusal.value.problems] == [("use", "ordered")]


def test_shortage_counts_by_the_group_ordered_and_issues_by_the_group_given():
    assert group_records(plan(a_positive({"RBC O-": 2}, {"units": 3, "urgent": True}))) == [
        {"product": "RBC A+", "wanted": 3, "short": 1, "issued": 0, "substituted": 2},
        {"product": "RBC O-", "wanted": 0, "short": 0, "issued": 2, "substituted": 0},
    ]
