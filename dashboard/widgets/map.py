"""The map."""

import time

import streamlit as st
from streamlit_folium import st_folium

from engine.reports.maps import folium_map
from engine.reports.scene import Scene

HEAD_START_SECONDS = 1.0


def show_map(scene: Scene, key: str, height: int = 480) -> None:
    drawn = folium_map(scene, tiles=True)
    if drawn is None:
        st.info("There is no map, because no site has a position.")
        return
    # With nothing to return, panning and zooming never rerun the page.
    st_folium(drawn, key=key, height=height, use_container_width=True, returned_objects=[])


def give_map_a_head_start() -> None:
    """Once a tab, hold back what follows the map.

    The first chart and table make the browser load 6 MB of scripts, and the map would wait two seconds for them.
    """
    if not st.session_state.get("map.has_shown"):
        st.session_state["map.has_shown"] = True
        time.sleep(HEAD_START_SECONDS)
