import time

import pytest

from dashboard.state.workers import shared_pool
from engine.jobs.job import Call
from tests.dashboard import driving
from tests.dashboard.driving import words

HOLDING = "slider.network.holding_cost"


def run_of(page):
    return page.session_state["run.network"]


def settle(page):
    return driving.settle(page, "network")


def stop_once_begun(page):
    job = run_of(page).job
    while not (job.progress or job.ended):
        time.sleep(0.02)
    page.button(key="stop").click().run()
    return job


@pytest.fixture
def page(app):
    settle(app.run())
    return app


def test_it_opens_with_a_plan_for_the_sample(page):
    result = run_of(page).result
    assert result.objective < result.today.objective
    assert "today" in words(page)
    assert "Before you rely on this plan" in words(page)
    assert len(page.download_button) == 6
    assert page.get("plotly_chart")
    assert any(len(table.value) == len(result.lists["routes"]) for table in page.dataframe)


def test_a_slider_reprices_at_once_and_then_searches_from_that_plan(page, monkeypatch):
    # A short search could end before the page is drawn, and replace the re-priced plan.
    monkeypatch.setattr("dashboard.state.run.AFTER_CHANGE_SECONDS", 3600)
    first = run_of(page).result
    page.slider(key=HOLDING).set_value(6.0).run()
    repriced = run_of(page).result
    assert repriced.costs["safety_stock"] == pytest.approx(2 * first.costs["safety_stock"])
    stop_once_begun(page)
    assert settle(page).objective <= repriced.objective + 1e-6
    assert "The cost rose" in words(page)
    assert page.number_input(key="setting.network.holding_cost").value == 6


def test_changing_page_keeps_the_result_and_the_settings(page):
    result = settle(page.slider(key=HOLDING).set_value(5.0).run())
    page.switch_page("../pages/data.py").run()
    page.switch_page("../pages/network.py").run()
    assert (run_of(page).result, run_of(page).job) == (result, None)
    assert page.slider(key=HOLDING).value == 5


def test_an_impossible_limit_is_explained_and_the_old_plan_is_marked(page):
    result = run_of(page).result
    assert settle(page.number_input(key="setting.network.capacity").set_value(1.0).run()) is result
    assert "capacity" in page.error[0].value
    assert "Out of date" in page.warning[0].value
    settle(page.number_input(key="setting.network.capacity").set_value(None).run())
    assert not page.error
    assert not page.warning


def test_a_profile_leaves_the_cases_own_values_until_asked(page):
    page.selectbox(key="profile").set_value("region").run()
    assert page.slider(key="slider.network.max_truck_minutes").value == 480
    settings = settle(page.button(key="profile.take").click().run()).settings
    assert [settings[name] for name in ("max_truck_minutes", "road_speed_kmh", "centre_transfers")] == [600, 80, True]
    assert settle(page.number_input(key="setting.network.freight_cost").set_value(None).run()).settings == {
        **settings,
        "freight_cost": None,
    }


def test_a_value_out_of_range_is_refused(page):
    page.number_input(key="setting.network.service_level").set_value(97.0).run()
    assert page.sidebar.error
    assert page.number_input(key="setting.network.service_level").value == 0.97
    assert run_of(page).job is None


def test_stop_keeps_the_best_plan(page):
    first = run_of(page).result
    page.number_input(key="options.network.time_limit").set_value(60.0).run()
    page.button(key="search").click().run()
    job = stop_once_begun(page)
    assert settle(page).objective <= first.objective + 1e-6
    assert job.state == "done"
    assert "Stopped" in words(page)


@pytest.mark.slow
def test_a_dead_worker_gives_a_message_and_keeps_the_plan(page):
    run = run_of(page)
    result = run.result
    run.job = shared_pool().submit(Call("tests.jobs.work:crash"))
    assert settle(page) is result
    assert "ended unexpectedly" in page.error[0].value
