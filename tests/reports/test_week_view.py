import datetime
import json
from dataclasses import replace

import pytest

from engine.analysis.strategies import solve_strategies
from engine.case.tables import Order, Product, Supply, TripLock
from engine.reports.files.export import render
from engine.reports.files.html import handout_page
from engine.reports.files.plan_file import evaluate_file
from engine.reports.findings.strategies import describe_saving
from engine.reports.views import view_of
from engine.reports.views.week.scene import trips_scene
from engine.studies.week import price
from tests.week.cases import week

DAY = datetime.date(2025, 3, 13)
ORDERS = [{"day": DAY, "site": site, "units": 5, "urgent": True} for site in "AB"]
SUPPLY = [{"day": DAY, "age": 1, "units": 10}]


@pytest.fixture(scope="module")
def plans():
    return solve_strategies(week(ORDERS, SUPPLY).with_site("B", name="<b>{{7*7}}"), 2).plans


def test_urgent_shortages_lead_and_the_saving_is_stated(plans):
    view = view_of(plans[False])
    assert view.headline.startswith("5 urgent units go short.")
    assert view.details[0].startswith("Thu 13 Mar: ") and view.details[0].endswith("(no truck).")
    assert describe_saving(plans[False], plans[True]).startswith("Pick-ups save")


def test_a_rough_plan_says_so(plans):
    rough = replace(plans[False], status="feasible", bound=1.0)
    assert "far from" in view_of(rough).headline and "far from" not in view_of(plans[False]).headline
    assert "not yet certain" in describe_saving(rough, plans[True])


def test_the_loading_list_sets_pick_ups_apart(plans):
    (handout,) = view_of(plans[True]).handouts
    (slip,) = handout.slips
    assert slip.table.rows == tuple((who, "P", "Sat 15 Mar 2025", 2, 5) for who in ("A", "<b>{{7*7}} (pick-up)"))
    assert b"&lt;b&gt;{{7*7}} (pick-up)" in handout_page(handout, "case")


def test_the_downloads_hold_the_plan(plans):
    for plan in plans.values():
        again = evaluate_file(plan.case, "plan.xlsx", render(plan, ".xlsx"))
        assert again.has_plan and again.objective == pytest.approx(plan.objective)
    features = json.loads(render(plans[True], ".geojson"))["features"]
    assert [f["properties"]["via"] for f in features if f["properties"]["layer"] == "day-1"] == [None, "A"]


def test_a_forced_pick_up_leaves_only_one_strategy():
    forced = {"trip_locks": (TripLock(row=2, day=DAY, site="B", via="A", trip=True),)}
    found = solve_strategies(week(ORDERS, SUPPLY, tables=forced), 1)
    assert list(found.plans) == [True] and "cannot be forced" in found.faults[False][0].message


def test_paper_shows_trips_by_kind_and_the_days_in_a_table(plans):
    view = view_of(plans[True])
    assert [(layer.label, len(layer.lines)) for layer in view.still_scene.layers] == [("Trucks", 1), ("Pick-ups", 1)]
    assert view.tables[0].rows[0] == ("Thu 13 Mar", 1, 1, 10, 0, 0, 0)
    assert view_of(plans[False]).tables[0].rows[0] == ("Thu 13 Mar", 1, 0, 5, 5, 0, 0)


def tour(day=DAY, *, fetched=False):
    """One truck calls at B and then at A, or B fetches its units from A."""
    orders, supply = ([row | {"day": day} for row in rows] for rows in (ORDERS, SUPPLY))
    case = week(orders, supply, max_stops=2, truck_stop_minutes=50, road_factor=1, pickups=fetched)
    trips = [{"day": 1, "site": site, "via": None, "truck": 1, "stop": stop} for stop, site in enumerate("BA")]
    if fetched:
        trips = [trips[1] | {"stop": 0}, {"day": 1, "site": "B", "via": "A"}]
    units = [
        {"day": 1, "site": trip["site"], "via": trip["via"], "product": "P", "age": 1, "units": 5, "urgent": True}
        for trip in trips
    ]
    return price(case, {"trips": trips, "shipments": units, "use": units}, None, strict=True)


def test_a_driver_gets_the_stops_in_order_with_minutes_and_what_to_unload():
    loading, drivers = view_of(tour()).handouts
    (sheet,) = drivers.slips
    assert (sheet.group, sheet.table.title) == ("Thu 13 Mar 2025", "Truck 1 to B and A")
    assert sheet.table.rows == (("1. B", 12, "12 min", 5, "5 × P"), ("2. A", 2, "1 h 04 min", 5, "5 × P"))
    assert sheet.notes == ("2 stops, 10 units. Back at the centre after 2 h 04 min.",)
    assert [row[0] for row in loading.slips[0].table.rows] == ["Stop 1: B", "Stop 2: A"]


def test_a_driver_leaves_a_pick_up_at_its_host():
    (sheet,) = view_of(tour(fetched=True)).handouts[1].slips
    assert sheet.table.rows == (("1. A", 10, "10 min", 5, "5 × P"), ("1. A", None, "", 5, "For B to fetch: 5 × P"))


def test_a_driver_counts_by_component():
    ordered = {"RBC A+": 2, "RBC O-": 3, "PLT A+": 1}
    rows = [{"day": 1, "product": product, "units": units} for product, units in ordered.items()]
    case = replace(
        week([], [], max_stops=2),
        products=tuple(Product(id=product, shelf_life_days=3, shortage_cost=8) for product in ordered),
        other_tables={
            "orders": tuple(Order(site="A", **row) for row in rows),
            "supply": tuple(Supply(age=1, **row) for row in rows),
        },
    )
    sent = [row | {"site": "A", "age": 1} for row in rows]
    result = price(case, {"trips": [{"day": 1, "site": "A"}], "shipments": sent, "use": sent}, None, strict=True)
    assert view_of(result).handouts[1].slips[0].table.rows[0][-2:] == (6, "1 × PLT, 5 × RBC")


def test_a_tour_is_one_line_with_numbered_stops_and_counts_as_one_truck():
    result = tour()
    scene, view = trips_scene(result, [1]), view_of(result)
    (line,) = scene.layers[0].lines
    assert [x for x, _ in line.path] == [0, 12, 10, 0]
    assert {point.site: point.badges[0][0] for point in scene.points if point.badges} == {"B": "1", "A": "2"}
    assert "1 truck trip (2 stops)" in view.headline
    assert view.tables[0].rows[0][:4] == ("Thu 13 Mar", 1, 2, 0)
    assert view.tables[-1].rows == (("Thu 13 Mar", "Truck 1", 10, 124, 14, "B → A"),)
    again = evaluate_file(result.case, "plan.xlsx", render(result, ".xlsx"))
    assert view_of(again).handouts == view.handouts


def test_with_no_dates_the_loading_list_gives_only_the_days_left():
    (slip,) = view_of(tour(day=1)).handouts[0].slips
    assert [column.label for column in slip.table.columns] == ["For", "Product", "Days left", "Units"]
    assert slip.table.rows[0] == ("Stop 1: B", "P", 2, 5)


def test_trips_saved_with_no_truck_numbers_each_have_a_truck():
    result = tour()
    new = "truck", "stop", "arrives", "tour_minutes"
    trips = tuple({name: value for name, value in trip.items() if name not in new} for trip in result.lists["trips"])
    settings = {name: value for name, value in result.settings.items() if name != "max_stops"}
    old = replace(result, settings=settings, proposal=replace(result.proposal, lists={**result.lists, "trips": trips}))
    (loading,) = view_of(old).handouts
    assert [slip.table.title for slip in loading.slips] == ["Truck 1 to B", "Truck 2 to A"]
