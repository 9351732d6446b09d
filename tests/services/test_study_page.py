"""Road shapes never stand between the planner and a plan."""

import threading
import time

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.state.workspace import Workspace
from engine.case.services.roads import fetch_roads
from tests.services.helsinki import draft_of


def page():
    import streamlit as st

    from dashboard.widgets.roads import road_shapes
    from engine.reports.content.scene import Layer, Line, Scene

    line = Line(label="Van", path=((24.938, 60.166), (24.95, 60.176)), colour="#000000")
    scene = Scene(points=(), layers=(Layer(key="daily", label="Vans", lines=(line,)),))
    st.text(len(road_shapes(scene, st.container())))


@pytest.fixture
def workspace(relay, monkeypatch):
    monkeypatch.setenv("HEMOPLAN_OSRM", relay.url)
    workspace = Workspace("istanbul-working")
    workspace.edit(draft_of())
    workspace.use_roads(fetch_roads(workspace.draft, relay.url))
    return workspace


def settled(app):
    deadline = time.monotonic() + 10
    while app.run().caption and time.monotonic() < deadline:
        time.sleep(0.05)
    return app


def test_a_stalled_server_holds_nothing_up_and_can_be_tried_again(workspace, relay):
    working, released = relay.answer, threading.Event()
    relay.answer = lambda _: released.wait(10) and (500, "")
    app = AppTest.from_function(page, default_timeout=30)
    app.session_state["workspace"] = workspace
    assert (app.run().text[0].value, len(app.caption)) == ("0", 1)
    released.set()
    assert "drawn straight" in settled(app).warning[0].value
    relay.answer = working
    app.button[0].click()
    assert settled(app).text[0].value == "1"


def test_the_case_never_keeps_figures_for_an_old_position(workspace):
    assert workspace.case.distances[0, 1] == pytest.approx(2.362, abs=0.01)
    workspace.edit(workspace.draft.with_cell("sites", 3, "latitude", 60.17))
    assert workspace.case.distances is None
