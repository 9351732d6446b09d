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

from tests.browser.driver import PATIENCE_MS, offline_context, running_dashboard
from tests.browser.steps import click, download, follow, pick, press, see, see_plan, type_in, upload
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
    see(page, "Loaded 8 hospitals")


def open_network(page):
    follow(page, "Where should the banks be?")


def allow_an_hour(page, panel="Improving and proving", label="Time (seconds)"):
    pick(page, panel)
    set_an_hour(page, label)


def set_an_hour(page, label="Time (seconds)"):
    type_in(page, "spinbutton", label, "3600")


def chose(page, label, option):
    """An open list closes if the panel round it is still unfolding, and then this has to be tried again."""
    with suppress(BrowserTimeout):
        click(page.get_by_test_id("stSelectbox").filter(has_text=label).get_by_role("combobox"))
        page.get_by_role("option", name=option).click(timeout=3000)
        return True
    page.keyboard.press("Escape")
    return False


def stop(page):
    press(page, "Stop")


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
            see_plan(page)
            allow_an_hour(page)
        for number, page in enumerate(pages):
            press(page, "Improve further")
            words = "Best so far" if number < WORKERS else f"Place in the queue: {number - WORKERS + 1}"
            see(page, words)
        workers = server.process.children()
        assert len(workers) == WORKERS
        assert sys.platform == "win32" or all(each.nice() >= max(1, server.process.nice()) for each in workers)

        # Every worker is taken, and the last in the queue still gets files.
        assert names_in(download(pages[-1], "JSON", tmp_path).read_text(encoding="utf-8")) == [NAMES[-1]]
        stop(pages[0])
        see(pages[WORKERS], "Best so far")
        for page in reversed(pages[1:]):
            stop(page)
        for page, name in zip(pages, NAMES, strict=True):
            see_plan(page)
            assert names_in(download(page, "JSON", tmp_path).read_text(encoding="utf-8")) == [name]
            assert set(names_in(page.content())) <= {name}


def test_a_killed_worker_gives_a_message_and_keeps_the_case(page, server, tmp_path):
    load_own_case(page, server, NAMES[0])
    open_network(page)
    see_plan(page)
    allow_an_hour(page)
    press(page, "Improve further")
    see(page, "Best so far")
    for worker in server.process.children():
        worker.kill()
    see(page, "The calculation ended unexpectedly")
    assert NAMES[0] in json.dumps(json.loads(download(page, "JSON", tmp_path).read_bytes()))
    press(page, "Improve further")
    see(page, "Best so far")
    stop(page)
    see(page, "the best plan found so far")


def test_neither_a_stop_nor_a_closed_tab_leaves_cbc_or_its_files(page, server):
    page.goto(f"{server.url}/week?sample=anatolia-7")
    see_plan(page)
    pick(page, "Improving and proving")
    eventually(lambda: chose(page, "Solver", "cbc"))
    set_an_hour(page)
    for leave in (lambda: stop(page), page.close):
        press(page, "Improve further")
        solvers = eventually(server.below_workers)
        eventually(server.leftovers)
        leave()
        assert_cleared(server, solvers)


def test_neither_a_stop_nor_a_closed_tab_leaves_a_what_ifs_workers(page, server):
    page.goto(f"{server.url}/whatif?sample=istanbul-working")
    see(page, "Test the estimates")
    allow_an_hour(page, "Time and computers", "Time for each plan")
    for leave in (lambda: stop(page), page.close):
        press(page, "Test the estimates")
        workers = eventually(server.below_workers)
        leave()
        assert_cleared(server, workers)
