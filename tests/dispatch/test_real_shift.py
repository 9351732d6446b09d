import datetime
import math
import random
from collections import Counter
from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

import engine
from engine.case.case import Case
from engine.case.diagnostics import CaseError
from engine.case.tables import Order, Product, Site, Stock, Vehicle
from engine.formulations.dispatch import exact
from engine.formulations.dispatch.allocation import allocated
from engine.models.budget import Budget
from engine.models.dispatch.additions import at_stops, with_free_units
from engine.models.dispatch.evaluate import evaluate
from engine.models.dispatch.plan import Delivery, Past, Plan, merged
from engine.models.dispatch.problem import dispatch_problem
from engine.models.dispatch.reach import fair_bound, stock_bound
from engine.models.dispatch.rules import is_legal
from engine.models.dispatch.timeline import rank_of
from tests.dispatch.cases import SETTINGS, shift

SMALL_VAN = (Vehicle(id="V", capacity=4, return_by=120),)


def solved(case, method="auto"):
    return engine.solve("dispatch", case, method=method, iterations=500)


def with_site(case, id, **cells):
    return replace(case, sites=tuple(replace(site, **cells) if site.id == id else site for site in case.sites))


def cold(case, minutes):
    return replace(case, products=(Product(id="P", max_transit_minutes=minutes),))


def causes(result):
    return [(record["order"], record["units"], record["cause"]) for record in result.lists["unfilled"]]


def tiny_shift(seed):
    """One van, two hospitals, an irradiator and every rule, in whole minutes."""
    rng = random.Random(seed)
    sites = [Site(id="C", role="centre"), Site(id="I", role="irradiation")]
    for name in "AB":
        opens = rng.choice([0, 15, 25])
        sites.append(Site(id=name, priority=rng.choice([0, 1, 4]), opens=opens, closes=opens + rng.randint(8, 40)))
    orders = tuple(
        Order(
            id=f"o{n}",
            site="AB"[n % 2],
            product=rng.choice("PPQ"),
            units=units,
            urgent=rng.random() < 0.25,
            irradiated=rng.random() < 0.15,
            ready_minutes=rng.choice([0, 0, 9, 20]),
        )
        for n, units in enumerate((2, 1, 1))
    )
    tables = {
        "orders": orders,
        "stock": (Stock(product="P", units=rng.randint(2, 4)), Stock(product="Q", units=2)),
        "vehicles": (Vehicle(id="V", capacity=rng.randint(1, 3), return_by=rng.randint(40, 58)),),
    }
    return Case(
        sites=tuple(sites),
        products=(Product(id="P", max_transit_minutes=rng.randint(8, 20)),),
        times=np.random.default_rng(seed).integers(2, 10, (4, 4)) * (1 - np.eye(4)),
        settings=SETTINGS | {"reload_minutes": 3, "min_share": 0.3},
        other_tables=tables,
    )


def back_from_trip(case, stops, units, free):
    """Try every minute of leaving, and return the first time back. A unit is (order, stop, stop that irradiates)."""
    (van,), limit = case.records(Vehicle), case.products[0].max_transit_minutes
    for left in range(max([free, *(order.ready_minutes for order, _, _ in units)]), van.return_by):
        now, place, is_kept = left, 0, len(units) <= van.capacity
        for at, site in enumerate(stops):
            here, hours = [order for order, stop, _ in units if stop == at], case.sites[site]
            now += case.times[place, site]
            if any(not order.urgent for order in here):
                now = max(now, hours.opens)
                is_kept &= now <= hours.closes
            is_kept &= all((now <= 30 or not o.urgent) and (now - left <= limit or o.product != "P") for o in here)
            now, place = now + 5 + sum(at in unit[1:] for unit in units), site
        if is_kept and (back := int(now + case.times[place, 0])) <= van.return_by:
            return back
    return None


def brute_force(case):
    """The best rank over every run of trips and every load, by rules that share nothing with the engine."""
    orders, stock = case.records(Order), {row.product: row.units for row in case.records(Stock)}
    trips = [s for n in range(1, 6) for s in product((1, 2, 3), repeat=n) if max(Counter(s).values()) <= 2]
    loads = []
    for stops in trips:
        driving = sum(case.times[leg] for leg in zip((0, *stops), (*stops, 0), strict=True))
        ways = [
            (order, stop, treated)
            for order in orders
            for stop in range(len(stops))
            if stops[stop] == case.index[order.site]
            for treated in ([at for at in range(stop) if stops[at] == 1] if order.irradiated else [None])
        ]
        if driving + 5 * len(stops) <= case.records(Vehicle)[0].return_by:
            for size in range(1, case.records(Vehicle)[0].capacity + 1):
                loads += [(stops, units, driving) for units in combinations_with_replacement(ways, size)]
    best, seen, waiting = (0, 0, 0, 0, 0), [], [(0, (), 0)]
    while waiting:
        free, sent, driven = waiting.pop(0)
        if any(Counter(s) == Counter(sent) and f <= free and d <= driven for f, s, d in seen):
            continue
        seen.append((free, sent, driven))
        routine = Counter(order.site for order in sent if not order.urgent)
        ordered = {site: sum(o.units for o in orders if o.site == site and not o.urgent) for site in "AB"}
        fair = sum(min(routine[site], math.ceil(0.3 * ordered[site])) for site in "AB")
        value = sum(case.site(order.site).priority + 10 * order.urgent for order in sent)
        best = max(best, (sum(order.urgent for order in sent), fair, value, -driven, len(sent)))
        for stops, units, driving in loads:
            more = (*sent, *(order for order, _, _ in units))
            fits = all(
                more.count(o) <= o.units and sum(p.product == o.product for p in more) <= stock[o.product] for o in more
            )
            if fits and (back := back_from_trip(case, stops, units, free)) is not None:
                waiting.append((back + 3, more, driven + driving))
    return best


@pytest.mark.parametrize("seed", range(3, 9))
@pytest.mark.slow
def test_exact_and_auto_equal_brute_force_under_every_rule(seed):
    case = tiny_shift(seed)
    first, best = dispatch_problem(case), brute_force(case)
    proof = exact.solve(first, Budget(), [])
    assert rank_of(first, proof.plan) == best
    assert proof.is_driving_proved
    assert rank_of(first, allocated(first, Plan(proof.plan.routes), 99, Budget())) == best
    assert (stock_bound([first]) >= np.array([best[0], best[2]])).all()
    assert fair_bound([first]) >= best[0] + best[1]
    result = solved(case)
    figures = result.proposal.figures
    assert (figures["urgent_sent"], figures["fair_units"], result.objective, -figures["driving_minutes"]) == best[:4]
    assert engine.evaluate(case, result.to_dict()).lists == result.lists


def under_way(seed):
    """A tiny shift whose van has been to the irradiator, with two units on board."""
    first = dispatch_problem(tiny_shift(seed))
    aboard = {("P", None): 1, ("P", 0) if seed % 3 == 0 else ("Q", None): 1}
    past = Past((1,), (4.0,), (4.0,), (10.0,), (0.0,), aboard, is_homeward=seed % 4 == 1)
    return replace(first, now=8.0, vans=(first.vans[0]._replace(past=past, capacity=2),))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_no_short_legal_plan_beats_exact_in_mid_shift(seed):
    first = under_way(seed)
    proof = exact.solve(first, Budget(), [])
    assert is_legal(first, proof.plan)
    assert proof.plan.routes[0][0] == 1
    ranks = []
    for stops in ((1, *rest) for n in range(5) for rest in product(range(4), repeat=n)):
        if is_legal(first, empty := Plan((stops,))):
            ones = [
                [None, *(one for w in first.ways if w.order == o for one in at_stops(first, empty, w))]
                for o in (0, 0, 1, 2)
            ]
            plans = {Plan((stops,), merged(filter(None, units))) for units in product(*ones)}
            ranks += [rank_of(first, plan) for plan in plans if is_legal(first, plan)]
    assert rank_of(first, proof.plan) >= max(ranks)
    assert proof.bound >= max(ranks).objective or rank_of(first, proof.plan)[:2] > max(ranks)[:2]


def test_a_van_waits_for_routine_units_but_not_for_urgent_ones():
    case = shift([{"site": "A", "units": 2, "urgent": True}, {"site": "A", "units": 3}])
    visits = solved(with_site(case, "A", opens=40, closes=60)).lists["visits"]
    assert [(v["arrives"], v["starts"], v["waits"], v["unloaded"]) for v in visits] == [(10, 10, 0, 2), (17, 40, 23, 3)]


def test_a_second_trip_leaves_once_its_order_is_ready():
    orders = [{"site": "A", "units": 4, "urgent": True}, {"site": "B", "units": 4, "ready_minutes": 50}]
    result = solved(shift(orders, vans=SMALL_VAN, reload_minutes=10))
    assert list(result.lists["routes"][0]["stops"]) == ["A", "C", "B"]
    assert [(trip["leaves"], trip["returns"], trip["load"]) for trip in result.lists["trips"]] == [
        (0, 29, 4),
        (50, 91, 4),
    ]


def test_a_van_leaves_later_rather_than_wait_with_units_that_do_not_keep():
    result = solved(cold(with_site(shift([{"site": "A", "units": 3}]), "A", opens=60), 15))
    assert (result.lists["routes"][0]["leaves"], result.lists["deliveries"][0]["arrives"]) == (45, 60)


def test_fair_shares_outrank_the_score():
    result = solved(shift([{"site": "A", "units": 10}, {"site": "B", "units": 5}], stock=10, min_share=0.5))
    assert [fill["sent"] for fill in result.lists["fills"]] == [7, 3]
    assert (result.proposal.figures["fair_units"], result.status) == (8, "optimal")


def test_hours_keep_their_time_of_day_in_a_later_shift():
    case = shift([{"site": "A", "units": 1, "shift": 2}], shift_minutes=240)
    assert solved(with_site(case, "A", opens=270)).lists["deliveries"][0]["arrives_clock"] == "12:30"


def test_the_earliest_expiry_leaves_first_and_is_named():
    orders = [{"site": "B", "units": 4, "ready_minutes": 50}, {"site": "A", "units": 4, "urgent": True}]
    case = shift(orders, vans=SMALL_VAN, reload_minutes=10, shift_date="2025-03-10")
    stock = tuple(Stock(product="P", units=3, expires=day and datetime.date(2025, 3, day)) for day in (20, None, 9, 10))
    case = replace(case, other_tables={**case.other_tables, "stock": stock})
    result = solved(case)
    assert [(d["site"], d["units"], d["expires"]) for d in result.lists["deliveries"]] == [
        ("A", 3, "2025-03-10"), ("A", 1, "2025-03-20"), ("B", 2, "2025-03-20"), ("B", 2, None),
    ]  # fmt: skip
    assert engine.evaluate(case, result.to_dict()).lists == result.lists


def test_with_no_date_expiry_is_judged_today_or_on_day_one():
    today, case = datetime.date.today(), shift([{"site": "A", "units": 9}])

    def with_stock(*days):
        stock = tuple(Stock(product="P", units=3, expires=day) for day in days)
        return replace(case, other_tables={**case.other_tables, "stock": stock})

    result = solved(with_stock(today - datetime.timedelta(2), today + datetime.timedelta(2)))
    assert result.proposal.figures["sent"] == 3
    assert any("judged against today" in problem.message for problem in result.problems)
    assert [d["expires"] for d in solved(with_stock(4, 1)).lists["deliveries"]] == [1, 4]
    with pytest.raises(CaseError, match="shift_date"):
        solved(with_stock(today - datetime.timedelta(2)))


B = {"site": "B", "units": 2}
RULES = {
    "hours": (with_site(shift([B]), "B", closes=15), "receiving hours", "after it closes at 08:15"),
    "cold chain": (cold(shift([B]), 15), "cold chain", "max_transit_minutes of P is 15"),
    "not ready": (shift([B | {"ready_minutes": 100}]), "ready_minutes", "return_by is 120"),
}


@pytest.mark.parametrize("cause", RULES)
def test_a_rule_is_named_as_a_cause_a_broken_rule_and_a_refusal(cause):
    case, rule, broken = RULES[cause]
    assert causes(solved(case)) == [("o0", 2, cause)]
    assert any(broken in p.message for p in engine.evaluate(case, solved(shift([B])).to_dict()).problems)
    for method in ("decomposition", "genetic"):
        with pytest.raises(CaseError, match=rule):
            solved(case, method)


def test_a_pinned_order_goes_on_its_van_and_a_lost_van_keeps_its_units():
    vans = tuple(Vehicle(id=name, capacity=9, return_by=120) for name in "UVW")
    first = dispatch_problem(shift([{"site": "A", "units": 1}, {"site": "B", "units": 9}], stock=8, vans=vans))
    lost = Past((2,), (10.0,), (10.0,), (16.0,), (0.0,), {("P", None): 3}, is_lost=True)
    first = replace(
        first,
        now=20.0,
        vans=(first.vans[0]._replace(past=lost), *first.vans[1:]),
        fixed=(Delivery(0, "P", 1, "van", 0, 0),),
        pins={1: 2},
    )
    plan = exact.solve(first, Budget(), []).plan
    assert plan == Plan(((2,), (), (3,)), (*first.fixed, Delivery(1, "P", 4, "van", 2, 0)))
    (unfilled,) = evaluate(first, [plan]).lists["unfilled"]
    assert (unfilled["cause"], "lost" in unfilled["reason"]) == ("stock", True)
    assert not is_legal(first, Plan(plan.routes, plan.deliveries[1:]))
    assert not is_legal(first, Plan(((2,), (3,), ()), (*first.fixed, Delivery(1, "P", 4, "van", 1, 0))))


def test_units_of_no_worth_go_if_they_need_no_more_driving():
    free_on_the_way = shift([{"site": "A", "units": 5, "priority": 0}, B])
    first = dispatch_problem(free_on_the_way)
    assert rank_of(first, with_free_units(first, Plan(((3,),), (Delivery(1, "P", 2, "van", 0, 0),)))).units == 7
    assert causes(solved(free_on_the_way)) == []
    assert causes(solved(shift([{"site": "A", "units": 5}, B | {"priority": 0}]))) == [("o1", 2, "no worth")]


def test_the_least_driving_is_claimed_only_when_it_is_proved():
    assert solved(shift([B])).proposal.figures["least_driving_proved"] == 1
    result = solved(shift([B]), "decomposition")
    assert (result.status, "least_driving_proved" in result.proposal.figures) == ("optimal", False)


@pytest.mark.parametrize("seed", range(3))
def test_auto_finds_the_way_there_and_back_to_a_dead_end(seed):
    times = np.array([[0, 8, 2, np.inf], [21, 0, 90, 40], [40, 90, 0, 0], [np.inf, np.inf, 1, 0]])
    case = replace(shift([B | {"urgent": True}]), times=times)
    result = engine.solve("dispatch", case, iterations=50, seed=seed)
    assert list(result.lists["routes"][0]["stops"]) == ["A", "B", "A"]


def test_hours_and_ready_times_are_read_as_times_of_day(tmp_path):
    tables = {
        "sites": "id,role,x,y,opens,closes\nC,centre,0,0,,\nA,hospital,1,0,07:00,23:30\nB,hospital,2,0,23:00,02:00\n",
        "orders": "site,product,units,ready_minutes\nA,P,1,22:45\nB,P,1,21:00\n",
        "settings": "setting,value\nshift_start,22:00\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    case = engine.read_case(tmp_path)
    assert [(site.opens, site.closes) for site in case.sites] == [(None, None), (0, 90), (60, 240)]
    assert [order.ready_minutes for order in case.records(Order)] == [45, 0]
