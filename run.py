"""Set up Hemoplan and start it. Needs only Python 3.11 or newer.

python run.py                 open the dashboard
python run.py test            run the tests in parallel; further arguments go to pytest (-n 0 for one process)
python run.py test --quick    leave out the browser tests and the long searches
python run.py ARGUMENTS       anything else goes to the `hemoplan` command
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def fingerprint() -> str:
    """Return a hash that changes when the requirements change or the project's folder moves."""
    files = (ROOT / name for name in ("pyproject.toml", "constraints.txt"))
    return hashlib.sha256(os.fsencode(ROOT) + b"".join(file.read_bytes() for file in files)).hexdigest()


def install(*extras: str) -> None:
    """Install the project and these optional extras into .venv, unless they are up to date there."""
    stamps = [VENV / f"installed-{part}" for part in ("app", *extras)]
    if PYTHON.exists() and all(stamp.exists() and stamp.read_text() == fingerprint() for stamp in stamps):
        return
    print("Installing Hemoplan into .venv. This takes a few minutes, once.", file=sys.stderr, flush=True)
    quiet = subprocess.DEVNULL
    if not PYTHON.exists() or subprocess.call([PYTHON, "-m", "pip", "-V"], stdout=quiet, stderr=quiet):
        try:
            venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as fault:
            sys.exit(f"Could not create .venv ({fault}). On Debian or Ubuntu, install python3-venv.")
    project = f".[{','.join(extras)}]" if extras else "."
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "-c", "constraints.txt", "-e", project], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The install failed; the reason is above. Check the network connection, then run this again.")
    for stamp in stamps:
        stamp.write_text(fingerprint())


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
        sys.exit("Hemoplan needs Python 3.11 or newer.")
    if arguments[:1] == ["test"]:
        install("test")
        # Containers often set this, and then each process that the tests start compiles its imports again.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        return run(["-m", "pytest", "-n", "auto", *arguments[1:]], ROOT)
    install()
    return run(["-m", "dashboard.launch", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
