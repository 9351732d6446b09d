"""Choosing the blood centre: a row of the list, or a point on the map."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.data.sites_map import Click
from dashboard.widgets.text import plain


def centre_of(workspace: Workspace) -> Mapping[str, Any] | None:
    return next((site for site in workspace.checked.sites if site["role"] == "centre"), None)


def name_of(site: Mapping[str, Any]) -> str:
    return site["name"] or site["id"] or f"Row {site['row']}"


def centre_chooser(workspace: Workspace, click: Click | None) -> None:
    names = {site["row"]: f"{name_of(site)} (row {site['row']})" for site in workspace.checked.sites}
    centre, key = centre_of(workspace), f"centre.{workspace.revision}"

    def choose(row: int | None) -> None:
        if row is not None:
            workspace.apply(workspace.draft.with_centre(row))

    st.selectbox(
        "Pick the site that supplies the others, or click the map",
        list(names),
        index=list(names).index(centre["row"]) if centre else None,
        format_func=names.__getitem__,
        placeholder="Type to search",
        key=key,
        on_change=lambda: choose(st.session_state[key]),
    )
    # A click alone changes nothing, since people also click a map just to move it.
    if click and (row := click.row):
        st.button(plain(f"Make {names[row]} the centre"), type="primary", on_click=choose, args=(row,))
    elif click:
        east, north = (round(value, 5) for value in click.position)
        # The draft takes latitude and longitude, or x and y.
        point = (east, north) if click.planar else (north, east)
        st.button(
            plain(f"Put the centre at {point[0]:.4f}, {point[1]:.4f}"),
            type="primary",
            on_click=lambda: workspace.apply(workspace.draft.with_new_centre(*point)),
        )
