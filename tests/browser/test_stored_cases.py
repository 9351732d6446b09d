"""Work that outlasts a reload and a killed server."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect

from tests.browser import driver
from tests.browser.steps import click, first_map, follow, press, see, see_no, see_plan, upload
from tests.dashboard.files import DEMAND, HOSPITALS

SWAPPED = HOSPITALS.replace(b"38.325,26.765", b"26.765,38.325")


@contextmanager
def server_to_kill(data, port):
    command = [sys.executable, "-m", "dashboard.launch", "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, cwd=driver.ROOT, env={**os.environ, "HEMOPLAN_DATA": str(data)}) as server:
        try:
            driver.await_port(server, port)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def test_an_upload_a_fix_a_lock_and_the_plan_outlast_a_reload_and_a_kill(page, tmp_path):
    def everything_is_there():
        see_plan(page)
        assert driver.headline(page) == headline
        see(page, "Urla must be a bank")
        expect(first_map(page).locator('[data-site="7"]')).to_have_class(re.compile("site-bank locked"))
        assert page.url == address

    port = driver.free_port()
    with server_to_kill(tmp_path, port) as url:
        driver.open_as_owner(page, url, tmp_path)
        page.goto(f"{url}/data")
        upload(page, hospitals=SWAPPED, demand=DEMAND)
        press(page, "Swap")
        see_no(page, "Swap")
        follow(page, "banks")
        see_plan(page)
        click(first_map(page).locator('[data-site="7"]'))
        click(page.get_by_role("dialog").get_by_role("button", name="Make it a bank"))
        see(page, "Your choice (Urla")
        expect(page.locator(".st-key-case-bar")).to_contain_text("Saved")
        headline, address = driver.headline(page), page.url
        page.reload()
        everything_is_there()
    with server_to_kill(tmp_path, port):
        page.goto(address)
        everything_is_there()
        page.goto(address.replace("/?", "/data?"))
        see(page, "Loaded 8 hospitals using 1,140 units a week")
        expect(page.get_by_text("Swap")).to_have_count(0)
