"""A scene as a Folium map that works with no network, in the dashboard and as a saved file."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import lru_cache
from html import escape
from typing import Any

import folium

from engine.reports import colours, formats
from engine.reports.basemap import CREDIT, basemap_around
from engine.reports.leaflet import SceneDrawing, offline_map, script_json
from engine.reports.scene import Bounds, Layer, Point, Scene
from engine.reports.territories import outlines

STREET_TILES = {
    "url": "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "credit": '© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a> contributors',
}
CLICK_OBJECTS = ("last_active_drawing",)
"""What `st_folium` must return for `clicked_site`. Panning changes none of it, and so reruns nothing."""


def folium_map(scene: Scene, *, tiles: bool = False, view_name: str = "") -> folium.Map | None:
    """None when no site has a position. With `tiles`, the browser also asks OpenStreetMap for streets.

    Within a page, a map takes over the zoom of the last one with the same `view_name` and the same extent.
    """
    bounds = scene.bounds
    if bounds is None:
        return None
    west, south, east, north = bounds
    drawn = offline_map(
        location=((south + north) / 2, (west + east) / 2),
        crs="Simple" if scene.planar else "EPSG3857",
        zoom_snap=0.25,
    )
    unplaced = sum(point.position is None for point in scene.points)
    missing = f"Not shown: {formats.count(unplaced, 'site')} with no position" if unplaced else ""
    data = {
        "bounds": bounds,
        "viewName": view_name,
        "onDark": colours.ON_DARK,
        "tiles": STREET_TILES if tiles and not scene.planar else None,
        "symbols": {role: asdict(symbol) | {"shrink": scene.shrink(role)} for role, symbol in scene.legend.items()},
        "sites": [_site(point) for point in scene.points if point.position],
        "layers": [_layer(layer, scene) for layer in scene.layers if layer.is_drawn],
        # The street tiles carry the same credit.
        "credit": "" if tiles else escape(scene.credit),
        "colourNote": scene.colour_meaning,
        "colourKey": scene.colour_key,
        "note": f"{scene.note} {missing}".strip(),
    }
    drawn.add_child(SceneDrawing(data, "null" if scene.planar else _basemap_json(bounds)))
    return drawn


def clicked_site(returned: Mapping[str, Any] | None) -> str | None:
    """The id of the site last clicked, from what `st_folium` returned."""
    feature = (returned or {}).get("last_active_drawing") or {}
    return feature.get("properties", {}).get("site")


@lru_cache(maxsize=8)
def _basemap_json(bounds: Bounds) -> str:
    """Kept as text: writing out a country's coasts is most of the work of drawing its map."""
    basemap = basemap_around(bounds)
    data = {
        "area": basemap.area,
        "land": [ring.tolist() for ring in basemap.land],
        "borders": [line.tolist() for line in basemap.borders],
        "towns": basemap.towns,
        "credit": CREDIT,
    }
    return script_json(data)


def _site(point: Point) -> dict[str, Any]:
    names = ("site", "label", "role", "colour", "notes", "lock", "badges")
    properties = {name: getattr(point, name) for name in names}
    return {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": point.position},
        "properties": properties,
    }


def _layer(layer: Layer, scene: Scene) -> dict[str, Any]:
    lines = [
        {"label": line.label, "notes": line.notes, "colour": line.colour, "path": line.path, "dashed": line.dashed}
        for line in layer.lines
        if line.path
    ]
    territories = [
        {"colour": territory.colour, "rings": [ring.tolist() for polygon in polygons for ring in polygon]}
        for territory, polygons in zip(layer.territories, outlines(layer.territories, planar=scene.planar), strict=True)
    ]
    looks = {name: getattr(layer, name) for name in ("key", "label", "colour", "dashed", "visible", "kind")}
    return looks | asdict(layer.stroke) | {"lines": lines, "territories": territories}
