import json

import pytest

from tests.browser.driver import open_as_owner, running_dashboard
from tests.browser.steps import click, download, follow, press, see, see_no, see_plan, type_in, upload
from tests.services.helsinki import ADDRESSES, osrm_url
from tests.services.stand_in import serving


@pytest.fixture
def data_page(page, tmp_path):
    osrm_url()
    with running_dashboard({"HEMOPLAN_CACHE": str(tmp_path), "HEMOPLAN_DATA": str(tmp_path)}) as url:
        open_as_owner(page, url, tmp_path)
        page.goto(f"{url}/data")
        page.get_by_text("See and edit every row").wait_for()
        yield page


def get_roads(page, url):
    type_in(page, "textbox", "OSRM server", url)
    press(page, "Get road distances")


def test_from_addresses_to_a_plan_along_the_roads(data_page, tmp_path):
    page = data_page
    upload(page, sites=ADDRESSES.encode())
    with serving() as stand_in:
        see(page, "Nominatim's usage policy")
        type_in(page, "textbox", "Nominatim server", stand_in.url)
        press(page, "Find positions", exact=True)
        see(page, "Until then, nothing is sent")
        assert not stand_in.asked
        click(page.get_by_text("I have read the policy"))
        press(page, "Find positions", exact=True)
        press(page, "These positions are right")
        see_no(page, "Check each match")

        stand_in.answer = lambda _: (200, "<html>")
        click(page.get_by_text("Use real roads"))
        get_roads(page, stand_in.url)
        see(page, "makes no sense")
    get_roads(page, osrm_url())
    see(page, "Km and minutes come from OSRM")

    follow(page, "Where should the banks be?")
    see_plan(page)
    see_no(page, "Drawing routes along the roads")
    route = json.loads(download(page, "GeoJSON", tmp_path).read_bytes())["features"][-1]
    assert len(route["geometry"]["coordinates"]) > 50
