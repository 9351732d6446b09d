"""Locks, proofs and the comparison of methods, on a study's page."""

import pytest

from engine.case.draft import Draft
from engine.case.saving import case_workbook
from tests.dashboard.driving import words
from tests.dashboard.test_network_page import run_of, settle
from tests.network.line import line

pytestmark = pytest.mark.slow


@pytest.fixture
def page(app):
    app.run().session_state["workspace"].apply(Draft.from_files([("saved.xlsx", case_workbook(line()))]))
    settle(app.run())
    return app


def decide(page, site, button):
    page.selectbox(key="locks.site.network").set_value(site).run()
    return settle(page.button(key=f"locks.list.{button}").click().run())


def test_a_lock_is_priced_saved_listed_with_the_data_and_undone(page):
    free = run_of(page).result.objective
    assert decide(page, "D", "bank").objective - free == pytest.approx(run_of(page).lock_cost.amount)
    assert "(D must be a bank) costs about" in words(page)
    saved = case_workbook(page.session_state["workspace"].case)
    assert Draft.from_files([("case.xlsx", saved)]).check().case.site("D").bank is True
    page.switch_page("../pages/data.py").run()
    page.button(key="locks.undo.D").click().run()
    assert settle(page.switch_page("../pages/network.py").run()).objective == pytest.approx(free)


def test_locks_that_clash_are_explained_and_can_be_undone(page):
    page.selectbox(key="locks.site.network").set_value("B").run()
    page.selectbox(key="locks.list.from.B").set_value("D").run()
    hospitals = decide(page, "B", "pin").lists["hospitals"]
    assert next(row["bank"] for row in hospitals if row["site"] == "B") == "D"
    decide(page, "D", "bar")
    assert "barred" in page.error[0].value
    settle(page.button(key="locks.clear").click().run())
    assert not page.error


def test_a_pin_to_a_centre_is_obeyed_kept_beside_other_locks_and_undone(app):
    sites = b"id,role,x,y,demand\nWest,centre,0,0,\nEast,centre,30,0,\nA,hospital,5,0,50\nB,hospital,25,0,50\n"
    workspace = app.run().session_state["workspace"]
    workspace.add_files([("sites.csv", sites)])
    settle(app.run())
    app.selectbox(key="locks.site.network").set_value("A").run()
    app.selectbox(key="locks.list.centre.A").set_value("East").run()
    decide(app, "A", "supply")
    banks = decide(app, "A", "bank").lists["banks"]
    assert next(row["centre"] for row in banks if row["site"] == "A") == "East"
    assert "supplied by East" in words(app)
    app.button(key="locks.undo.A").click().run()
    assert (workspace.case.site("A").bank, workspace.case.site("A").supplied_by) == (None, None)


def test_a_proof_outlasts_a_search_but_not_a_change_of_inputs(page):
    assert settle(page.button(key="prove").click().run()).status == "optimal"
    page.number_input(key="options.network.time_limit").set_value(1.0).run()
    assert settle(page.button(key="search").click().run()).status == "optimal"
    assert "proven to be the cheapest" in words(page)
    assert settle(page.slider(key="slider.network.holding_cost").set_value(1.0).run()).bound is None


def test_the_best_plan_of_a_comparison_can_be_adopted(page):
    page.multiselect(key="compare.network.methods").set_value(["search", "exact"])
    page.number_input(key="compare.network.runs").set_value(1)
    page.number_input(key="compare.network.seconds").set_value(5)
    page.button(key="compare.network.begin").click().run()
    assert page.session_state["compare.network"].job.wait(180)
    table = next(table.value for table in page.run().dataframe if "Method" in table.value)
    assert list(table["Method"]) == ["search", "exact"]
    page.button(key="compare.network.adopt").click().run()
    best, shown = page.session_state["compare.network"].value.best, run_of(page).result
    assert (shown.status, shown.objective) == (best.status, best.objective)
    assert shown.bound == best.bound > 0
    settle(page.slider(key="slider.network.holding_cost").set_value(1.0).run())
    assert "This comparison was made before" in page.warning[0].value
