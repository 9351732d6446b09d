import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import settings
from streamlit.testing.v1 import AppTest

from dashboard.server import APP
from dashboard.state import run
from dashboard.state.background_search import SECONDS_VARIABLE
from dashboard.state.open_cases import OpenCases
from dashboard.state.workspace import Workspace
from engine.studies.registry import STUDIES

# The same examples on every run, and no limit on their time.
settings.register_profile(
    "repeatable", deadline=None, derandomize=True, database=None, suppress_health_check=["too_slow"]
)
settings.load_profile("repeatable")

# The studies in a group share their kernels, so one process compiles each group.
KERNEL_GROUPS = (("network", "depots"), ("week", "dispatch"))
WARM_UP = """
import sys
from engine.studies.solving import methods_of
from engine.studies.solving import warm_up
for study in sys.argv[1:]:
    for method in methods_of(study):
        warm_up(study, method)
"""


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the tests marked browser or slow")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """Use one process more than there are cores, since many tests wait for a page or a time limit."""
    return min((os.cpu_count() or 1) + 1, 6)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(config):
    """Fill the kernels' cache before a parallel run, or every test process would compile them for itself."""

    def compile_kernels(studies):
        # A kernel that does not compile is reported by its own tests.
        subprocess.run([sys.executable, "-c", WARM_UP, *studies], cwd=config.rootpath, check=False)

    with ThreadPoolExecutor() as threads:
        list(threads.map(compile_kernels, KERNEL_GROUPS))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Mark the browser tests, and apply --quick."""
    for item in items:
        if item.path.parent.name == "browser":
            item.add_marker(pytest.mark.browser)
    # Browser tests come last, because Playwright's event loop lasts until they have all ended.
    items.sort(key=lambda item: bool(item.get_closest_marker("browser")))
    if config.getoption("quick"):
        config.hook.pytest_deselected(items=[item for item in items if not is_quick(item)])
        items[:] = filter(is_quick, items)


def is_quick(item):
    return not (item.get_closest_marker("browser") or item.get_closest_marker("slow"))


@pytest.fixture(autouse=True, scope="session")
def _own_data_folder(tmp_path_factory):
    """No test may read or write the cases of whoever runs it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HEMOPLAN_DATA", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(autouse=True, scope="session")
def _no_background_search():
    """It would take every core for half a minute after each plan, so only its own tests switch it on."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(SECONDS_VARIABLE, os.environ.get(SECONDS_VARIABLE, "0"))
        yield


@pytest.fixture
def app(monkeypatch):
    """The whole dashboard, with real workers and very short searches."""
    monkeypatch.setattr(run, "FIRST_SECONDS", 0.2)
    monkeypatch.setattr(run, "AFTER_CHANGE_SECONDS", 0.2)
    monkeypatch.setattr(run, "LOCK_SECONDS", 0.6)
    monkeypatch.setattr("dashboard.state.week_run.QUICK_SECONDS", 1.5)
    monkeypatch.setattr("dashboard.widgets.map.FIRST_MAP_SECONDS", 0)
    monkeypatch.setattr("dashboard.widgets.folded.START_OPEN", True)
    app = AppTest.from_file(APP, default_timeout=60)
    # A page's tests use the sample that was made for it. Deleting both keys gives what a new planner sees.
    app.session_state["open_cases"] = open_cases = OpenCases()
    open_cases.sample_of = {name: study.sample for name, study in STUDIES.items()} | {"network": "istanbul-working"}
    app.session_state["workspace"] = Workspace("istanbul-working")
    yield app
    assert not app.exception
