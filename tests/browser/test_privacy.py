"""Who gets what from a real server: on a planner's own computer, and behind the manual's nginx."""

import re
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.browser.driver import PATIENCE_MS, free_port, offline_context, open_as_owner, running_dashboard
from tests.browser.nginx import SITE, logged_in, running_nginx, shared_server
from tests.browser.steps import click, press, see, type_in, upload
from tests.dashboard.files import DEMAND, HOSPITALS
from tests.services.stand_in import serving


@pytest.fixture
def road_server():
    with serving(lambda _: (200, "<html>")) as server:
        yield server


def load_case(page, url):
    page.goto(f"{url}/data")
    upload(page, hospitals=HOSPITALS, demand=DEMAND)
    see(page, "Loaded 8 hospitals")


def download_address(page, label="Save case"):
    with page.expect_download(timeout=PATIENCE_MS) as started:
        click(page.get_by_test_id("stDownloadButton").filter(has_text=label))
    assert started.value.path().read_bytes().startswith(b"PK")
    return started.value.url


def is_contacted(page, road_server):
    road_server.asked.clear()
    click(page.get_by_text("Use real roads"))
    type_in(page, "textbox", "OSRM server", road_server.url)
    press(page, "Get road distances")
    see(page, re.compile("makes no sense|is not a listed OSRM address"))
    return bool(road_server.asked)


def test_the_launchers_secret_outlasts_a_restart_and_nobody_else_is_the_owner(
    browser, page, blocked, road_server, tmp_path
):
    settings, port = {"HEMOPLAN_DATA": str(tmp_path), "HEMOPLAN_CACHE": str(tmp_path)}, free_port()
    with running_dashboard(settings, port) as url:
        open_as_owner(page, url, tmp_path)
        assert "secret" not in page.url
        page.goto("about:blank")
    with running_dashboard(settings, port) as url:
        load_case(page, url)
        saved = download_address(page)
        assert page.request.get(saved).ok
        assert is_contacted(page, road_server)

        # A proxy from before there were stored cases sends neither a login nor the secret.
        older_site = re.sub(r".*(X-Remote-User|hemoplan\.secret).*\n", "", SITE)
        with running_nginx(url, tmp_path, older_site) as proxy_url, logged_in(browser, "ada", blocked) as other:
            assert other.request.get(saved).status == 404
            load_case(private_tab := other.new_page(), proxy_url)
            download_address(private_tab)
            assert not is_contacted(private_tab, road_server)


def test_behind_nginx_a_case_is_for_one_login_and_only_listed_servers_are_contacted(
    browser, blocked, road_server, tmp_path
):
    with (
        serving(road_server.answer) as listed,
        shared_server(tmp_path, {"HEMOPLAN_OSRM": listed.url, "HEMOPLAN_CACHE": str(tmp_path)}) as (url, direct_url),
        logged_in(browser, "ada", blocked) as ada,
        logged_in(browser, "bo", blocked) as bo,
        offline_context(browser, blocked, ignore_https_errors=True) as nobody,
    ):
        load_case(page := ada.new_page(), url)
        saved, as_ada = download_address(page), {"X-Remote-User": "ada", "X-Hemoplan-Owner": "login%3Aada"}
        assert ada.request.get(saved).ok
        assert bo.request.get(saved, headers=as_ada).status == 404
        assert nobody.request.get(saved, headers=as_ada).status == 401
        assert nobody.request.get(saved.replace(url, direct_url), headers=as_ada).status == 404
        assert ada.request.get(url, headers={"Host": "other.test"}).status == 421

        assert not is_contacted(page, road_server)
        type_in(page, "textbox", "OSRM server", listed.url)
        see(page, "makes no sense")
        assert listed.asked

        case = parse_qs(urlsplit(page.url).query)["case"][0]
        page.goto(f"{url}/cases")
        assert bo.request.get(download_address(page, "Export")).status == 404
        (other := bo.new_page()).goto(f"{url}/cases?case={case}")
        see(other, "You have no saved case at this address")
        see(other, "A case appears here once")
