import json

import pytest
from playwright.sync_api import expect

from tests.browser.driver import await_plan, running_dashboard
from tests.services.helsinki import ADDRESSES, osrm_url
from tests.services.stand_in import serving


@pytest.fixture
def data_page(page, tmp_path):
    osrm_url()
    with running_dashboard({"HEMOPLAN_CACHE": str(tmp_path)}) as url:
        page.goto(f"{url}/data")
        page.get_by_text("See and edit every row").wait_for()
        yield page


def get_roads(page, url):
    page.get_by_role("textbox", name="OSRM server").fill(url)
    page.get_by_role("button", name="Get road distances").click()


def test_from_addresses_to_a_plan_along_the_roads(data_page):
    page, sites = data_page, {"name": "sites.csv", "mimeType": "text/csv", "buffer": ADDRESSES.encode()}
    page.locator("input[type=file]").first.set_input_files(sites)
    with serving() as stand_in:
        expect(page.get_by_role("link", name="Nominatim's usage policy")).to_be_visible()
        page.get_by_role("textbox", name="Nominatim server").fill(stand_in.url)
        page.get_by_role("button", name="Find positions", exact=True).click()
        expect(page.get_by_text("Until then, nothing is sent")).to_be_visible()
        assert not stand_in.asked
        page.get_by_text("I have read the policy").click()
        page.get_by_role("button", name="Find positions", exact=True).click()
        page.get_by_role("button", name="These positions are right").click()
        expect(page.get_by_text("Check each match")).to_have_count(0)

        stand_in.answer = lambda _: (200, "<html>")
        page.get_by_text("Use real roads").click()
        get_roads(page, stand_in.url)
        expect(page.get_by_text("makes no sense")).to_be_visible()
    get_roads(page, osrm_url())
    expect(page.get_by_text("Km and minutes come from OSRM")).to_be_visible()

    page.get_by_test_id("stPageLink").filter(has_text="Where should the banks be?").click()
    await_plan(page)
    expect(page.get_by_text("Drawing routes along the roads")).to_have_count(0)
    with page.expect_download() as download:
        page.get_by_role("button", name="GeoJSON").first.click()
    route = json.loads(download.value.path().read_bytes())["features"][-1]
    assert len(route["geometry"]["coordinates"]) > 50
