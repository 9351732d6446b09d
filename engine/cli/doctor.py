"""`hemoplan doctor`: a description of this install, for a bug report. It reads no case."""

import os
import platform
import re
import sys
import tempfile
from importlib import import_module, metadata
from pathlib import Path

import platformdirs
import typer

# Their compiled parts are what a platform, or its policy on unknown programs, may refuse to load.
COMPILED = ("numpy", "scipy.sparse", "pandas", "pyarrow", "engine.jit.compiling", "pyvrp", "python_calamine")
# Only their names are printed, since an address may hold a password.
SETTINGS = re.compile(r"HEMOPLAN_|NUMBA_|(HTTPS?|ALL|NO)_PROXY$|REQUESTS_CA_BUNDLE|SSL_CERT_|PYTHONPATH", re.IGNORECASE)


def doctor() -> None:
    """Print the versions, which solvers start, the folders in use and what is wrong. It holds no case data."""
    faults: list[str] = []
    sections = {
        "Computer": {
            "System": f"{platform.platform()}, {os.cpu_count()} cores",
            "Python": f"{platform.python_version()} at {sys.executable}",
            "Variables set": ", ".join(sorted(filter(SETTINGS.match, os.environ))) or "none",
        },
        "Versions": _versions(faults),
        "Solvers": _solvers(faults),
        "Folders": _folders(faults),
    }
    for module in COMPILED:
        try:
            import_module(module)
        except Exception as fault:
            faults.append(f"{module} does not load ({fault}). Install Hemoplan again.")
    lines = []
    for title, rows in sections.items():
        lines += [title, *(f"  {name:<24}{value}" for name, value in rows.items()), ""]
    lines += ["What is wrong", *(f"- {fault}" for fault in faults)] if faults else ["Nothing is wrong."]
    text, home = "\n".join(lines), Path.home()
    # The home folder's name is usually a person's.
    print(text.replace(f"{home}{os.sep}", f"~{os.sep}") if home.name else text)
    raise typer.Exit(1 if faults else 0)


def _versions(faults: list[str]) -> dict[str, str]:
    try:
        required = [line for line in metadata.requires("hemoplan") or () if ";" not in line]
    except metadata.PackageNotFoundError:
        required = []
    versions = {}
    for name in ("hemoplan", *(re.split(r"[^\w.-]", line)[0] for line in required)):
        try:
            versions[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            versions[name] = "missing"
            faults.append(f"{name} is not installed. Install Hemoplan again.")
    return versions


def _solvers(faults: list[str]) -> dict[str, str]:
    states = {}
    for name in ("CBC", "HiGHS"):
        try:
            fault = import_module(f"engine.formulations.solver.{name.lower()}").start_fault()
        except Exception as error:
            fault = str(error)
        states[name] = f"cannot start ({fault})" if fault else "starts"
        if fault:
            remedy = "HiGHS is used in its place." if name == "CBC" else "Install Hemoplan again."
            faults.append(f"{name} cannot start. {remedy}")
    return states


def _folders(faults: list[str]) -> dict[str, str]:
    from engine.case.services.server import cache_file

    compiled = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("hemoplan"), "kernels")
    written = {
        "Compiled searches": (compiled, "NUMBA_CACHE_DIR"),
        "Servers' answers": (cache_file().parent, "HEMOPLAN_CACHE"),
        "Temporary files": (Path(tempfile.gettempdir()), "TMPDIR"),
    }
    for folder, variable in written.values():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as fault:
            faults.append(f"{folder} cannot be written to ({fault.strerror}). Set {variable} to another folder.")
    return {"Program": str(Path(__file__).parents[2]), **{name: str(folder) for name, (folder, _) in written.items()}}
