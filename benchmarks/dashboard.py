"""How long a planner waits on the opening sample, measured in Chromium.

python -m benchmarks.dashboard [--screenshot docs/images/network.png]
"""

import argparse
import statistics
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
    print(f"{what:<42}{statistics.median(seconds):6.2f} s{worst}{f' (target {target:g} s)' if target else ''}")


def _await_map(page: Page) -> None:
    drawn = "() => document.querySelector('iframe')?.contentDocument?.querySelector('path.route')"
    page.wait_for_function(drawn, timeout=driver.PATIENCE_MS)


def _await_element(page: Page, selector: str) -> None:
    """Checks on every frame: a locator backs off to half a second between checks, which would be timed."""
    page.wait_for_function("css => document.querySelector(css)", arg=selector, timeout=driver.PATIENCE_MS)


def _time_start(page: Page, url: str, began: float, name: str, target: float) -> None:
    page.goto(url)
    _await_element(page, ".st-key-stop, .st-key-headline")
    _report(f"{name}: progress shows", [time.perf_counter() - began])
    _await_element(page, ".st-key-headline")
    _report(f"{name}: the plan shows", [time.perf_counter() - began], target)
    _await_map(page)
    _report(f"{name}: its map shows", [time.perf_counter() - began], target)


def _time_sliders(page: Page) -> None:
    repriced, searched = [], []
    # While the chart's scripts load, the browser can miss a whole search.
    _await_element(page, ".js-plotly-plot")
    for label, share in MOVES:
        page.wait_for_timeout(1500)
        old = driver.headline(page)
        point = driver.slider_point(page, label, share)
        began = time.perf_counter()
        page.mouse.click(*point)
        page.wait_for_function(HEADLINE_CHANGED, arg=old)
        repriced.append(time.perf_counter() - began)
        _await_element(page, ".st-key-stop")
        _await_element(page, ".st-key-search")
        searched.append(time.perf_counter() - began)
    _report("Slider: re-priced", repriced, 0.5)
    _report("Slider: re-optimised", searched, 3)


def _measure(browser: Browser, cache: str, *, first: bool, screenshot: str | None = None) -> None:
    with driver.offline_context(browser, []) as context:
        page = context.new_page()
        began = time.perf_counter()
        # Containers often forbid cached bytecode, which a planner has. Imports are far slower without it.
        with driver.running_dashboard({"NUMBA_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": ""}) as url:
            if first:
                _time_start(page, url, began, "First start ever", 30)
                return
            _time_start(page, url, began, "Later start", 5)
            if screenshot:
                page.wait_for_timeout(1500)
                page.screenshot(path=screenshot)
            _time_sliders(page)


def main() -> None:
    """Time a first start, a later start and five slider moves, and print each beside its target."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--screenshot", metavar="PNG", help="save a picture of the Network page")
    screenshot = parser.parse_args().screenshot
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as cache:
        chromium = driver.find_chromium(playwright)
        if chromium is None:
            raise SystemExit("This benchmark needs Chromium.")
        with playwright.chromium.launch(executable_path=chromium) as browser:
            _measure(browser, cache, first=True)
            _measure(browser, cache, first=False, screenshot=screenshot)


if __name__ == "__main__":
    main()
