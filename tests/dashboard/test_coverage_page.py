import pytest

from tests.dashboard.driving import finish_background_job, settle, table_with, visit, words

pytestmark = pytest.mark.slow
REACH, NO_LIMIT = "slider.coverage.max_reach_km", "unlimited.coverage.max_reach_km"


@pytest.fixture
def page(app, monkeypatch):
    for name in ("FIRST_SECONDS", "AFTER_CHANGE_SECONDS"):
        monkeypatch.setattr(f"dashboard.state.run.{name}", 1.5)
    settle(visit(app, "coverage"), "coverage")
    return app


def farthest(result):
    return max(hospital["emergency_km"] for hospital in result.lists["hospitals"])


def test_it_opens_on_its_sample_with_today_and_the_compartments(page):
    assert page.session_state["run.coverage"].result.case.name == "cukurova-77"
    assert "than today" in words(page)
    assert 0 < table_with(page, "Load (units a delivery)").filter(like="% full").max().max() <= 100
    assert len(page.download_button) == 6


def test_the_reach_moves_and_switches_off(page):
    assert farthest(settle(page.slider(key=REACH).set_value(50.0).run(), "coverage")) <= 50
    assert "distribution centre" in words(page).partition("Opened")[2][:30]
    assert settle(page.toggle(key=NO_LIMIT).set_value(True).run(), "coverage").settings["max_reach_km"] is None
    assert page.slider(key=REACH).disabled
    assert page.toggle(key=NO_LIMIT).set_value(False).run().slider(key=REACH).value == 75


def test_the_curve_outlasts_a_change_of_reach_but_not_of_cost(page, monkeypatch):
    monkeypatch.setattr("dashboard.widgets.coverage.SECONDS_A_POINT", 0.6)
    finish_background_job(page, "reach")
    centres = table_with(page, "Reach (km)")["New distribution centres"].dropna()
    assert centres.iloc[0] > centres.iloc[-1]
    settle(page.slider(key=REACH).set_value(100.0).run(), "coverage")
    assert not page.warning
    page.slider(key=REACH).set_value(30.0).run()
    assert not any("This curve" in warning.value for warning in page.warning), "Nor while the plan catches up."
    settle(page.slider(key=REACH).set_value(100.0).run(), "coverage")
    settle(page.slider(key="slider.coverage.setup_cost").set_value(50_000.0).run(), "coverage")
    assert "This curve" in page.warning[0].value
