import datetime
import json
from dataclasses import replace

import pytest

from engine.analysis.strategies import solve_strategies
from engine.case.tables import TripLock
from engine.reports.files.export import render
from engine.reports.files.html import handout_page
from engine.reports.files.plan_file import evaluate_file
from engine.reports.findings.strategies import describe_saving
from engine.reports.views import view_of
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
