"""Road km and minutes from an OSRM server that the planner names."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.errand import Errand, errand_progress
from dashboard.widgets.problems import show_problems
from dashboard.widgets.text import plain
from engine.case.problems import Problem
from engine.case.services import cache
from engine.case.services.roads import TRAVEL_TABLES, Roads, fetch_roads


@dataclass
class _State:
    """Kept apart from the widgets, whose values Streamlit drops on another page."""

    url: str = ""
    errand: Errand[Roads] | None = None
    faults: tuple[Problem, ...] = ()


def road_settings(workspace: Workspace) -> None:
    state: _State = st.session_state.setdefault("roads", _State())
    if state.errand and state.errand.ended:
        _collect(state.errand, state, workspace)
    roads = workspace.roads
    in_use = bool(roads and roads.is_in(workspace.draft))
    if roads and not in_use and not roads.fits(workspace.draft):
        st.warning("The sites have changed, so the road figures from OSRM are no longer used. Get them again.")
    with st.container(key="roads_panel"), st.expander("Use real roads", icon=":material/route:"):
        st.markdown(plain(_source(workspace, in_use)))
        if state.errand:
            errand_progress(state.errand, "Asking for road distances", "roads")
        else:
            _form(workspace, state)
            show_problems(state.faults, "**Nothing was changed.**")
        with st.container(horizontal=True):
            if in_use:
                st.button("Stop using OSRM", on_click=_switch_off, args=(workspace,))
            if state.url:
                st.button("Forget kept answers", on_click=cache.forget, help="For when the server has a newer map.")


def _source(workspace: Workspace, in_use: bool) -> str:
    if in_use:
        return "Km and minutes come from OSRM, and routes follow the roads. Roads © OpenStreetMap contributors."
    if any(workspace.draft.sheet(table) for table in TRAVEL_TABLES):
        return "Travel comes from the case's own tables. While OSRM is in use, they are set aside."
    return "Travel is an estimate from straight lines. An OSRM server can give the km and minutes by road."


def _form(workspace: Workspace, state: _State) -> None:
    with st.form("roads.form", border=False):
        url = st.text_input("OSRM server", state.url, placeholder="http://localhost:5000")
        st.caption("It is sent the sites' positions and the order of each route's stops; no names and no demand.")
        pressed = st.form_submit_button("Get road distances")
    if pressed and not url.strip():
        st.info("Name a server. Until then, nothing is sent.")
    elif pressed:
        draft = workspace.roads.taken_from(workspace.draft) if workspace.roads else workspace.draft
        state.url, state.faults, state.errand = url, (), Errand(partial(fetch_roads, draft, url))
        st.rerun()


def _collect(errand: Errand[Roads], state: _State, workspace: Workspace) -> None:
    state.errand, state.faults = None, errand.problems
    if errand.value and not errand.stopped:
        workspace.use_roads(errand.value)
        # What stands above on the page was drawn from the older draft.
        st.rerun()


def _switch_off(workspace: Workspace) -> None:
    workspace.use_roads(None)
