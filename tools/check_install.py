"""Install Hemoplan as a user would, away from the checkout, and run every study and the dashboard.

python -m tools.check_install                from a wheel built from this folder
python -m tools.check_install --git          from this repository's last commit
python -m tools.check_install --read-only    with nothing writable but a work folder (POSIX)
"""

import argparse
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from engine.studies.registry import STUDIES
from tests.browser.driver import ROOT, await_plan, launch_chromium, offline_context

SCRIPTS = "Scripts" if os.name == "nt" else "bin"
FIRST_BYTES = {"pdf": b"%PDF", "xlsx": b"PK", "html": b"<"}


def install(folder: Path, from_git: bool) -> Path:
    """Install into a new environment and return the command. No extras are added, so a missing dependency shows."""
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    source = f"git+{ROOT.as_uri()}"
    if not from_git:
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
        source = str(next(folder.glob("*.whl")))
    venv.create(folder / "venv", symlinks=os.name != "nt")
    target = ["--python", folder / "venv", "install", "--no-compile", "-c", ROOT / "constraints.txt"]
    subprocess.run([*pip, *target, source], check=True, cwd=folder)
    return folder / "venv" / SCRIPTS / "hemoplan"


def subprocess_options(folder: Path, read_only: bool) -> dict[str, Any]:
    """Return options that run a command in an empty folder, with no code or kernels from elsewhere."""
    work = folder / "work"
    work.mkdir()
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    options: dict[str, Any] = {"cwd": work, "env": environment}
    environment["NUMBA_CACHE_DIR"] = str(work / "cache")
    environment["HEMOPLAN_DATA"] = str(work / "data")
    if read_only:
        environment.update(
            dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR", "HEMOPLAN_DATA"), str(folder / "venv"))
        )
        subprocess.run(["chmod", "-R", "a-w", folder], check=True)
        work.chmod(0o700)
        if os.access(folder, os.W_OK):
            sys.exit("This user can write whatever the permissions say. Run --read-only as an ordinary user.")
    return options


def check_study(command: Path, options: dict[str, Any], study: str) -> None:
    """Run a study on its sample, and exit if it fails or writes a bad export."""
    # Every study draws its PDF with the same code, which is slow to load.
    endings = [ending for ending in FIRST_BYTES if ending != "pdf" or study == "network"]
    outs = [f"--out={study}.{ending}" for ending in endings]
    arguments = [str(command), study, f"sample:{STUDIES[study].sample}", "--time-limit=3", "--json", *outs]
    done = subprocess.run(arguments, capture_output=True, text=True, timeout=600, **options)
    if done.returncode:
        sys.exit(f"{study} failed:\n{done.stdout}\n{done.stderr}")
    for ending in endings:
        if not (options["cwd"] / f"{study}.{ending}").read_bytes().lstrip().startswith(FIRST_BYTES[ending]):
            sys.exit(f"{study} wrote a bad {ending} file.")
    print(f"{study}: {json.loads(done.stdout)['status']}", flush=True)


def check_dashboard(command: Path, options: dict[str, Any]) -> None:
    """Start the installed dashboard, and wait in Chromium for a plan on its map."""
    with _served(command, options) as url, sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        page = offline_context(browser, []).new_page()
        page.goto(url)
        await_plan(page)
        page.frame_locator("iframe").first.locator("path.route").first.wait_for(state="attached")
        browser.close()
    print("dashboard: a plan on the map", flush=True)


@contextmanager
def _served(command: Path, options: dict[str, Any]) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    arguments = [str(command), f"--port={port}", "--no-browser"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True, **options) as server:
        try:
            if not any("Hemoplan is at" in line for line in server.stdout or ()):
                sys.exit("The dashboard did not start.")
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()
            try:
                server.communicate(timeout=60)
            finally:
                server.kill()


def main() -> None:
    """Install the project in a temporary folder, and check every study and the dashboard."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--git", action="store_true")
    parser.add_argument("--read-only", action="store_true")
    chosen, started = parser.parse_args(), time.monotonic()
    with tempfile.TemporaryDirectory(prefix="hemoplan-install-") as name:
        command = install(Path(name), chosen.git)
        print(f"Installed in {time.monotonic() - started:.0f} s", flush=True)
        options = subprocess_options(Path(name), chosen.read_only)

        def check(*studies: str) -> None:
            for study in studies:
                check_study(command, options, study)

        # A compile uses one core. The studies that share kernels go in one line, to compile them once.
        with ThreadPoolExecutor(1) as beside:
            others = beside.submit(check, *(study for study in STUDIES if study not in ("network", "depots")))
            check("network", "depots")
            others.result()
        check_dashboard(command, options)
    print(f"The install works ({time.monotonic() - started:.0f} s).")


if __name__ == "__main__":
    main()
