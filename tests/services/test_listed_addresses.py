"""A tab without the launcher's secret reaches only what the operator has listed, and only its own kept answers."""

import sys

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.access import addresses
from engine.case.diagnostics import CaseError
from engine.case.services import server
from tests.services.helsinki import ADDRESSES, SITES
from tests.services.stand_in import serving

LISTED = "http://van:key@roads.test:5000/osrm"


@pytest.mark.parametrize("owner", [None, "login:ada", "login:local"])
@pytest.mark.parametrize(
    "typed",
    [
        "http://roads.test:5001/osrm",
        "https://roads.test:5000/osrm",
        "http://roads.test:5000",
        "http://roads.test:5000/osrm/../other",
        "http://roads.test:5000@other.test/osrm",
        "http://places.test",
    ],
)
def test_only_the_planner_who_started_the_server_may_name_an_unlisted_address(typed, owner, monkeypatch):
    monkeypatch.setenv("HEMOPLAN_OSRM", f"http://first.test, {LISTED}")
    monkeypatch.setenv("HEMOPLAN_NOMINATIM", "http://places.test")
    with pytest.raises(CaseError, match="HEMOPLAN_OSRM") as refusal:
        addresses.permitted("OSRM", typed, owner)
    assert "key" not in str(refusal.value)
    assert addresses.permitted("OSRM", typed, "local") == typed


@pytest.mark.parametrize("typed", [" http://Roads.test:5000/osrm/ ", "http://other.test\\@roads.test:5000/osrm"])
def test_the_operators_spelling_is_the_one_contacted(typed, monkeypatch):
    monkeypatch.setenv("HEMOPLAN_OSRM", LISTED)
    assert addresses.permitted("OSRM", typed, None) == LISTED
    assert addresses.first_offered("OSRM") == "http://roads.test:5000/osrm"


def panel(service, sites):
    import streamlit as st

    from dashboard.state.workspace import Workspace
    from dashboard.widgets.geocoding import find_addresses
    from dashboard.widgets.roads import road_settings

    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
        st.session_state["workspace"].add_files([("sites.csv", sites.encode())])
    (road_settings if service == "OSRM" else find_addresses)(st.session_state["workspace"])


def ask(service, url):
    """Name a server in a new tab, and return the errors that the tab then shows."""
    tab = AppTest.from_function(panel, args=(service, SITES if service == "OSRM" else ADDRESSES), default_timeout=60)
    tab.run().text_input[0].set_value(url)
    for box in tab.checkbox:
        box.check()
    tab.button[0].click().run()
    if job := tab.session_state["roads" if service == "OSRM" else "addresses"].job:
        assert job.wait(60)
    assert not tab.run().exception
    return " ".join(error.value for error in tab.error)


@pytest.mark.parametrize("service", ["OSRM", "Nominatim"])
def test_a_private_tab_reaches_no_unlisted_server_even_by_a_redirect(service, stand_in, monkeypatch):
    with serving(lambda _: (307, "")) as listed:
        monkeypatch.setenv(addresses.VARIABLES[service], listed.url)
        assert "is not a listed" in ask(service, stand_in.url)
        assert "points to another address" in ask(service, listed.url)
        assert (len(stand_in.asked), len(listed.asked)) == (0, 1)


def test_owners_share_no_answers_and_a_private_tab_stores_none(stand_in, monkeypatch):
    monkeypatch.setenv("HEMOPLAN_NOMINATIM", stand_in.url)
    monkeypatch.setattr("engine.case.services.geocoding.PUBLIC_GAP_SECONDS", 0)

    def requests_by(owner):
        monkeypatch.setattr("dashboard.access.owner", lambda: owner)
        stand_in.asked.clear()
        assert not ask("Nominatim", stand_in.url)
        return len(stand_in.asked)

    folder = server.cache_file().parent
    assert (requests_by(None), requests_by(None), folder.exists()) == (2, 2, False)
    assert [requests_by(owner) for owner in ("local", "login:ada", "login:bo")] == [2, 2, 2]
    assert sys.platform == "win32" or {file.stat().st_mode & 0o777 for file in folder.iterdir()} == {0o600}
    server.forget(addresses.answer_cache())
    assert [requests_by(owner) for owner in ("local", "login:ada", "login:bo")] == [0, 0, 2]


def test_a_what_if_is_given_only_a_listed_scheduler(monkeypatch):
    def options():
        import streamlit as st

        from dashboard.widgets.whatif.form import chosen_options

        st.text(chosen_options("week").scheduler)

    monkeypatch.setenv("HEMOPLAN_DASK", "tcp://cluster.test:8786")
    tab = AppTest.from_function(options, default_timeout=60).run()
    tab.text_input[0].set_value("tcp://other.test:8786").run()
    assert tab.text[0].value == "None"
    assert "is not a listed" in tab.error[0].value
    tab.text_input[0].set_value("tcp://cluster.test:8786").run()
    assert (tab.text[0].value, len(tab.error)) == ("tcp://cluster.test:8786", 0)
