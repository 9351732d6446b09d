"""A real dashboard and a real Chromium, for the browser tests and the benchmark."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from playwright.sync_api import Browser, BrowserContext, Error, Page, Playwright, Route, ViewportSize

ROOT = Path(__file__).parents[2]
LAPTOP = ViewportSize(width=1440, height=900)
# Long enough for a first compile on a busy machine.
PATIENCE_MS = 300_000


def find_chromium(playwright: Playwright) -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path)
    return next(filter(None, map(shutil.which, names)), None)


def launch_chromium(playwright: Playwright) -> Browser:
    """With no graphics card, Chromium would emulate one, which is slower than drawing without."""
    flags = ["--disable-gpu", "--disable-software-rasterizer"]
    return playwright.chromium.launch(executable_path=find_chromium(playwright), args=flags)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running_dashboard(
    environment: Mapping[str, str] | None = None, port: int | None = None, prelude: str = ""
) -> Iterator[str]:
    """Start the dashboard as a planner would, and give its address. Its data folder is new, unless one is named.

    `prelude` is Python code to run in the server first.
    """
    port = port or free_port()
    start = ["-c", f"{prelude}\nfrom dashboard.launch import main; main()"] if prelude else ["-m", "dashboard.launch"]
    command = [sys.executable, *start, "--port", str(port), "--no-browser"]
    with tempfile.TemporaryDirectory() as data:
        server = subprocess.Popen(command, cwd=ROOT, env={**os.environ, "HEMOPLAN_DATA": data, **(environment or {})})
        try:
            await_port(server, port)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()
            try:
                server.wait(20)
            finally:
                server.kill()


def open_as_owner(page: Page, url: str, data: Path) -> None:
    """Open the file that the launcher hands to the browser, which then holds the secret of this data folder."""
    page.goto((data / f"open-{urlsplit(url).port}.html").as_uri(), wait_until="commit")
    page.wait_for_url(f"{url}/**", timeout=PATIENCE_MS)


def await_port(server: subprocess.Popen[bytes], port: int) -> None:
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while server.poll() is None and time.monotonic() < deadline:
        with socket.socket() as client:
            if client.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.05)
    raise RuntimeError(f"Nothing started on port {port}.")


def offline_context(browser: Browser, blocked: list[str], **options: Any) -> BrowserContext:
    """A browser profile that reaches only this computer. What it was refused is added to `blocked`."""

    def refuse(route: Route) -> None:
        blocked.append(route.request.url)
        route.abort()

    context = browser.new_context(viewport=LAPTOP, **options)
    context.route(is_outside, refuse)
    return context


def offline_page_with_cache(browser: Browser, blocked: list[str]) -> Page:
    """A page that reaches only this computer, yet keeps the browser's cache, which Playwright's routes switch off."""
    page = browser.new_page(viewport=LAPTOP)
    session = page.context.new_cdp_session(page)

    def decide(paused: dict[str, Any]) -> None:
        request = {"requestId": paused["requestId"]}
        # A reload may have dropped the request meanwhile.
        with suppress(Error):
            if is_outside(url := paused["request"]["url"]):
                blocked.append(url)
                session.send("Fetch.failRequest", {**request, "errorReason": "Aborted"})
            else:
                session.send("Fetch.continueRequest", request)

    session.on("Fetch.requestPaused", decide)
    session.send("Fetch.enable")
    return page


def is_outside(url: str) -> bool:
    parts = urlsplit(url)
    return parts.scheme not in ("file", "data", "blob") and parts.hostname != "127.0.0.1"


def await_plan(page: Page) -> None:
    """Wait until the page shows a plan that is up to date, with no search under way."""
    for part in ("search", "headline"):
        page.locator(f".st-key-{part}:visible").first.wait_for(timeout=PATIENCE_MS)


def headline(page: Page) -> str:
    return page.locator(".st-key-headline").inner_text()


def slider_point(page: Page, label: str, share: float) -> tuple[float, float]:
    """The point on a slider's track at a share of its length."""
    slider = page.get_by_test_id("stSlider").filter(has_text=label)
    slider.scroll_into_view_if_needed()
    track, thumb = slider.bounding_box(), slider.get_by_role("slider").bounding_box()
    assert track and thumb
    return track["x"] + share * track["width"], thumb["y"] + thumb["height"] / 2
