"""The saved page, opened with no network."""

import pytest
from playwright.sync_api import expect

from engine.reports.files.export import render
from tests.browser.driver import offline_context
from tests.reports.example import AWKWARD, awkward_case, istanbul_case, line_case, result_of
from tests.reports.test_week_view import tour


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a case's page. Any outside request, script error or alert fails the test."""
    trouble = []
    with offline_context(browser, trouble) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))

        def open_case(case, result=None):
            path = tmp_path / "plan.html"
            path.write_bytes(render(result or result_of(case), ".html"))
            page.goto(path.as_uri())
            return page

        yield open_case
    assert trouble == []


def test_the_map_has_a_coast_towns_and_layers_that_switch(opened):
    page = opened(istanbul_case())
    expect(page.locator("path.land")).to_be_visible()
    expect(page.locator(".town", has_text="Üsküdar")).to_have_count(1)
    expect(page.locator(".site")).to_have_count(5)
    expect(page.locator(".leaflet-control-scale")).to_contain_text("km")
    page.get_by_label("Weekly truck routes").uncheck()
    expect(page.locator("path.route-weekly")).to_have_count(0)
    expect(page.locator("path.route-daily")).to_have_count(1)


def test_a_flat_case_has_a_grid_and_a_true_scale(opened):
    page = opened(line_case())
    expect(page.locator("path.grid").first).to_be_attached()
    expect(page.locator("path.land")).to_have_count(0)
    centre, spare = (page.locator(f".site-{role}").bounding_box() for role in ("centre", "closed"))
    pixels_per_km = (spare["x"] + spare["width"] / 2 - centre["x"] - centre["width"] / 2) / 20
    scale = page.locator(".leaflet-control-scale-line")
    km = int(scale.inner_text().removesuffix(" km"))
    assert scale.bounding_box()["width"] == pytest.approx(km * pixels_per_km, abs=2)


def test_names_stay_text_on_the_map(opened):
    page = opened(awkward_case())
    for marker, text in zip(page.locator(".site").all(), AWKWARD, strict=True):
        assert marker.get_attribute("data-site") == text
        marker.hover()
        expect(page.locator(".leaflet-tooltip strong").last).to_have_text(text)
    expect(page.locator(".legend")).to_contain_text(AWKWARD[1])
    expect(page.locator("img")).to_have_count(0)


def test_a_week_shows_one_day_at_a_time(opened):
    result = tour()
    page = opened(result.case, result)
    expect(page.locator("path.route")).to_have_count(1)
    expect(page.locator("[data-site=A] .stop-number")).to_have_text("2")
    page.get_by_label("Day after").click()
    expect(page.locator("path.route, .stop-number")).to_have_count(0)
    expect(page.locator(".site-idle")).to_have_count(2)
    page.get_by_label("Day", exact=True).select_option(label="Thu 13 Mar")
    expect(page.locator(".site-host")).to_have_count(2)
    expect(page.get_by_label("Day before")).to_be_disabled()
