"""Set up Hemoplan and start it. Needs only Python 3.11 or newer.

python run.py                    open the dashboard
python run.py test               run the tests in parallel; further arguments go to pytest (-n 0 for one process)
python run.py test --quick       leave out the browser tests and the long searches
python run.py wheels PLATFORM    download all that a computer without a network needs; see docs/install.md
python run.py ARGUMENTS          anything else goes to the `hemoplan` command
"""

# An old Python must get as far as the message that it is too old.
from __future__ import annotations

import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import time
import venv
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
WHEELS = ROOT / "wheels"
PYTHON_VERSION = f"{sys.version_info[0]}.{sys.version_info[1]}"
SECONDS_BETWEEN_LOG_LINES = 10
INTERRUPTED = 130


def fingerprint() -> str:
    """Return a hash that changes when the requirements change or the project's folder moves."""
    files = (ROOT / name for name in ("pyproject.toml", "constraints.txt"))
    return hashlib.sha256(os.fsencode(ROOT) + b"".join(file.read_bytes() for file in files)).hexdigest()


def this_platform() -> str:
    """Name the platform that this Python was built for, as `run.py wheels` does."""
    if sys.platform == "win32":
        # An x64 Python on an ARM computer takes x64 wheels, so the processor does not decide.
        return {"win-amd64": "windows", "win-arm64": "windows-arm"}.get(sysconfig.get_platform(), "windows-32-bit")
    is_arm = platform.machine() in ("arm64", "aarch64")
    if sys.platform == "darwin":
        return "macos" if is_arm else "macos-intel"
    return sys.platform + ("-arm" if is_arm else "")


def install(*extras: str) -> None:
    """Install the project and these optional extras into .venv, unless they are up to date there."""
    stamps = [VENV / f"installed-{part}" for part in ("app", *extras)]
    # This comes first, since an unreadable .pth file keeps the Python of .venv from starting at all.
    escape_project_path()
    if PYTHON.exists() and all(stamp.exists() and stamp.read_text() == fingerprint() for stamp in stamps):
        return
    say("Installing Hemoplan into .venv. This takes a few minutes, once.")
    quiet = subprocess.DEVNULL
    if not PYTHON.exists() or subprocess.call([PYTHON, "-P", "-m", "pip", "-V"], stdout=quiet, stderr=quiet):
        try:
            venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as fault:
            sys.exit(f"Could not create .venv ({fault}). On Debian or Ubuntu, install python3-venv.")
    wheels = WHEELS / f"{this_platform()}-{PYTHON_VERSION}"
    # A folder of wheels holds no test tools.
    source = wheels if wheels.is_dir() and not extras else None
    for name, command in installers(extras, source).items():
        say(f"Using {name}" + (f" and the wheels in {source}." if source else "."))
        status, log = run_with_progress(command)
        escape_project_path()
        if status == 0:
            break
        say(f"{name} did not succeed:\n" + "\n".join(line[:300] for line in log.splitlines()[-15:]))
    else:
        sys.exit(f"\n{explain_failure(log, source)}\nThe whole log is in {VENV / 'install.log'}.")
    for stamp in stamps:
        stamp.write_text(fingerprint())
    say("Hemoplan is installed.")


def compile_first_page() -> None:
    """Compile the first page's search, once. If that fails, the dashboard compiles it while it shows a stored plan."""
    stamp = VENV / "compiled"
    if stamp.exists() and stamp.read_text() == fingerprint():
        return
    say("Compiling the search for this computer. This takes about half a minute, once.")
    if run(["-P", "-m", "dashboard.precompile"]) == INTERRUPTED:
        sys.exit(INTERRUPTED)
    # The folder may be read-only to whoever starts the dashboard.
    with suppress(OSError):
        stamp.write_text(fingerprint())


def installers(extras: tuple[str, ...], wheels: Path | None) -> dict[str, list[str]]:
    """Return the commands to try in turn. uv is quicker, but only pip knows a mirror or a proxy in pip's settings."""
    arguments = ["-c", "constraints.txt", "-e", f".[{','.join(extras)}]" if extras else "."]
    if not extras:
        # Without this, a missing wheel ends in a compiler's errors. One test tool comes only as source.
        arguments += ["--only-binary", ":all:"]
    if wheels:
        # The path is relative because pip splits it at spaces when it passes it on to the build.
        arguments += ["--no-index", "--find-links", os.path.relpath(wheels, ROOT)]
    pip = {"pip": [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", *arguments]}
    uv = shutil.which("uv")
    return {"uv": [uv, "pip", "install", "--python", str(PYTHON), *arguments], **pip} if uv else pip


def run_with_progress(command: list[str]) -> tuple[int, str]:
    """Run an installer while showing how far it is, and return its exit status and its output."""
    log, began, on_terminal = VENV / "install.log", time.monotonic(), sys.stderr.isatty()
    environment = {**os.environ, "PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1"}
    with log.open("wb") as output:
        process = subprocess.Popen(command, cwd=ROOT, env=environment, stdout=output, stderr=output)
    while True:
        try:
            status = process.wait(0.5 if on_terminal else SECONDS_BETWEEN_LOG_LINES)
        except subprocess.TimeoutExpired:
            line = f"{time.monotonic() - began:4.0f} s  {stage(log.read_text('utf-8', 'replace'))}"
            say(f"{line:<70}", end="\r" if on_terminal else "\n")
        else:
            say(" " * 70 if on_terminal else "", end="\r" if on_terminal else "")
            return status, log.read_text("utf-8", "replace")


def stage(log: str) -> str:
    """Say what pip or uv is doing, from its output so far."""
    listed = re.search(r"^Installing collected packages: (.*)", log, re.MULTILINE)
    if listed:
        names = {re.sub(r"[-.]", "_", name).lower() for name in listed[1].strip().split(", ")}
        present = {path.name.split("-")[0].replace(".", "_").lower() for path in in_site_packages("*.dist-info")}
        return f"Unpacking: {len(names & present)} of {len(names)} packages"
    fetched = re.findall(r"^(?:Collecting|Downloading) ([\w.-]+)", log, re.MULTILINE)
    return f"Fetching package {len(fetched)}: {fetched[-1]}" if fetched else "Finding the packages"


def explain_failure(log: str, wheels: Path | None) -> str:
    """Say why pip failed, and what to do about it."""
    version = f" {platform.mac_ver()[0]}" if sys.platform == "darwin" else ""
    here = f"{this_platform()}{version} with Python {PYTHON_VERSION}"
    make = f"`python run.py wheels {this_platform()} --python {PYTHON_VERSION}` on a computer with a network"
    # With a pin, pip may report a missing wheel as a conflict with the pin.
    missing = re.search(r"(?:No matching distribution found for|The user requested \(constraint\)) ([\w.-]+)", log)
    if wheels and missing:
        return f"{wheels} has no wheel of {missing[1]} for {here}. Make the folder again: run {make}."
    # Every platform can use hatchling, the first package fetched, so only the network can be at fault for it.
    if re.search(r"Retrying \(|Could not fetch URL|Timeout|HTTP error", log) or (missing and missing[1] == "hatchling"):
        return f"The packages could not be fetched. Check the network or the proxy, or run {make}. See docs/install.md."
    if missing:
        return f"{missing[1]} has no wheel for {here}, so Hemoplan cannot be installed here. See docs/install.md."
    return "The install failed; the reason is above."


def in_site_packages(pattern: str) -> list[Path]:
    """Return the files among the packages of .venv that match a pattern."""
    return [*VENV.glob(f"Lib/site-packages/{pattern}"), *VENV.glob(f"lib/python*/site-packages/{pattern}")]


def escape_project_path() -> None:
    """Spell the project's path in ASCII in its .pth file, which is written as UTF-8 but read in Windows' code page."""
    for file in in_site_packages("*hemoplan*.pth"):
        if not file.read_bytes().isascii():
            file.write_text(f"import sys; sys.path.append({str(ROOT)!a})\n")


def say(text: str, end: str = "\n") -> None:
    """Print to standard error, which leaves standard output to the command's own answer."""
    print(text, end=end, file=sys.stderr, flush=True)


def run(arguments: list[str], folder: Path | None = None) -> int:
    """Run the Python of .venv with these arguments, and return its exit status."""
    process = subprocess.Popen([str(PYTHON), *arguments], cwd=folder)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            # Ctrl+C reaches the child too, which needs a moment to finish cleanly.
            continue


def main(arguments: list[str]) -> int:
    """Install what is needed, and then run the tests or the `hemoplan` command."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Hemoplan needs Python 3.11 or newer, and this is Python {PYTHON_VERSION}.")
    if arguments[:1] == ["test"]:
        install("test")
        # Containers often set this, and then each process that the tests start compiles its imports again.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        return run(["-m", "pytest", "-n", "auto", *arguments[1:]], ROOT)
    install()
    if arguments[:1] == ["wheels"]:
        return run(["-m", "tools.download_wheels", *arguments[1:]], ROOT)
    # Only the dashboard has options with no command before them.
    if not arguments or (arguments[0].startswith("--") and "--help" not in arguments):
        compile_first_page()
    # Without -P, a planner's own engine.py or dashboard.py in the current folder would be run in place of ours.
    return run(["-P", "-m", "dashboard.launch", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
