import datetime

import pytest

import engine
from engine.case.tables import Supply, TripLock, TrucksOut
from engine.formulations.week.model import WeekModel
from engine.heuristics.week.methods import greedy_plan
from engine.heuristics.week.timetables import Timetables
from engine.models.budget import Budget
from engine.models.week.evaluate import price
from engine.models.week.problem import week_problem
from engine.models.week.records import plan_from_records
from tests.week.cases import age_indexed_optimum, random_week, week

FRESH = [{"day": 1, "age": 1, "units": 10}]


def plan(case, method="exact", **options):
    return engine.solve("week", case, method=method, iterations=1000, **options)


def trips(result):
    return [(trip["day"], trip["site"], trip["via"]) for trip in result.lists["trips"]]


def test_costs_by_hand():
    result = plan(week([{"day": 1, "site": "A", "units": 3}, {"day": 3, "site": "A", "units": 4}], FRESH))
    # One truck brings 7. Four wait two nights at A; three lie three nights at the centre, and expire.
    expected = {"trucks": 10, "centre_holding": 0.9, "site_holding": 2.4, "disposal": 6}
    assert {name: cost for name, cost in result.costs.items() if cost} == pytest.approx(expected)
    assert [(use["day"], use["age"], use["units"]) for use in result.lists["use"]] == [(1, 1, 3), (3, 3, 4)]
    assert (result.status, result.lists["expiries"][0]["cause"]) == ("optimal", "no demand")


@pytest.mark.parametrize("seed", range(24))
def test_the_tight_form_equals_a_plain_age_indexed_model(seed):
    case = random_week(seed)
    result = plan(case, solver="cbc" if seed % 4 == 0 else "highs")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(age_indexed_optimum(case), rel=1e-4)


@pytest.mark.parametrize("method", ["auto", "exact", "decomposition"])
@pytest.mark.parametrize("seed", range(30, 38))
def test_units_are_conserved_and_never_used_after_expiry(seed, method):
    case = random_week(seed)
    lists = plan(case, method).lists
    for item in (item for item in case.products if item.site is None):
        own = {name: [r for r in records if r.get("product") == item.id] for name, records in lists.items()}
        left = [r for r in own["closing_stock"] if r["day"] == 3 and r["days_left"] > 0]
        supplied = sum(row.units for row in case.records(Supply) if row.product == item.id)
        assert supplied == sum(record["units"] for record in (*own["use"], *own["expiries"], *left))
        assert all(1 <= record["age"] <= item.shelf_life_days for record in (*own["use"], *own["shipments"]))


@pytest.mark.parametrize("seed", range(40, 48))
def test_pickups_never_cost_more_than_centralised(seed):
    costs = [plan(random_week(seed).with_settings(pickups=pickups)).objective for pickups in (True, False)]
    assert costs[0] <= costs[1] * (1 + 1e-4)


@pytest.mark.parametrize("seed", range(50, 62))
def test_holding_distant_flows_still_never_loses_the_plan(seed):
    case = random_week(seed)
    problem, result = week_problem(case), plan(case)
    best, model = plan_from_records(problem, result.lists, strict=True), WeekModel(problem, Budget())
    for free in ((), model.trips[:2], model.trips[-3:]):
        found, _ = model.solve(Budget(), best.trips, free, keeping=best)
        assert (price(problem, found).objective, price(problem, found).broken) == (
            pytest.approx(result.objective, rel=1e-4),
            (),
        )


def test_a_pick_up_rides_on_its_hosts_truck():
    orders = [{"day": 1, "site": "A", "units": 4}, {"day": 1, "site": "B", "units": 4, "urgent": True}]
    result = plan(week(orders, FRESH, pickups=True, truck_capacity=6))
    assert trips(result) == [(1, "A", None), (1, "B", "A")]
    assert [(s["site"], s["units"], s["cause"]) for s in result.lists["shortages"]] == [("A", 2, "no truck")]


@pytest.mark.parametrize(
    ("units", "supply", "cause"),
    [(12, FRESH, "no supply"), (1, [{"day": 1, "age": 1, "units": 1}], "trip dearer than the shortage")],
)
def test_a_shortage_has_its_cause(units, supply, cause):
    result = plan(week([{"day": 3, "site": "B", "units": units}], supply))
    assert [shortage["cause"] for shortage in result.lists["shortages"]] == [cause]


@pytest.mark.parametrize("method", ["auto", "exact", "decomposition"])
def test_every_method_honours_locks_and_trucks_out(method):
    tables = {
        "trip_locks": (TripLock(day=3, site="B", trip=True), TripLock(day=2, site="A", trip=False)),
        "trucks_out": (TrucksOut(day=1, trucks=1),),
    }
    assert trips(plan(week([{"day": 2, "site": "A", "units": 9}], FRESH, tables=tables), method)) == [(3, "B", None)]


def test_too_many_forced_trips_is_no_plan_with_the_fix():
    locks = tuple(TripLock(day=1, site=site, trip=True) for site in "AB")
    result = plan(week([{"day": 1, "site": "A", "units": 1}], FRESH, tables={"trip_locks": locks}))
    assert (result.status, "raise trucks to 2" in result.problems[0].message) == ("infeasible", True)


def test_days_may_be_dates():
    monday = datetime.date(2025, 3, 31)
    case = week([{"day": monday + datetime.timedelta(2), "site": "A", "units": 5}], [FRESH[0] | {"day": monday}])
    assert [(use["day"], use["date"], use["age"]) for use in plan(case).lists["use"]] == [(3, "2025-04-02", 3)]


def test_what_does_not_fit_is_refused_by_row():
    case = week([{"day": 4, "site": "A", "units": 1}, {"day": 1, "site": "C", "units": 1}], [FRESH[0] | {"age": 4}])
    with pytest.raises(engine.CaseError) as refusal:
        plan(case)
    found = {(problem.table, problem.row, problem.column) for problem in refusal.value.problems}
    assert found == {("orders", 2, "day"), ("orders", 3, "site"), ("supply", 2, "age")}


def test_an_unknown_product_or_site_is_refused_by_row(tmp_path):
    files = {
        "sites": "id,role,x,y\nC,centre,0,0\nA,,1,1\n",
        "products": "id,shelf_life_days,shortage_cost\nP,5,8\n",
        "supply": "day,product,age,units\n1,P,1,4\n",
        "orders": "day,site,product,units\n1,A,P,2\n1,Z,P,2\n1,A,Q,2\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    with pytest.raises(engine.CaseError) as refusal:
        engine.read_case(tmp_path)
    assert {(p.row, p.column) for p in refusal.value.problems if p.level == "error"} == {(3, "site"), (4, "product")}


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("shipments", {"units": 11}, "lacks"),
        ("shipments", {"units": 6}, "does not use"),
        ("use", {"day": 3, "age": 4}, "expired"),
        ("trips", {"via": "B"}, "pickups is off"),
    ],
)
def test_an_edited_plan_is_told_what_it_breaks(name, change, words):
    case = week([{"day": 1, "site": "A", "units": 5}], FRESH)
    data = plan(case).to_dict()
    assert engine.evaluate(case, data).objective == pytest.approx(data["objective"])
    data[name][0] |= change
    assert any(words in problem.message for problem in engine.evaluate(case, data).problems)


def test_a_solve_stopped_at_once_still_has_a_legal_plan():
    watch = engine.Watch()
    watch.cancel.set()
    result = engine.solve("week", engine.sample_case("anatolia-7"), watch=watch)
    assert (result.status, result.bound) == ("feasible", 0)
    assert result.proposal.figures["short"] < result.proposal.figures["ordered"] / 2


@pytest.mark.parametrize("method", ["auto", "exact", "decomposition"])
def test_no_model_is_built_after_the_time_is_up(monkeypatch, method):
    monkeypatch.setattr("engine.formulations.week.model.arrays_of", lambda *_, **__: pytest.fail("It was built."))
    result = engine.solve("week", random_week(0), method=method, time_limit=1e-9)
    assert (result.status, result.bound) == ("feasible", None if method == "decomposition" else 0)


@pytest.mark.parametrize("max_stops", [1, 3])
@pytest.mark.parametrize("pickups", [False, True])
def test_with_no_time_at_all_every_day_that_needs_a_truck_has_one(pickups, max_stops):
    orders = [{"day": day, "site": site, "units": 5} for day in (1, 2, 4) for site in "AB"]
    on_last_day = [{"day": day, "age": 3, "units": 10} for day in (1, 2, 3, 4)]
    case = week(orders, on_last_day, days=4, trucks=2, pickups=pickups, max_stops=max_stops)
    result = engine.solve("week", case, time_limit=1e-9)
    assert ({trip["day"] for trip in result.lists["trips"]}, result.proposal.figures["short"]) == ({1, 2, 4}, 0)


@pytest.mark.parametrize("seed", range(6))
def test_with_no_time_at_all_the_plan_is_no_worse_than_its_start(seed):
    case = random_week(seed)
    best = plan(case)
    assert engine.solve("week", case, time_limit=1e-9, start=best).objective <= best.objective + 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_a_week_too_large_for_a_model_is_still_annealed_and_bounded(monkeypatch, seed):
    monkeypatch.setattr("engine.heuristics.week.methods._WeekSearch.has_time_for_model", lambda *_: False)
    monkeypatch.setattr("engine.heuristics.week.methods.WeekModel", lambda *_, **__: pytest.fail("It was built."))
    case = random_week(seed)
    result, problem = plan(case, "auto"), week_problem(case)
    assert 0 < result.bound <= age_indexed_optimum(case) + 1e-6
    assert result.objective <= price(problem, greedy_plan(Timetables(problem))).objective


def test_the_greedy_plan_is_legal_and_keeps_its_forced_trips():
    locks = {"trip_locks": (TripLock(day=3, site="B", trip=True),)}
    problem = week_problem(week([{"day": 1, "site": "A", "units": 9}], FRESH, tables=locks))
    greedy = greedy_plan(Timetables(problem))
    assert ([trip.day for trip in greedy.trips], price(problem, greedy).broken) == ([1, 3], ())
