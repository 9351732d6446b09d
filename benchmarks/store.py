"""How long a planner waits with 200 stored cases, one of them of 1,000 hospitals, measured in Chromium.

python -m benchmarks.store
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from dashboard.access import LOCAL_OWNER
from dashboard.state.run import Options, SavedRun, StudyRun
from dashboard.state.saving import Saver
from dashboard.state.workers import shared_pool
from dashboard.state.workspace import Workspace
from dashboard.store.cases import Cases
from dashboard.store.database import Database
from engine.studies.solving import solve
from tests.browser import driver

CASES, LARGEST, REPEATS = 200, 1000, 5


def _workspace(hospitals: int) -> Workspace:
    """Return a solved case of hospitals scattered over about 50 km."""
    rows = np.random.default_rng(hospitals).uniform((38.2, 27.1, 5), (38.7, 27.7, 100), (hospitals, 3))
    lines = (f"{id},hospital,{north:.5f},{east:.5f},{demand:.0f}" for id, (north, east, demand) in enumerate(rows))
    text = "\n".join(("id,role,latitude,longitude,demand", "C,centre,38.45,27.4,", *lines))
    workspace = Workspace()
    workspace.add_files([(f"hospitals-{hospitals}.csv", text.encode())])
    workspace.end_edit()
    run = workspace.runs["network"] = StudyRun("network", lambda call: shared_pool().submit(call))
    run.restore(SavedRun(solve("network", workspace.case, time_limit=3), Options(), is_final=True))
    return workspace


def _stored(cases: Cases, workspace: Workspace) -> Saver:
    saver = Saver(cases)
    saver.save(workspace)
    saver.wait()
    return saver


def _time(what: str, action: Callable[[], object]) -> None:
    seconds = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        action()
        seconds.append(time.perf_counter() - began)
    print(f"{what:<48}{1000 * statistics.median(seconds):8.1f} ms, worst {1000 * max(seconds):.1f} ms", flush=True)


def _time_store(cases: Cases, workspace: Workspace, saver: Saver) -> None:
    def move_slider() -> None:
        workspace.change_setting("holding_cost", workspace.case.settings_for("network").holding_cost + 0.1)
        workspace.end_edit()
        saver.save(workspace)

    def move_and_wait() -> None:
        move_slider()
        saver.wait()

    _time("Read the list", cases.listed)
    _time("Read and check the largest case", lambda: Saver(cases, saver.id).load(None))
    _time("Slider: what saving adds to the page's thread", move_slider)
    _time("Slider: until it is on disk", move_and_wait)


def _time_page(page: Page, what: str, address: str, selector: str) -> None:
    def visit() -> None:
        page.goto(address)
        page.wait_for_function("css => document.querySelector(css)", arg=selector, timeout=driver.PATIENCE_MS)

    # The first visit waits for the server's imports, and for its worker to start.
    visit()
    page.wait_for_timeout(5000)
    _time(what, visit)


def main() -> None:
    """Fill a temporary store, and time the list, a reload and a slider."""
    with tempfile.TemporaryDirectory() as data, sync_playwright() as playwright:
        cases = Cases(Database(Path(data) / "cases"), LOCAL_OWNER)
        usual, largest = _workspace(100), _workspace(LARGEST)
        for _ in range(CASES - 2):
            _stored(cases, usual)
        id = _stored(cases, largest).id
        _time_store(cases, largest, _stored(cases, largest))
        print(f"{CASES} cases take {sum(path.stat().st_size for path in cases.database.folder.iterdir()) / 1e6:.0f} MB")
        if driver.find_chromium(playwright) is None:
            raise SystemExit("The rest of this benchmark needs Chromium.")
        with (
            driver.launch_chromium(playwright) as browser,
            driver.running_dashboard({"HEMOPLAN_DATA": data, "PYTHONDONTWRITEBYTECODE": ""}) as url,
        ):
            plan = f"{url}/?case={id}", ".st-key-headline"
            with driver.offline_page_with_cache(browser, []) as page:
                driver.open_as_owner(page, url, Path(data))
                _time_page(page, "Chromium: the list (target 2 s)", f"{url}/cases", f".st-key-case-{id}")
                _time_page(page, "Chromium: reload to the plan (target 2 s)", *plan)
            with driver.offline_context(browser, []).new_page() as page:
                driver.open_as_owner(page, url, Path(data))
                _time_page(page, "Chromium: the same with its cache switched off", *plan)


if __name__ == "__main__":
    main()
