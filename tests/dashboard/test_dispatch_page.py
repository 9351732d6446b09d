from dataclasses import replace

import pytest

from dashboard.state.workspace import Workspace
from tests.dashboard.driving import finish_background_job, settle, table_with, visit, words
from tests.dashboard.files import SHIFT

pytestmark = pytest.mark.slow


@pytest.fixture
def page(app, monkeypatch):
    monkeypatch.setattr("dashboard.widgets.dispatch.SECONDS_EACH", 0.2)
    app.session_state["workspace"] = workspace = Workspace("ankara-30")
    workspace.add_files((f"{name}.csv", data) for name, data in SHIFT.items())
    settle(visit(app, "dispatch"), "dispatch")
    return app


def test_the_page_says_who_goes_short_and_what_would_help(page):
    assert "urgent units of PLT" in page.error[0].value
    assert list(table_with(page, "Units ordered")["Hospital"]) == ["B"]
    found = finish_background_job(page, "extras")
    assert [(extra.units, extra.is_clear) for extra in found.extras] == [(0, False), (5, True), (5, True)]
    assert "Sends 5 more units in all." in words(page)
    assert not page.warning

    run = page.session_state["run.dispatch"]
    plan, better = run.result, {**run.result.proposal.figures, "urgent_sent": 99}
    run.result = replace(plan, proposal=replace(plan.proposal, figures=better))
    assert "against an earlier plan" in page.run().warning[0].value
    run.result = plan

    settle(page.toggle(key="slider.dispatch.pickups").set_value(True).run(), "dispatch")
    assert "All units sent rose from 7 to 12." in words(page)
    assert list(table_with(page, "Fetch from")["When"]) == ["Set out at 07:30"]


def test_methods_are_compared_by_score(page):
    page.multiselect(key="compare.dispatch.methods").set_value(["search"])
    page.number_input(key="compare.dispatch.runs").set_value(1)
    page.number_input(key="compare.dispatch.seconds").set_value(1)
    finish_background_job(page, "compare.dispatch")
    assert "The best plan came from search: 1 urgent unit and a score of 17." in words(page)
    assert list(table_with(page, "Method")["Best (score)"]) == [17]


def test_the_page_shows_shortage_by_group_and_what_substitution_saves(app, monkeypatch):
    monkeypatch.setattr("dashboard.widgets.groups.MOST_SECONDS", 0.5)
    app.session_state["workspace"] = workspace = Workspace("ankara-30")
    tables = SHIFT | {"orders": b"site,product,units\nA,RBC A+,3\n", "stock": b"product,units\nRBC A+,1\nRBC O+,5\n"}
    workspace.add_files((f"{name}.csv", data) for name, data in tables.items())
    settle(visit(app, "dispatch"), "dispatch")
    assert list(table_with(app, "Component")["A+"]) == ["2 of 3"]
    finish_background_job(app, "groups.dispatch")
    assert "Substitution sends 2 more units." in words(app)
    settle(app.button(key="groups.dispatch.allow").click().run(), "dispatch")
    assert list(table_with(app, "Sent instead")["Sent instead"]) == ["RBC O+"]


def test_a_switch_turns_several_trips_on_and_off(app):
    app.session_state["workspace"] = workspace = Workspace("ankara-30")
    tables = {"orders": b"site,product,units\nA,RBC,4\n", "stock": b"product,units\nRBC,4\n"}
    tables["vehicles"] = b"id,capacity,return_by\nV,2,600\n"
    workspace.add_files((f"{name}.csv", data) for name, data in (SHIFT | tables).items())
    settle(visit(app, "dispatch"), "dispatch")
    assert "Each van makes only one trip" in words(app)
    settle(app.toggle(key="switch.dispatch.reload_minutes").set_value(True).run(), "dispatch")
    assert app.number_input(key="setting.dispatch.reload_minutes").value == 15
    assert list(table_with(app, "Trip")["Load"]) == [2, 2]
    settle(app.toggle(key="switch.dispatch.reload_minutes").set_value(False).run(), "dispatch")
    assert "Each van makes only one trip" in words(app)
