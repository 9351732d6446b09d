"""The map."""

import streamlit as st
from streamlit_folium import st_folium

from engine.reports.maps import folium_map
from engine.reports.scene import Scene


def show_map(scene: Scene, key: str, height: int = 480) -> None:
    drawn = folium_map(scene, tiles=True)
    if drawn is None:
        st.info("There is no map, because no site has a position.")
        return
    # With nothing to return, panning and zooming never rerun the page.
    st_folium(drawn, key=key, height=height, use_container_width=True, returned_objects=[])
