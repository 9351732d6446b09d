import pytest
from hypothesis import settings
from streamlit.testing.v1 import AppTest

from dashboard.server import APP
from dashboard.state import run

# The same examples on every run, and no limit on their time.
settings.register_profile(
    "repeatable", deadline=None, derandomize=True, database=None, suppress_health_check=["too_slow"]
)
settings.load_profile("repeatable")


def pytest_collection_modifyitems(items):
    """Browser tests come last: they are the slowest, and Playwright's event loop lasts until they all end."""
    items.sort(key=lambda item: item.path.parent.name == "browser")


@pytest.fixture
def app(monkeypatch):
    """The whole dashboard, with real workers and very short searches."""
    monkeypatch.setattr(run, "FIRST_SECONDS", 0.2)
    monkeypatch.setattr(run, "AFTER_CHANGE_SECONDS", 0.2)
    monkeypatch.setattr(run, "LOCK_SECONDS", 0.6)
    monkeypatch.setattr("dashboard.widgets.map.HEAD_START_SECONDS", 0)
    app = AppTest.from_file(APP, default_timeout=60)
    yield app
    assert not app.exception
