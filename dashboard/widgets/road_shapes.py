"""Road shapes for a plan's routes, fetched behind the page."""

from dataclasses import dataclass, field
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.state.session import current_workspace
from dashboard.widgets.errand import POLL_SECONDS, Errand
from dashboard.widgets.text import plain
from engine.case.services.roads import Roads, fetch_shapes
from engine.reports.roads import Path, Shapes, routes_of
from engine.reports.scene import Scene


@dataclass
class _State:
    roads: Roads
    shapes: dict[Path, Path] = field(default_factory=dict)
    errand: Errand[dict[Path, Path]] | None = None
    fault: str = ""
    """While it stands, the server is left alone."""


def road_shapes(scene: Scene, notice: DeltaGenerator) -> Shapes:
    """The shapes known so far, at once. The page is drawn again when the rest arrive."""
    workspace = current_workspace()
    roads = workspace.roads
    if roads is None or not roads.is_in(workspace.draft):
        return {}
    state: _State = st.session_state.get("road_shapes") or _State(roads)
    state = st.session_state["road_shapes"] = state if state.roads is roads else _State(roads)
    routes = routes_of(scene)
    _advance(state, routes)
    with notice:
        if state.errand:
            _await_shapes(state.errand)
        elif state.fault:
            st.warning(plain(f"Some routes are drawn straight; their figures are still by road. {state.fault}"))
            st.button("Try the road shapes again", on_click=setattr, args=(state, "fault", ""))
    return {route: state.shapes[route] for route in routes if route in state.shapes}


def _advance(state: _State, routes: list[Path]) -> None:
    if state.errand and state.errand.ended:
        state.shapes |= state.errand.value or {}
        state.fault = " ".join(map(str, state.errand.problems))
        state.errand = None
    missing = [route for route in routes if route not in state.shapes]
    if missing and not (state.errand or state.fault):
        state.errand = Errand(partial(fetch_shapes, missing, state.roads.url))


@st.fragment(run_every=POLL_SECONDS)
def _await_shapes(errand: Errand[dict[Path, Path]]) -> None:
    if errand.ended:
        st.rerun()
    st.caption(f"Drawing routes along the roads… {errand.done:,} of {max(errand.total, 1):,}")
