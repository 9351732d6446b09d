import os
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import PATIENCE_MS, find_chromium, launch_chromium, offline_context, running_dashboard

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        if find_chromium(playwright) is None:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("No Chromium found. Install it, or run `python -m playwright install chromium`.")
        with launch_chromium(playwright) as browser:
            yield browser


@pytest.fixture(scope="package")
def dashboard_url(browser):
    with running_dashboard() as url:
        yield url


@pytest.fixture
def blocked():
    """The outside addresses that the page tried to reach. Any but a street tile fails the test.

    Whether tiles are among them is a race wherever the Data page is opened: it maps the sample until an upload lands.
    """
    addresses = []
    yield addresses
    assert {urlsplit(address).hostname for address in addresses} <= {"tile.openstreetmap.org"}


@pytest.fixture
def page(browser, blocked):
    with offline_context(browser, blocked) as context:
        yield context.new_page()
