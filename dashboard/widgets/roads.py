"""Road km, minutes and shapes from an OSRM server that the planner names."""

from dataclasses import dataclass, field
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.access.addresses import answer_cache, first_offered, request_to
from dashboard.state.session import current_workspace
from dashboard.state.workspace import Workspace
from dashboard.widgets.background_job import POLL_SECONDS, ThreadJob, job_progress
from dashboard.widgets.diagnostics import show_problems
from dashboard.widgets.text import escape_markdown
from engine.case.diagnostics import Diagnostic
from engine.case.services import server as servers
from engine.case.services.roads import TRAVEL_TABLES, Roads, fetch_roads, fetch_shapes
from engine.reports.content.scene import Path, Scene, Shapes, routes_of


@dataclass
class _State:
    """The panel's state, kept apart from its widgets, whose values Streamlit drops on another page."""

    url: str = ""
    job: ThreadJob | None = None
    faults: tuple[Diagnostic, ...] = ()


def road_settings(workspace: Workspace) -> None:
    """Draw the panel that fetches road km and minutes from an OSRM server."""
    state: _State = st.session_state.setdefault("roads", _State())
    if state.job and state.job.ended:
        _collect(state.job, state, workspace)
    roads = workspace.roads
    in_use = bool(roads and roads.is_in(workspace.draft))
    if roads and not in_use and not roads.fits(workspace.draft):
        st.warning("The sites have changed, so the road figures from OSRM are no longer used. Get them again.")
    with st.container(key="roads_panel"), st.expander("Use real roads", icon=":material/route:"):
        st.markdown(escape_markdown(_source(workspace, in_use)))
        if state.job:
            job_progress(state.job, key="roads.stop", help="Stops now, and changes nothing.")
        else:
            _form(workspace, state)
            show_problems(state.faults, "**Nothing was changed.**")
        with st.container(horizontal=True):
            if in_use:
                st.button("Stop using OSRM", on_click=_switch_off, args=(workspace,))
            if state.url:
                forget = partial(servers.forget, answer_cache())
                st.button("Forget kept answers", on_click=forget, help="For when the server has a newer map.")


def _source(workspace: Workspace, in_use: bool) -> str:
    if in_use:
        return "Km and minutes come from OSRM, and routes follow the roads. Roads © OpenStreetMap contributors."
    if any(workspace.draft.sheet(table) for table in TRAVEL_TABLES):
        return "Travel comes from the case's own tables. While OSRM is in use, they are set aside."
    return "Travel is an estimate from straight lines. An OSRM server can give the km and minutes by road."


def _form(workspace: Workspace, state: _State) -> None:
    with st.form("roads.form", border=False):
        url = st.text_input("OSRM server", state.url or first_offered("OSRM"), placeholder="http://localhost:5000")
        st.caption("It is sent the sites' positions and the order of each route's stops; no names and no demand.")
        pressed = st.form_submit_button("Get road distances")
    if pressed and not url.strip():
        st.info("Name a server. Until then, nothing is sent.")
    elif pressed:
        draft = workspace.roads.taken_from(workspace.draft) if workspace.roads else workspace.draft
        state.url, state.faults = url, ()
        state.job = ThreadJob("Asking for road distances", request_to("OSRM", url, partial(fetch_roads, draft)))
        st.rerun()


def _collect(job: ThreadJob, state: _State, workspace: Workspace) -> None:
    state.job, state.faults = None, job.diagnostics
    if job.value:
        workspace.use_roads(job.value)
        # What stands above on the page was drawn from the older draft.
        st.rerun()


def _switch_off(workspace: Workspace) -> None:
    workspace.use_roads(None)


@dataclass
class _ShapesState:
    roads: Roads
    shapes: dict[Path, Path] = field(default_factory=dict)
    job: ThreadJob | None = None
    fault: str = ""
    """Why the last request failed. The server is not asked again until this is cleared."""


def road_shapes(scene: Scene, notice: DeltaGenerator) -> Shapes:
    """Return the road shapes known so far, without waiting. The page is drawn again when the rest arrive."""
    workspace = current_workspace()
    roads = workspace.roads
    if roads is None or not roads.is_in(workspace.draft):
        return {}
    state: _ShapesState = st.session_state.get("road_shapes") or _ShapesState(roads)
    state = st.session_state["road_shapes"] = state if state.roads is roads else _ShapesState(roads)
    routes = routes_of(scene)
    _advance(state, routes)
    with notice:
        if state.job:
            _await_shapes(state.job)
        elif state.fault:
            st.warning(
                escape_markdown(f"Some routes are drawn straight; their figures are still by road. {state.fault}")
            )
            st.button("Try the road shapes again", on_click=setattr, args=(state, "fault", ""))
    return {route: state.shapes[route] for route in routes if route in state.shapes}


def _advance(state: _ShapesState, routes: list[Path]) -> None:
    if state.job and state.job.ended:
        state.shapes |= state.job.value or {}
        state.fault = " ".join(map(str, state.job.diagnostics))
        state.job = None
    missing = [route for route in routes if route not in state.shapes]
    if missing and not (state.job or state.fault):
        request = request_to("OSRM", state.roads.url, partial(fetch_shapes, missing))
        state.job = ThreadJob("Drawing routes along the roads", request)


@st.fragment(run_every=POLL_SECONDS)
def _await_shapes(job: ThreadJob) -> None:
    if job.ended:
        st.rerun()
    if job.progress:
        st.caption(f"{job.progress.stage}…")
