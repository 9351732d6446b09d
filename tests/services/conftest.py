import pytest
import requests

from tests.services.helsinki import osrm_url
from tests.services.stand_in import serving


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HEMOPLAN_CACHE", str(tmp_path / "cache"))
    # A later test may get the port of a server that asked for a pause.
    monkeypatch.setattr("engine.case.services.pacing._paces", {})


@pytest.fixture
def osrm():
    return osrm_url()


@pytest.fixture
def stand_in():
    with serving() as server:
        yield server


@pytest.fixture
def relay(osrm, stand_in):
    """The real OSRM behind a server that counts the requests."""

    def pass_on(path):
        response = requests.get(osrm + path, timeout=10)
        return response.status_code, response.text

    stand_in.answer = pass_on
    return stand_in
