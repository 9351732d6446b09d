"""Putting a map on a page, and hearing of clicks on it."""

import time
from collections.abc import Callable
from typing import Any

import folium
import streamlit as st
from streamlit_folium import st_folium

from engine.reports.content.scene import Scene
from engine.reports.screen.maps import CLICK_OBJECTS, clicked_site, folium_map

FIRST_MAP_SECONDS = 1.0


def show_map(scene: Scene, key: str, height: int = 480, on_click: Callable[[str | None], None] | None = None) -> None:
    """Draw a scene as a map. `on_click` is given the id of a clicked site, or None for a route."""
    drawn = folium_map(scene, tiles=True, view_name=key)
    if drawn is None:
        st.info("There is no map, because no site has a position.")
        return
    embed_map(
        drawn,
        key,
        height,
        # The view is not among these, so panning and zooming never rerun the page.
        returned_objects=list(CLICK_OBJECTS) if on_click else [],
        on_change=(lambda: on_click(clicked_site(st.session_state[key]))) if on_click else None,
    )


def embed_map(drawn: folium.Map, key: str, height: int, **options: Any) -> None:
    """Put a Folium map on the page, and pass `options` on to `st_folium`."""
    # A changed map is a new frame, flat until it has loaded. Its room is kept, or the page would jump under a click.
    with st.container(key=f"map-room.{key}", height=height, border=False):
        st_folium(drawn, key=key, height=height, use_container_width=True, **options)


def wait_for_first_map() -> None:
    """Pause once in each tab, so that the map loads before the charts and tables under it.

    The first chart and table make the browser load 6 MB of scripts, and the map would wait two seconds for them.
    """
    if not st.session_state.get("map.has_shown"):
        st.session_state["map.has_shown"] = True
        time.sleep(FIRST_MAP_SECONDS)
