from dataclasses import replace

import pytest

from dashboard.state.workspace import Workspace
from engine.case.tables import ScenarioChange
from tests.dashboard.driving import finish_background_job, settle, table_with, visit, words

pytestmark = pytest.mark.slow
SITES = b"id,role,latitude,longitude,demand,demand_sd\nC,centre,41,29,,\nA,,41.02,29.01,100,30\nB,,41.03,29.05,50,20\n"


@pytest.fixture
def page(app, monkeypatch):
    monkeypatch.setattr("dashboard.widgets.whatif.form.SECONDS_A_SCENARIO", 0.1)
    app.session_state["workspace"] = workspace = Workspace("istanbul-working")
    workspace.add_files([("sites.csv", SITES)])
    workspace.change_setting("allow_direct", False)
    workspace.change_setting("max_banks", 0)
    settle(visit(app, "whatif"), "network")
    return app


def test_scenarios_join_the_case_and_go_out_of_date(page):
    page.session_state["whatif.part"] = "Compare scenarios"
    page.run().button(key="whatif.add").click().run()
    page.text_input(key="whatif.scenario").set_value("*No* A")
    page.selectbox(key="whatif.network.change").set_value("bank:no").run()
    page.selectbox(key="whatif.site.Site").set_value("A").run().button(key="whatif.add").click().run()
    workspace = page.session_state["workspace"]
    saved = workspace.draft.check().case.records(ScenarioChange)
    assert [(row.scenario, row.value, row.site) for row in saved] == [("Growth", "1.2", None), ("*No* A", "no", "A")]
    assert page.session_state["run.network"].job is None, "The plan does not depend on the scenarios."

    base, growth, _ = finish_background_job(page, "whatif.network.scenarios")
    assert growth.result.objective > base.result.objective
    visit(visit(page, "data"), "whatif")
    assert list(table_with(page, "Change")["Scenario"]) == ["As it stands", "Growth", "*No* A"]
    report = page.session_state["findings.network"]["scenarios"]
    assert report.holds_for(page.session_state["run.network"].result)
    assert not page.warning

    page.button(key=f"whatif.remove.{saved[0].row}").click().run()
    assert "Out of date" in page.warning[0].value


def test_a_sweep_names_a_bad_value_and_a_failed_point(page):
    page.session_state["whatif.part"] = "Vary a setting"
    page.run().selectbox(key="whatif.network.first").set_value("van_capacity").run()
    page.text_input(key="whatif.network.values.van_capacity").set_value("1, lots").run()
    assert "lots" in page.error[0].value
    assert page.button(key="whatif.network.sweep.begin").disabled

    page.text_input(key="whatif.network.values.van_capacity").set_value("1, none").run()
    finish_background_job(page, "whatif.network.sweep")
    assert "No plan for Van capacity 1." in words(page)
    assert list(table_with(page, "Banks")["Banks"].isna()) == [True, False]


def test_the_tornado_names_the_widest_swing(page):
    found = finish_background_job(page, "whatif.network.sensitivity")
    assert f"matters most is {found.drivers[0].label.lower()}" in words(page)
    assert len(table_with(page, "Banks")) == 13
    assert min(table_with(page, "Extra cost")["Extra cost"]) >= 0


def test_the_regret_lapses_when_a_search_replaces_its_plan(page):
    finish_background_job(page, "whatif.network.sensitivity")
    run, report = page.session_state["run.network"], page.session_state["findings.network"]["sensitivity"]
    assert report.sections() and not page.warning

    lists = {**run.result.lists, "routes": run.result.lists["routes"][1:]}
    run.result = replace(run.result, proposal=replace(run.result.proposal, lists=lists))
    assert not report.sections()
    assert "Out of date" in page.run().warning[0].value
