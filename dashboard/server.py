"""Starting Streamlit with settings that suit a hospital's computer."""

import atexit
import importlib
import io
import ipaddress
import json
import os
import signal
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path
from typing import Any

from dashboard.access import OWNER_FIELD, OWNER_HEADER
from dashboard.access.identity import LINK_PARAMETER, AccessRules, server_rules
from dashboard.access.secret import write_opening_page
from dashboard.state import preload
from engine.reports.content.basemap import basemap_around

APP = Path(__file__).parent / "entry" / "app.py"
SERVED_APP = APP.with_name("served.py")
USUAL_PORTS = range(8501, 8601)
TESTED_STREAMLIT = "1.68.0"
ALL_INTERFACES = {"0.0.0.0": "127.0.0.1", "::": "::1"}
NO_LOGIN = "Hemoplan has no login or encryption: anyone who can reach this address can use it. See docs/server.md."

# Passed as flags, since a config file is found only from the folder that holds it.
OPTIONS = {
    "browser.gatherUsageStats": "false",
    "client.showErrorDetails": "none",
    "client.showErrorLinks": "false",
    "client.toolbarMode": "viewer",
    "global.developmentMode": "false",
    # Sliders have both a default and a state, on purpose.
    "global.disableWidgetStateDuplicationWarning": "true",
    # The welcome message asks an outside service for this computer's address.
    "logger.hideWelcomeMessage": "true",
    # At "info", each poll that crosses a redraw puts a line on the planner's terminal.
    "logger.level": "warning",
    "runner.magicEnabled": "false",
    # A full collection after each rerun, and each poll of progress, would take a core from the search.
    "runner.postScriptGC": "false",
    "server.fileWatcherType": "none",
    # Otherwise Streamlit asks for an email address and advertises its tools.
    "server.headless": "true",
    "server.maxUploadSize": "50",
    "server.trustedUserHeaders": json.dumps({OWNER_HEADER: OWNER_FIELD}),
    "theme.light.primaryColor": "#B3202C",
    "theme.dark.primaryColor": "#E5626C",
    "theme.metricValueFontSize": "1.6rem",
}


def serve(host: str, port: int | None, open_browser: bool) -> None:
    """Run the dashboard on `port`, or on the first free usual port, until it is interrupted."""
    port, rules = _free_port(host, port), server_rules()
    ignore_closed_pipe()
    # Before Streamlit is imported, so that the worker compiles and solves while the server starts.
    preload.begin()
    from streamlit.web import cli

    _patch_streamlit()
    if not _is_loopback(host):
        print(NO_LOGIN, file=sys.stderr)
    reached_at = ALL_INTERFACES.get(host, host)
    greeting, opening = _prepare_opening(reached_at, port, rules)
    arguments = (reached_at, port, greeting, opening if open_browser else None)
    threading.Thread(target=_announce, args=arguments, daemon=True).start()
    # The web server stops on these signals and then raises them again, which would skip the cleaning up at exit.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: sys.exit(0))
    options = {**OPTIONS, "server.address": host, "server.port": port}
    cli.main(["run", str(SERVED_APP), *(f"--{name}={value}" for name, value in options.items())])


def _patch_streamlit() -> None:
    """Apply the patches to Streamlit, or exit with a message if this release of it does not take them."""
    import streamlit

    try:
        from dashboard import streamlit_patches

        streamlit_patches.keep_downloads()
        streamlit_patches.keep_downloads_private()
        streamlit_patches.keep_address_private()
        streamlit_patches.keep_polls_harmless()
    # A private part may change in any way, and so fail with any error.
    except Exception as fault:
        fix = f'Install the release that it was tested with: pip install "streamlit=={TESTED_STREAMLIT}"'
        print(f"Hemoplan cannot run on Streamlit {streamlit.__version__}: {fault}.\n{fix}", file=sys.stderr)
        raise SystemExit(2) from None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _free_port(host: str, wanted: int | None) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in [wanted] if wanted else USUAL_PORTS:
        try:
            socket.create_server((host, port), family=family).close()
        except (OSError, OverflowError) as error:
            cause = f"Cannot listen on {host}, port {port}: {error}"
        else:
            return port
    print(f"{cause}\nChoose another with --port or --host.", file=sys.stderr)
    raise SystemExit(2)


def _prepare_opening(host: str, port: int, rules: AccessRules) -> tuple[str, str]:
    """Write the page that lets the owner's browser in. Return what to print, and the address to give a browser."""
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    lines = [f"Hemoplan is at {url}  (Ctrl+C stops it)"]
    if rules.login_header:
        return f"{lines[0]}\nEach login that the proxy gives in {rules.login_header} has its own stored cases.", url
    base_path = os.environ.get("STREAMLIT_SERVER_BASE_URL_PATH", "").strip("/")
    link = f"{url}/{base_path}{'/' if base_path else ''}?{LINK_PARAMETER}={rules.link_secret}"
    page = write_opening_page(link, port)
    ways_in = [page.as_uri()] if page else []
    if page:
        atexit.register(page.unlink, missing_ok=True)
    # Output that is not a terminal often goes to a log that other people read.
    if sys.stdout and sys.stdout.isatty():
        ways_in.append(link)
    if ways_in:
        lines += ["To use your stored cases in a browser, open this link there once:", "    " + "\n or ".join(ways_in)]
    return "\n".join(lines), page.as_uri() if page else url


def _announce(host: str, port: int, greeting: str, opening: str | None) -> None:
    while not _answers(host, port):
        time.sleep(0.05)
    print(greeting, flush=True)
    if opening:
        webbrowser.open(opening)
    _prepare_drawing()


def _prepare_drawing() -> None:
    """Import what draws maps and charts during the second that the browser takes to load the page."""
    for module in ("pandas", "engine.reports.screen.maps", "folium.plugins", "engine.reports.screen.charts"):
        importlib.import_module(module)
    # Any area will do: the first one unpacks the whole world's coasts and towns.
    basemap_around((0, 0, 1, 1))


def _answers(host: str, port: int) -> bool:
    try:
        socket.create_connection((host, port), timeout=1).close()
    except OSError:
        return False
    return True


class _PipeSafeOutput(io.FileIO):
    """An output file that drops what it cannot write."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)


def ignore_closed_pipe() -> None:
    """Let the server stop even if its output is a closed pipe, as after Ctrl+C on `hemoplan | tee log`.

    Streamlit prints a line before it stops. If that raised an error, the server would run on.
    """
    output = sys.stdout
    if output is sys.__stdout__ and output is not None and not output.isatty():
        raw = _PipeSafeOutput(output.fileno(), "w", closefd=False)
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(raw), output.encoding, "replace", line_buffering=True)
