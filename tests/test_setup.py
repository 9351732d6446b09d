"""run.py and the folder of wheels, with other platforms simulated."""

import ast
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import run
from tools import download_wheels

NO_WHEEL = "ERROR: No matching distribution found for pyvrp<0.15,>=0.14"


@pytest.fixture
def project(tmp_path, monkeypatch):
    root = tmp_path / "Çağrı Şen"
    (root / ".venv/Lib/site-packages").mkdir(parents=True)
    for name in ("pyproject.toml", "constraints.txt"):
        (root / name).touch()
    for name, path in {"ROOT": root, "VENV": root / ".venv", "WHEELS": root / "wheels"}.items():
        monkeypatch.setattr(run, name, path)
    monkeypatch.setattr(run, "PYTHON", Path(sys.executable))
    monkeypatch.setattr(run.subprocess, "call", lambda *_, **__: 0)
    monkeypatch.setattr(run.shutil, "which", lambda _: None)
    return root


def installer(monkeypatch, *endings):
    commands, endings = [], iter(endings)
    monkeypatch.setattr(run, "run_with_progress", lambda command: commands.append(command) or next(endings))
    return commands


def test_an_old_python_is_told_what_is_needed(monkeypatch):
    tree = ast.parse(Path(run.__file__).read_text(encoding="utf-8"), feature_version=(3, 7))
    assert tree.body[1].module == "__future__"
    assert run.run.__annotations__["folder"] == "Path | None", "Python 3.9 cannot evaluate this"
    monkeypatch.setattr(run.sys, "version_info", (3, 9, 18))
    with pytest.raises(SystemExit, match=r"needs Python 3\.11"):
        run.main([])


@pytest.mark.parametrize("code_page", ["cp1252", "cp1254", "cp932"])
def test_the_project_is_found_in_any_code_page(project, monkeypatch, code_page):
    file = project / ".venv/Lib/site-packages/_editable_impl_hemoplan.pth"
    monkeypatch.setattr(run, "run_with_progress", lambda _: file.write_text(str(project), "utf-8") and (0, ""))
    run.install()
    monkeypatch.setattr(sys, "path", list(sys.path))
    exec(file.read_text(code_page))
    assert sys.path[-1] == str(project)


@pytest.mark.parametrize(
    ("log", "message"),
    [
        (NO_WHEEL, "pyvrp has no wheel for windows-arm with Python 3"),
        ("    The user requested (constraint) llvmlite==0.50.0", "llvmlite has no wheel for windows-arm"),
        (f"WARNING: Retrying (Retry(total=0))\n{NO_WHEEL}", "Check the network"),
        ("OSError: No space left on device", "the reason is above"),
    ],
)
def test_a_failed_install_names_its_cause(project, monkeypatch, log, message):
    monkeypatch.setattr(run, "this_platform", lambda: "windows-arm")
    installer(monkeypatch, (1, log))
    with pytest.raises(SystemExit, match=message):
        run.install()
    assert not list(run.VENV.glob("installed-*"))


def test_uv_goes_first_and_pip_takes_over_if_it_fails(project, monkeypatch):
    monkeypatch.setattr(run.shutil, "which", lambda name: name)
    commands = installer(monkeypatch, (1, "no route"), (0, ""))
    run.install()
    run.install()
    assert [command[0] for command in commands] == ["uv", sys.executable]


def test_progress_is_shown_while_the_installer_runs(project, monkeypatch):
    (run.VENV / "Lib/site-packages/python_calamine-1.dist-info").mkdir()
    seen, go_on = [], project / "go on"
    monkeypatch.setattr(run, "SECONDS_BETWEEN_LOG_LINES", 0.02)
    monkeypatch.setattr(run, "say", lambda text, end: "Unpacking" in text and (seen.append(text), go_on.touch()))
    code = (
        "import os, time; print('Installing collected packages: numpy, python-calamine')\n"
        "for _ in range(500): os.path.exists('go on') or time.sleep(0.02)"
    )
    assert run.run_with_progress([sys.executable, "-c", code])[0] == 0
    assert "1 of 2 packages" in seen[0]


def test_a_planners_own_modules_are_not_run(tmp_path, monkeypatch, capfd):
    for name in ("engine", "dashboard"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit(9)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(run.ROOT))
    monkeypatch.setattr(run, "PYTHON", sys.executable)
    monkeypatch.setattr(run, "install", lambda: None)
    assert run.main(["--help"]) == 0
    assert "Usage: hemoplan" in capfd.readouterr().out


def test_only_the_first_opening_of_the_dashboard_compiles(project, monkeypatch):
    modules = []
    monkeypatch.setattr(run, "install", lambda: None)
    monkeypatch.setattr(run, "run", lambda arguments: modules.append(arguments[2].removeprefix("dashboard.")) or 0)
    for arguments in (["check", "sites.csv"], ["--help"], ["--port", "9000"], []):
        run.main(arguments)
    assert modules == ["launch", "launch", "precompile", "launch", "launch"]


def test_a_folder_named_coverage_does_not_break_numba(tmp_path):
    (tmp_path / "coverage").mkdir()
    environment = {**os.environ, "PYTHONPATH": str(run.ROOT)}
    assert subprocess.call([sys.executable, "-c", "import engine.jit.compiling"], cwd=tmp_path, env=environment) == 0


def wheel(folder, name, version, *requires):
    folder.mkdir(exist_ok=True)
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as archive:
        lines = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
        info = f"{name}-{version}.dist-info"
        archive.writestr(f"{info}/METADATA", "\n".join([*lines, *(f"Requires-Dist: {each}" for each in requires)]))
        archive.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any")


@pytest.mark.slow
def test_the_wheels_are_those_of_the_named_platform(tmp_path, monkeypatch):
    index = tmp_path / "index"
    wheel(index, "app", 1, "colours; sys_platform == 'win32'", "watcher; sys_platform == 'linux'", "x; extra == 'x'")
    wheel(index, "colours", 1)
    wheel(index, "colours", 2)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", index.as_uri())
    pins = ["colours==1; python_full_version >= '3.13'", "colours==2; python_full_version < '3.13'"]
    download_wheels.download(["app"], pins, "windows", "3.13", tmp_path / "out")
    assert sorted(path.name.split("-py3")[0] for path in (tmp_path / "out").iterdir()) == ["app-1", "colours-1"]


def test_a_folder_of_wheels_takes_the_place_of_the_network(project, monkeypatch):
    folder = run.WHEELS / f"{run.this_platform()}-{run.PYTHON_VERSION}"
    folder.mkdir(parents=True)
    commands = installer(monkeypatch, (1, NO_WHEEL))
    with pytest.raises(SystemExit, match=r"has no wheel of pyvrp .* Make the folder again"):
        run.install()
    assert commands[0][-3:-1] == ["--no-index", "--find-links"]
    assert project / commands[0][-1] == folder
