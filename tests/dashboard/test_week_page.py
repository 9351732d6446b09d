import pytest

from dashboard.state.workspace import Workspace
from tests.dashboard.driving import settle, table_with, visit, words
from tests.dashboard.files import WEEK

pytestmark = pytest.mark.slow


@pytest.fixture
def page(app):
    app.session_state["workspace"] = workspace = Workspace("anatolia-7")
    workspace.add_files((f"{name}.csv", data) for name, data in WEEK.items())
    visit(app, "week")
    while app.session_state["run.week"].job:
        settle(app, "week")
    return app


def test_the_loading_list_follows_the_chosen_strategy_with_no_new_search(page):
    assert "Pick-ups save" in words(page)
    assert list(table_with(page, "Use by")["For"]) == ["A", "B (pick-up)"]
    page.button(key="strategy.centralised").click().run()
    assert page.session_state["run.week"].job is None
    assert list(table_with(page, "Use by")["For"]) == ["A"]
    assert list(table_with(page, "Order").iloc[0])[:5] == ["Urgent", "Thu 13 Mar", "B", "P", 5]


def test_a_barred_trip_and_a_truck_out_hold_until_undone(page):
    def trips_after(key):
        result = settle(page.button(key=key).click().run(), "week")
        return [trip["site"] for trip in result.lists["trips"]]

    assert trips_after("choices.bar") == ["B"]
    assert "Thu 13 Mar: the truck to A is barred." in words(page)
    assert trips_after("choices.truck") == []
    trips_after("choices.undo.trucks_out.2")
    assert trips_after("choices.undo.trip_locks.2") == ["A", "B"]


def test_shortage_shows_by_group_and_substitutes_reach_the_loading_list(app):
    files = WEEK | {
        "products": b"id,shelf_life_days,shortage_cost\nRBC,3,40\n",
        "supply": b"day,product,age,units\n1,RBC O+,1,4\n",
        "orders": b"day,site,product,units\n1,A,RBC A+,5\n",
        "settings": b"setting,value\ndays,3\nsubstitution,compatible\n",
    }
    app.session_state["workspace"] = workspace = Workspace("anatolia-7")
    workspace.add_files((f"{name}.csv", data) for name, data in files.items())
    visit(app, "week")
    while app.session_state["run.week"].job:
        settle(app, "week")
    assert list(table_with(app, "Component")["A+"]) == ["1 of 5"]
    assert list(table_with(app, "Days left")["Laboratory to accept"]) == ["SUBSTITUTE for RBC A+"]


def test_more_stops_make_a_tour_that_the_truck_shift_can_forbid(page):
    def planned():
        while page.session_state["run.week"].job:
            settle(page, "week")

    page.button(key="strategy.centralised").click().run()
    page.slider(key="slider.week.max_stops").set_value(2).run()
    settle(page, "week")
    planned()
    assert list(table_with(page, "Unload")["Stop"]) == ["1. A", "2. B"]
    limit = table_with(page, "Stops in order")["There and back (minutes)"][0] - 2
    page.number_input(key="setting.week.max_truck_minutes").set_value(float(limit)).run()
    settle(page, "week")
    planned()
    assert list(table_with(page, "Unload")["Stop"]) == ["1. A"]
