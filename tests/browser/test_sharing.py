"""Several planners on one server. Long searches are ended by the tests, so nothing hangs on the clock."""

import json
import sys
import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

from tests.browser.driver import PATIENCE_MS, await_plan, offline_context, running_dashboard
from tests.browser.test_network import download, upload
from tests.dashboard.files import DEMAND, HOSPITALS

NAMES = ("Amberley", "Birchwood", "Cedarholm", "Dunmore", "Elmstead")
WORKERS = 2


@dataclass
class Server:
    url: str
    process: psutil.Process
    temporary: Path

    def below_workers(self):
        """Solvers, and the workers of a what-if."""
        found = []
        for worker in self.process.children():
            with suppress(psutil.Error):
                found += worker.children(recursive=True)
        return found

    def leftovers(self):
        """Each living worker has one folder, which is empty between jobs."""
        folders = list(self.temporary.glob("hemoplan-*"))
        spare = folders[len(self.process.children()) :]
        return [*spare, *(path for folder in folders for path in folder.glob("*"))]


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    temporary, before = tmp_path_factory.mktemp("server"), psutil.Process().children()
    folders = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(temporary))
    with running_dashboard({**folders, "HEMOPLAN_WORKERS": str(WORKERS)}) as url:
        (process,) = set(psutil.Process().children()) - set(before)
        yield Server(url, process, temporary)
        started = process.children(recursive=True)
    assert not any(map(is_alive, started))
    assert not list(temporary.glob("hemoplan-*"))


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def assert_cleared(server, processes):
    eventually(lambda: not any(map(is_alive, processes)) and not server.below_workers() and not server.leftovers())


def load_own_case(page, server, name):
    page.goto(f"{server.url}/data")
    upload(page, hospitals=HOSPITALS.replace(b"Konak", name.encode()), demand=DEMAND)
    expect(page.get_by_text("Loaded 8 hospitals")).to_be_visible(timeout=PATIENCE_MS)


def open_network(page):
    page.get_by_test_id("stPageLink").filter(has_text="Where should the banks be?").click()


def allow_an_hour(page, panel="Improving and proving", label="Time (seconds)"):
    page.get_by_text(panel, exact=True).click()
    set_an_hour(page, label)


def set_an_hour(page, label="Time (seconds)"):
    page.get_by_role("spinbutton", name=label).fill("3600")
    page.get_by_role("spinbutton", name=label).press("Enter")


def chose(page, label, option):
    """An open list closes if the panel round it is still unfolding, and then this has to be tried again."""
    with suppress(BrowserTimeout):
        page.get_by_test_id("stSelectbox").filter(has_text=label).get_by_role("combobox").click()
        page.get_by_role("option", name=option).click(timeout=3000)
        return True
    page.keyboard.press("Escape")
    return False


def stop(page):
    page.get_by_role("button", name="Stop", exact=True).locator("visible=true").first.click()


def names_in(text):
    return [name for name in NAMES if name in text]


def test_it_listens_on_loopback_alone(server):
    listening = [each for each in server.process.net_connections() if each.status == psutil.CONN_LISTEN]
    assert {each.laddr.ip for each in listening} == {"127.0.0.1"}


def test_five_planners_queue_and_see_only_their_own_case(browser, server, tmp_path):
    with ExitStack() as stack:
        pages = [stack.enter_context(offline_context(browser, [])).new_page() for _ in NAMES]
        for page, name in zip(pages, NAMES, strict=True):
            load_own_case(page, server, name)
        for page in pages:
            open_network(page)
        for page in pages:
            await_plan(page)
            allow_an_hour(page)
        for number, page in enumerate(pages):
            page.get_by_role("button", name="Improve further").click()
            words = "Best so far" if number < WORKERS else f"Place in the queue: {number - WORKERS + 1}"
            expect(page.get_by_text(words)).to_be_visible(timeout=PATIENCE_MS)
        workers = server.process.children()
        assert len(workers) == WORKERS
        assert sys.platform == "win32" or all(each.nice() >= max(1, server.process.nice()) for each in workers)

        # Every worker is taken, and the last in the queue still gets files.
        assert names_in(download(pages[-1], "JSON", tmp_path).read_text(encoding="utf-8")) == [NAMES[-1]]
        stop(pages[0])
        expect(pages[WORKERS].get_by_text("Best so far")).to_be_visible()
        for page in reversed(pages[1:]):
            stop(page)
        for page, name in zip(pages, NAMES, strict=True):
            await_plan(page)
            assert names_in(download(page, "JSON", tmp_path).read_text(encoding="utf-8")) == [name]
            assert set(names_in(page.content())) <= {name}


def test_a_killed_worker_gives_a_message_and_keeps_the_case(page, server, tmp_path):
    load_own_case(page, server, NAMES[0])
    open_network(page)
    await_plan(page)
    allow_an_hour(page)
    page.get_by_role("button", name="Improve further").click()
    expect(page.get_by_text("Best so far")).to_be_visible()
    for worker in server.process.children():
        worker.kill()
    expect(page.get_by_text("The calculation ended unexpectedly")).to_be_visible()
    assert NAMES[0] in json.dumps(json.loads(download(page, "JSON", tmp_path).read_bytes()))
    page.get_by_role("button", name="Improve further").click()
    expect(page.get_by_text("Best so far")).to_be_visible(timeout=PATIENCE_MS)
    stop(page)
    expect(page.get_by_text("the best plan found so far")).to_be_visible()


def test_neither_a_stop_nor_a_closed_tab_leaves_cbc_or_its_files(page, server):
    page.goto(f"{server.url}/week")
    page.locator(".st-key-search").get_by_role("button").locator("visible=true").wait_for(timeout=PATIENCE_MS)
    page.get_by_text("Improving and proving", exact=True).click()
    eventually(lambda: chose(page, "Solver", "cbc"))
    set_an_hour(page)
    for leave in (lambda: stop(page), page.close):
        page.locator(".st-key-search").get_by_role("button").locator("visible=true").click(timeout=PATIENCE_MS)
        solvers = eventually(server.below_workers)
        eventually(server.leftovers)
        leave()
        assert_cleared(server, solvers)


def test_neither_a_stop_nor_a_closed_tab_leaves_a_what_ifs_workers(page, server):
    page.goto(f"{server.url}/whatif")
    begin = page.get_by_role("button", name="Test the estimates")
    begin.wait_for(timeout=PATIENCE_MS)
    allow_an_hour(page, "Time and computers", "Time for each plan")
    for leave in (lambda: stop(page), page.close):
        begin.click()
        workers = eventually(server.below_workers)
        leave()
        assert_cleared(server, workers)
