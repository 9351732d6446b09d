"""The opening sample, trials and the network in use, on the pages."""

import pytest

from tests.dashboard.driving import settle, visit, words

pytestmark = pytest.mark.slow

SITES = b"""id,role,latitude,longitude,demand,bank,served_by
C,centre,41,29,,,
B,,41.2,29,140,yes,
H,,41.21,29,70,,B
V,,41.01,29,70,,
"""


@pytest.fixture
def own(app):
    visit(app, "data").file_uploader[0].set_value([("sites.csv", SITES, "text/csv")]).run()
    return app


def test_a_new_planner_sees_one_sample_on_every_page(app):
    del app.session_state["workspace"], app.session_state["open_cases"]
    app.run()
    for study in ("network", "depots", "dispatch"):
        assert settle(visit(app, study), study).case.name == "istanbul-service"


def test_a_trial_begins_with_one_click_and_outlasts_a_change_elsewhere(own):
    first = settle(visit(own, "dispatch").button(key="trial.begin").click().run(), "dispatch")
    assert first.case.trial == "trial shift"
    own.session_state["workspace"].change_setting("fixed_cost", 1)
    assert own.run().session_state["run.dispatch"].job is None
    second = settle(own.button(key="trial.again").click().run(), "dispatch")
    assert second.case.other_tables["orders"] != first.case.other_tables["orders"]
    assert "table of orders" in own.button(key="trial.end").click().run().info[0].value


def test_a_network_is_handed_on_and_a_bank_plans_its_own_week(own):
    plan = settle(visit(own, "network"), "network")
    assert "This network is in use" in words(own.button(key="network.use").click().run())
    assert settle(own, "network").lists is plan.lists
    visit(own, "week").selectbox(key="base.week").set_value("B").run()
    week = settle(own.button(key="trial.begin").click().run(), "week")
    assert {trip["site"] for trip in week.lists["trips"]} == {"H"}
    own.button(key="network.leave").click().run()
    assert own.session_state["run.week"].prepared(own.session_state["workspace"].case).base == ""


def test_a_lock_on_a_possible_depot_goes_to_its_hospital(own):
    assert "B depot" in {bank["site"] for bank in settle(visit(own, "depots"), "depots").lists["banks"]}
    own.selectbox(key="locks.site.depots").set_value("V depot").run().button(key="locks.list.bank").click().run()
    assert own.session_state["workspace"].case.site("V").bank
    assert "V depot" in {bank["site"] for bank in settle(own, "depots").lists["banks"]}
