from dataclasses import replace

import pytest

from engine.analysis.inventory import compare_designs, ignoring_stock
from engine.case.samples import sample_case
from tests.dashboard.driving import finish_background_job, settle, table_with, visit, words

pytestmark = pytest.mark.slow


@pytest.fixture
def page(app):
    settle(visit(app, "depots"), "depots")
    return app


def test_it_opens_on_its_sample_with_each_routes_ordering_rule(page):
    result = page.session_state["run.depots"].result
    assert result.case.name == "reorder-100x10"
    routes = table_with(page, "Reorder point (units)")
    assert list(routes["Lot size (units)"]) == [round(route["lot_size"]) for route in result.lists["routes"]]
    shares = table_with(page, "Share of each lot (units)")["Share of each lot (units)"]
    assert shares.sum() == pytest.approx(routes["Lot size (units)"].sum(), rel=0.02)
    assert len(page.download_button) == 6
    assert "bank" not in (words(page) + " ".join(slider.label for slider in page.slider)).lower()


def test_the_policy_is_a_choice_in_view(page):
    settle(page.radio(key="slider.depots.policy").set_value("min_stock").run(), "depots")
    # One trip a week needs a far larger van than the sample's, and the page says so.
    assert "capacity" in page.error[0].value
    result = settle(page.button(key="weekly_vans").click().run(), "depots")
    assert result.has_plan
    assert result.settings["policy"] == "min_stock"
    assert page.selectbox(key="setting.depots.policy").value == "min_stock"


def test_the_what_if_page_opens_on_the_study_last_viewed(page):
    assert visit(page, "whatif").selectbox(key="whatif.study").value == "depots"
    visit(page, "network")
    assert visit(page, "whatif").selectbox(key="whatif.study").value == "network"


def test_a_barred_depot_closes_and_is_priced(page):
    depot = page.session_state["run.depots"].result.lists["banks"][0]["site"]
    page.selectbox(key="locks.site.depots").set_value(depot).run()
    result = settle(page.button(key="locks.list.bar").click().run(), "depots")
    assert depot not in [bank["site"] for bank in result.lists["banks"]]
    assert "must not be a depot)" in words(page)


def test_the_design_with_stock_is_never_the_dearer(page, monkeypatch):
    monkeypatch.setattr("dashboard.widgets.depots.SECONDS", 0.4)
    designs = finish_background_job(page, "inventory")
    assert designs.with_stock.objective <= designs.without_stock.objective + 1e-6
    assert designs.without_stock.costs["safety_stock"] > 0
    total = table_with(page, "Designed with stock").iloc[-1]
    assert total["Designed with stock"] == round(designs.with_stock.objective)


def test_ignoring_a_minimum_stock_also_ignores_a_depots_own():
    case = sample_case("reorder-100x10").with_settings(policy="min_stock", min_stock=40, van_capacity=3000)
    # So few hospitals that the search's first attempt is a plan, however busy the machine.
    spare = [site for site in case.sites if site.role == "hospital"][5:]
    case = replace(case, sites=tuple(site for site in case.sites if site not in spare))
    case = case.with_site(next(site.id for site in case.sites if site.role == "depot"), min_stock=900)
    assert not any(site.min_stock for site in ignoring_stock(case).sites)
    designs = compare_designs(case, time_limit=0.2)
    assert designs.without_stock.costs["min_stock"] > 0
    assert designs.with_stock.objective <= designs.without_stock.objective + 1e-6
