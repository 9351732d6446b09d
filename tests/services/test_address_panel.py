from streamlit.testing.v1 import AppTest

from dashboard.state.workspace import Workspace
from engine.case.services import geocoding
from tests.services.helsinki import ADDRESSES, draft_of


def page():
    import streamlit as st

    from dashboard.widgets.geocoding import find_addresses

    find_addresses(st.session_state["workspace"])


def find(app, url):
    app.text_input[0].set_value(url)
    app.checkbox[0].check()
    app.button[0].click().run()
    if job := app.session_state["addresses"].job:
        assert job.wait(30)
    assert not app.run().exception


def test_only_the_chosen_row_is_asked_again(stand_in, monkeypatch):
    monkeypatch.setenv("HEMOPLAN_NOMINATIM", stand_in.url)
    monkeypatch.setattr(geocoding, "PUBLIC_GAP_SECONDS", 0)
    app = AppTest.from_function(page, default_timeout=30)
    app.session_state["workspace"] = workspace = Workspace()
    workspace.edit(draft_of(ADDRESSES))
    knowing, stand_in.answer = stand_in.answer, lambda _: (200, [])
    find(app.run(), stand_in.url)
    stand_in.answer = knowing
    app.multiselect[0].select("Row 3: Şifa Sokak 2")
    find(app, stand_in.url)
    assert (list(geocoding.unplaced(workspace.draft)), len(stand_in.asked)) == ([2], 3)
