"""Download the wheels that install Hemoplan without a network: python run.py wheels PLATFORM [--python 3.12].

`pip download --platform` chooses files for the named platform, but follows the dependencies of the one that it runs
on. So pip is given one layer of packages at a time, and their dependencies are read here.
"""

import argparse
import email
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from collections.abc import Iterable
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from run import PYTHON_VERSION, ROOT, WHEELS


def _linux_tags(machine: str) -> list[str]:
    return [f"manylinux2014_{machine}", *(f"manylinux_2_{glibc}_{machine}" for glibc in range(17, 29))]


# Each platform has its sys.platform, its system's name, its processor and its wheel tags.
PLATFORMS = {
    "windows": ("win32", "Windows", "AMD64", ["win_amd64"]),
    "macos": ("darwin", "Darwin", "arm64", ["macosx_13_0_arm64"]),
    "linux": ("linux", "Linux", "x86_64", _linux_tags("x86_64")),
    "linux-arm": ("linux", "Linux", "aarch64", _linux_tags("aarch64")),
}


def needed(lines: Iterable[str], platform: str, python: str, extras: Iterable[str] = ()) -> list[Requirement]:
    """Return the requirements that apply on a platform, without their conditions."""
    sys_platform, system, machine, _ = PLATFORMS[platform]
    environment = {
        "sys_platform": sys_platform,
        "platform_system": system,
        "platform_machine": machine,
        "os_name": "nt" if platform == "windows" else "posix",
        "python_version": python,
        "python_full_version": f"{python}.0",
    }
    found = []
    for requirement in map(Requirement, lines):
        marker, requirement.marker = requirement.marker, None
        if not marker or any(marker.evaluate({**environment, "extra": extra}) for extra in ("", *extras)):
            found.append(requirement)
    return found


def dependencies_of(name: str, folder: Path) -> list[str]:
    """Return the requirements that a package's wheel in the folder declares."""
    wheel = next(path for path in folder.glob("*.whl") if canonicalize_name(path.name.split("-")[0]) == name)
    with zipfile.ZipFile(wheel) as archive:
        member = next(each for each in archive.namelist() if each.partition(".dist-info/")[2] == "METADATA")
        return email.message_from_bytes(archive.read(member)).get_all("Requires-Dist", [])


def download(wanted: list[str], pinned: list[str], platform: str, python: str, folder: Path) -> None:
    """Download the wanted packages and all that they need on a platform, in the pinned versions."""
    pins = {canonicalize_name(pin.name): str(pin) for pin in needed(pinned, platform, python)}
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:", f"--dest={folder}"]
    pip += [f"--python-version={python}", *(f"--platform={tag}" for tag in PLATFORMS[platform][3])]
    layer, seen = needed(wanted, platform, python), set()
    while new := {(canonicalize_name(each.name), frozenset(each.extras)) for each in layer} - seen:
        names = {name for name, _ in new} - {name for name, _ in seen}
        seen |= new
        if names:
            print(f"Fetching {', '.join(sorted(names))}", flush=True)
            asked = {pins.get(name, str(each)) for each in layer if (name := canonicalize_name(each.name)) in names}
            if subprocess.call([*pip, *sorted(asked)]):
                sys.exit(f"Could not fetch every wheel for {platform} with Python {python}. The reason is above.")
        layer = [
            each for name, extras in new for each in needed(dependencies_of(name, folder), platform, python, extras)
        ]


def main() -> None:
    """Fill wheels/PLATFORM-VERSION, where run.py looks for it."""
    parser = argparse.ArgumentParser(prog="python run.py wheels", description="Download Hemoplan's packages.")
    parser.add_argument("platform", choices=PLATFORMS, help="of the computer that has no network")
    versions = [f"3.{minor}" for minor in range(11, 20)]
    parser.add_argument("--python", default=PYTHON_VERSION, choices=versions, metavar="3.N", help="its Python")
    chosen = parser.parse_args()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    # Hatchling asks for editables only once it builds an editable install.
    wanted = [*project["project"]["dependencies"], *project["build-system"]["requires"], "editables~=0.3"]
    pinned = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    folder = WHEELS / f"{chosen.platform}-{chosen.python}"
    # The folder appears only when it is whole, since run.py trusts it in place of the network.
    with tempfile.TemporaryDirectory() as scratch:
        download(wanted, pinned, chosen.platform, chosen.python, Path(scratch, "wheels"))
        shutil.rmtree(folder, ignore_errors=True)
        WHEELS.mkdir(exist_ok=True)
        shutil.move(Path(scratch, "wheels"), folder)
    print(f"The wheels are in {folder}. Copy {ROOT}, without .venv, and run `python run.py` there.")


if __name__ == "__main__":
    main()
