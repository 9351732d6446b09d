import pytest
from streamlit.testing.v1 import AppTest

from dashboard.server import APP
from dashboard.state import run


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
