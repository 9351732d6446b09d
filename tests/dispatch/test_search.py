import random
from collections import Counter
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
import pyvrp
from pyvrp.stop import FirstFeasible, MaxIterations

import engine
from engine.case.case import Case
from engine.case.tables import Order, Product, Site, Stock, Vehicle
from engine.heuristics.dispatch.filler import Choice, Filler, choice_of
from engine.heuristics.dispatch.methods import search
from engine.heuristics.dispatch.pyvrp_routes import _fleets, _problem_data, drops_of, routed
from engine.heuristics.dispatch.rebuilding.search import shortened
from engine.models.budget import Budget
from engine.models.dispatch.plan import Past, Plan, trips_of
from engine.models.dispatch.problem import dispatch_problem
from engine.models.dispatch.rules import broken_rules
from engine.models.dispatch.timeline import rank_of, timeline_of
from tests.dispatch.cases import DONORS, SETTINGS, random_shift, shift, with_groups
from tests.dispatch.test_real_shift import brute_force, tiny_shift


def real_shift(seed):
    """A random shift with every rule, and by turns with pick-ups, substitutes and a pin."""
    rng, case = random.Random(seed), random_shift(seed, hospitals=5, orders=12, most_units=4, vans=2)
    case = with_groups(case, seed, most_stock=8) if seed % 3 == 0 else case
    opens = [rng.choice([0, 20, 45]) for _ in case.sites]
    tables = {
        "orders": tuple(replace(order, ready_minutes=rng.choice([0, 0, 12, 40])) for order in case.records(Order)),
        "vehicles": tuple(replace(van, return_by=3 * van.return_by) for van in case.records(Vehicle)),
    }
    case = replace(
        case,
        sites=tuple(replace(s, opens=at, closes=at + 50) for s, at in zip(case.sites, opens, strict=True)),
        products=tuple(Product(id=name, max_transit_minutes=rng.uniform(15, 60)) for name in ("P", *DONORS)),
        other_tables={**case.other_tables, **tables},
    ).with_settings(reload_minutes=4, min_share=0.4)
    return replace(dispatch_problem(case), pins={0: 1})


def under_way(first, plan, now):
    """The shift at a minute of a plan, without the plan's collections."""
    timeline, vans, fixed = timeline_of(first, plan), [], []
    for number, (van, stops) in enumerate(zip(first.vans, plan.routes, strict=True)):
        begun = [minute for minute in timeline.departs[number] if minute < now]
        if not begun:
            vans.append(van)
            continue
        trip, leaves = trips_of(stops, first.centre)[len(begun) - 1], timeline.leaves[number]
        done, aboard = trip.start + 1 + sum(leaves[at] < now for at in trip[:-1]), Counter()
        for sent in (sent for sent in plan.deliveries if sent.van == number and sent.stop < trip.stop):
            if sent.stop < done:
                fixed.append(sent)
            else:
                at = sent.irradiated_at
                aboard[sent.product, at if at is not None and at < done else None] += sent.units
        times = (tuple(minutes[number][:done]) for minutes in (timeline.arrives, timeline.starts, timeline.leaves))
        vans.append(van._replace(past=Past(stops[:done], *times, tuple(begun), aboard, leaves[done - 1] < now)))
    return replace(first, vans=tuple(vans), fixed=tuple(fixed), now=now)


def searched(first, iterations=2000, seed=0, starts=()):
    return search(first, Budget(iterations=iterations, seed=seed), starts).plan


def assert_fills_are_legal(first, seed):
    rng, filler, past = random.Random(seed), Filler(first, (seed, 0)), rank_of(first, first.idle())
    for _ in range(25):
        trips = [[rng.choices(range(1, len(first)), k=rng.randint(1, 4)) for _ in range(2)] for _ in first.vans]
        routes = tuple((*one, first.centre, *other) for one, other in trips)
        choice = filler.possible(Choice(routes, frozenset(rng.sample(range(len(first)), 1))))
        plan, rank = filler.plan(choice), filler.rank(choice)
        assert not list(broken_rules(first, plan))
        gain = np.subtract(rank_of(first, plan), past)
        assert gain[[0, 1, 2, 4]] == pytest.approx([rank.urgent_units, rank.fair_units, rank.objective, rank.units])
        assert choice_of(first, plan).routes == choice.routes


@pytest.mark.parametrize("seed", range(12))
def test_the_fill_keeps_every_rule_before_and_during_a_shift(seed):
    first = real_shift(seed)
    assert_fills_are_legal(first, seed)
    plan = Filler(first, (0, 0)).plan(Choice(((1, 2, 3, 4, 0, 5, 6), (1, 6, 5, 4, 3, 0, 2))))
    for now in (5, 30, 60):
        assert_fills_are_legal(under_way(first, plan, now), seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_the_search_alone_equals_brute_force_under_every_rule(seed):
    first = dispatch_problem(case := tiny_shift(seed))
    assert rank_of(first, searched(first, 20_000))[:4] == brute_force(case)[:4]


@pytest.mark.parametrize("seed", range(4))
def test_searching_again_keeps_the_past_and_gives_a_lost_van_no_more(seed):
    first = real_shift(2 * seed)
    later = under_way(first, plan := searched(first), 25)
    assert rank_of(later, searched(later, starts=[plan])) >= rank_of(first, plan)
    lost = later.vans[0]._replace(past=replace(later.vans[0].past, is_lost=True))
    later = replace(later, vans=(lost, later.vans[1]))
    again = searched(later, starts=[plan])
    assert not list(broken_rules(later, again))
    assert again.routes[0] == lost.past.stops


def test_a_small_van_makes_as_many_trips_as_its_hours_allow():
    # A trip takes 20 minutes of driving, 5 for the stop and 2 for its units, and a reload takes 3.
    vans = (Vehicle(id="V", capacity=2, return_by=4 * 27 + 3 * 3),)
    first = dispatch_problem(shift([{"site": "A", "units": 20}], vans=vans, reload_minutes=3))
    assert searched(first).routes == ((2, 0, 2, 0, 2, 0, 2),)


@pytest.mark.parametrize("seed", range(5))
def test_the_search_reaches_the_end_of_a_dead_end_road(seed):
    minutes = np.where(np.eye(4), 0, np.inf)
    for one, other in ((0, 1), (1, 2), (0, 3)):
        minutes[one, other] = minutes[other, one] = 5
    tables = {
        "orders": (Order(site="B", product="P", units=2, urgent=True), Order(site="E", product="P", units=5)),
        "stock": (Stock(product="P", units=9),),
        "vehicles": (Vehicle(id="V", capacity=9, return_by=40),),
    }
    sites = (Site(id="C", role="centre"), Site(id="A"), Site(id="B"), Site(id="E"))
    first = dispatch_problem(Case(sites=sites, times=minutes, settings=SETTINGS, other_tables=tables))
    assert searched(first, seed=seed).routes == ((1, 2, 1),)


def town(hospitals, seed=0, vans=3, capacity=12, hours=True, **settings):
    """Hospitals at fractional distances, each with one order, and with hours and ready times."""
    rng = random.Random(seed)
    opens = [rng.uniform(0, 300) * hours for _ in range(hospitals)]
    sites = [
        Site(id=f"H{n}", x=rng.uniform(-20, 20), y=rng.uniform(-20, 20), opens=at, closes=at + 150 if hours else None)
        for n, at in enumerate(opens)
    ]
    tables = {
        "orders": tuple(
            Order(site=site.id, product="P", units=rng.randint(1, 5), ready_minutes=site.opens / 2) for site in sites
        ),
        "stock": (Stock(product="P", units=1000),),
        "vehicles": tuple(Vehicle(id=f"V{n}", capacity=capacity, return_by=600) for n in range(vans)),
    }
    centre = Site(id="C", role="centre", x=0, y=0)
    return Case(sites=(centre, *sites), settings=SETTINGS | settings, other_tables=tables)


def test_the_search_finds_the_shortest_tour_when_everything_can_be_sent():
    first = dispatch_problem(town(7, vans=1, capacity=50, hours=False))
    shortest = max(rank_of(first, Plan((stops,))).less_driving for stops in permutations(range(1, 8)))
    assert rank_of(first, searched(first, 20_000)).less_driving == pytest.approx(shortest)


@pytest.mark.parametrize("must_send_all", [True, False])
def test_pyvrp_plans_keep_hours_reloads_ready_times_and_pins(must_send_all):
    first = replace(dispatch_problem(town(20, reload_minutes=7.5)), pins={3: 2, 4: 0})
    budget = Budget(iterations=10_000)
    plan = routed(first, drops_of(first, first.ways), budget, 0, all_within=budget if must_send_all else None)
    assert not list(broken_rules(first, plan))
    assert first.sent(plan) == first.wanted


def test_a_large_shift_with_too_little_space_fills_its_vans_and_is_repeatable():
    one, other = (engine.solve("dispatch", town(20), iterations=4000) for _ in range(2))
    assert one.proposal.figures["sent"] == 3 * 12
    assert one.lists == other.lists


@pytest.mark.parametrize("settings", [{}, {"reload_minutes": 7.5}])
def test_ruin_and_recreate_shortens_routes_and_keeps_their_limits(settings):
    case = town(20, vans=3 if settings else 8, **settings)
    first = replace(dispatch_problem(case), pins={3: 2, 4: 0})
    data = _problem_data(first, drops_of(first, first.ways), _fleets(first), is_required=True)
    start = pyvrp.solve(data, FirstFeasible()).best
    found = shortened(data, start, Budget(iterations=5000), 0)
    assert found.is_feasible()
    assert found.distance() < start.distance()
    assert found.distance() <= 1.01 * pyvrp.solve(data, MaxIterations(300)).best.distance()
