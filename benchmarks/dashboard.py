"""How long a planner waits on the opening sample, measured in Chromium.

python -m benchmarks.dashboard [--screenshot docs/images/network.png]
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time

from playwright.sync_api import Browser, Page, sync_playwright

from tests.browser import driver

MOVES = [
    ("Holding cost", 0.6),
    ("Fixed cost", 0.1),
    ("Van cost per km", 0.1),
    ("Truck cost per km", 0.6),
    ("Holding cost", 0.1),
]
HEADLINE_CHANGED = "old => (document.querySelector('.st-key-headline')?.innerText ?? old) !== old"


def _report(what: str, seconds: list[float], target: float | None = None) -> None:
    worst = f", worst {max(seconds):.2f} s" if len(seconds) > 1 else ""
    print(
        f"{what:<42}{statistics.median(seconds):6.2f} s{worst}{f' (target {target:g} s)' if target else ''}", flush=True
    )


def _await_map(page: Page) -> None:
    drawn = "() => document.querySelector('iframe')?.contentDocument?.querySelector('path.route')"
    page.wait_for_function(drawn, timeout=driver.PATIENCE_MS)


def _await_element(page: Page, selector: str) -> None:
    """Checks on every frame: a locator backs off to half a second between checks, which would be timed."""
    page.wait_for_function("css => document.querySelector(css)", arg=selector, timeout=driver.PATIENCE_MS)


def _time_start(page: Page, url: str, launched: float, name: str) -> None:
    """Time the page from its opening. The first plan is the sample's stored one, unless the search is sooner."""
    began = time.perf_counter()
    _report(f"{name}: the server answers", [began - launched])
    page.goto(url)
    _await_element(page, ".st-key-headline")
    _report(f"{name}: a plan shows", [time.perf_counter() - began], 5)
    _await_map(page)
    _report(f"{name}: its map shows", [time.perf_counter() - began])
    _await_element(page, ".st-key-search")
    _report(f"{name}: the search has ended", [time.perf_counter() - began])


def _time_sliders(page: Page) -> None:
    repriced, searched = [], []
    # While the chart's scripts load, the browser can miss a whole search.
    _await_element(page, ".js-plotly-plot")
    for label, share in MOVES:
        # By then the background search is under way, and has to give way.
        page.wait_for_timeout(3000)
        old = driver.headline(page)
        point = driver.slider_point(page, label, share)
        began = time.perf_counter()
        page.mouse.click(*point)
        page.wait_for_function(HEADLINE_CHANGED, arg=old)
        repriced.append(time.perf_counter() - began)
        _await_element(page, ".st-key-stop")
        _await_element(page, ".st-key-search")
        searched.append(time.perf_counter() - began)
    _report("Slider: re-priced", repriced, 0.3)
    _report("Slider: re-optimised", searched, 1.5)


def _save_picture(page: Page, url: str, path: str) -> None:
    """Save the README's picture, which shows a larger sample than the opening one."""
    page.goto(f"{url}/?sample=istanbul-working")
    driver.await_plan(page)
    _await_map(page)
    page.wait_for_timeout(5000)
    page.screenshot(path=path)


def _measure(browser: Browser, *, set_up: bool, screenshot: str | None = None) -> None:
    """Start with nothing compiled: as `run.py` does if `set_up` is true, and otherwise as an installed wheel does."""
    with driver.offline_context(browser, []) as context, tempfile.TemporaryDirectory() as cache:
        page = context.new_page()
        # Containers often forbid cached bytecode, which a planner has. Imports are far slower without it.
        environment = {"NUMBA_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": ""}
        if set_up:
            began, command = time.perf_counter(), [sys.executable, "-m", "dashboard.precompile"]
            subprocess.run(command, cwd=driver.ROOT, env=os.environ | environment, check=True)
            _report("Set-up: compiling", [time.perf_counter() - began])
        launched = time.perf_counter()
        with driver.running_dashboard(environment) as url:
            _time_start(page, url, launched, "After set-up" if set_up else "Wheel, cold cache")
            if set_up:
                _time_sliders(page)
            if screenshot:
                _save_picture(page, url, screenshot)


def main() -> None:
    """Time a first start with and without set-up, and five slider moves, and print each beside its target."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--screenshot", metavar="PNG", help="save a picture of the Network page")
    screenshot = parser.parse_args().screenshot
    with sync_playwright() as playwright:
        if driver.find_chromium(playwright) is None:
            raise SystemExit("This benchmark needs Chromium.")
        with driver.launch_chromium(playwright) as browser:
            _measure(browser, set_up=False)
            _measure(browser, set_up=True, screenshot=screenshot)


if __name__ == "__main__":
    main()
