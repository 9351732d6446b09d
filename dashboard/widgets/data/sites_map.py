"""The sites on a map, drawn from the rows as they stand, so that it also helps while some have errors."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import folium
import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.map import embed_map
from engine.case.case import Case
from engine.case.draft import Checked
from engine.case.tables import Site
from engine.reports.content import colours
from engine.reports.content.longitudes import near
from engine.reports.content.scene import Position, Scene, scene_of_case
from engine.reports.screen.maps import CLICK_OBJECTS, clicked_site, folium_map

HEIGHT = 480
POSITION = ("latitude", "longitude")


@dataclass(frozen=True)
class Click:
    """A click on the map of sites."""

    position: Position
    planar: bool
    row: int | None = None
    """The row of the site that was clicked, if one was."""


def scene_of_rows(checked: Checked) -> Scene:
    """Build the map's scene, and mark each site whose row has an error or whose position is in doubt."""
    case = checked.case or Case(sites=tuple(map(_site, checked.sites)))
    scene = scene_of_case(case)
    doubts = {
        problem.row: problem.message
        for problem in checked.problems
        if problem.table == "sites" and (problem.level == "error" or problem.column in (*POSITION, "geocoded"))
    }
    points = (
        replace(point, colour=colours.ALERT, notes=(f"Row {site.row}: {doubts[site.row]}",))
        if site.row in doubts
        else point
        for site, point in zip(case.sites, scene.points, strict=True)
    )
    return replace(scene, points=tuple(points))


def last_click(workspace: Workspace) -> Click | None:
    """Return the last click on the map, or None if the data has changed since."""
    revision, click = st.session_state.get("map.sites.click", (None, None))
    return click if revision == workspace.revision else None


def sites_map(workspace: Workspace) -> None:
    """Draw the map of sites, and remember where it is clicked."""
    scene = scene_of_rows(workspace.checked)
    drawn = folium_map(scene, tiles=True)
    if drawn is None:
        st.info("There is no map, because no site has a position. With a table of km or minutes, plans come as tables.")
        return

    rows = [site["row"] for site in workspace.checked.sites]

    def take_click() -> None:
        now, before = st.session_state["map.sites"] or {}, st.session_state.get("map.sites.before", {})
        st.session_state["map.sites.before"] = now
        st.session_state["map.sites.click"] = workspace.revision, _new_click(now, before, scene, rows)

    embed_map(
        drawn,
        "map.sites",
        HEIGHT,
        # Not the count of clicks: the map reports that as it loads, which would rerun the page.
        returned_objects=[*CLICK_OBJECTS, "last_clicked"],
        # Added this way, the ring does not redraw the map and so lose its zoom.
        feature_group_to_add=_ring(last_click(workspace), scene),
        on_change=take_click,
    )


def _site(row: Mapping[str, Any]) -> Site:
    # Ids may be missing or repeated while there are errors; row numbers never are.
    cells = {"id": f"row {row['row']}", "name": row["name"] or row["id"], "role": row["role"] or "hospital"}
    # 0, 0 stands for an unknown position, and would stretch the map to the Gulf of Guinea.
    nowhere = {"latitude": None} if (row["latitude"], row["longitude"]) == (0, 0) else {}
    return Site(**{**row, **cells, **nowhere})


def _new_click(now: Mapping[str, Any], before: Mapping[str, Any], scene: Scene, rows: list[int]) -> Click | None:
    """Return whichever has changed of the map's last click on a site and its last click elsewhere."""
    if (spot := now.get("last_clicked")) and spot != before.get("last_clicked"):
        # The longitudes of a map run on past 180.
        return Click((spot["lng"] if scene.planar else near(spot["lng"]), spot["lat"]), scene.planar)
    for point, row in zip(scene.points, rows, strict=True):
        if point.position and point.site == clicked_site(now):
            return Click(point.position, scene.planar, row)
    return None


def _ring(click: Click | None, scene: Scene) -> folium.FeatureGroup:
    group = folium.FeatureGroup()
    if click:
        x, y = click.position
        place = y, x if scene.planar else near(x, scene.middle)
        folium.CircleMarker(place, radius=13, color=colours.CENTRE, weight=3).add_to(group)
    return group
