"""A scene as a Folium map that works with no network, in the dashboard and as a saved file."""

import base64
import json
import os
import re
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache, lru_cache
from html import escape
from importlib.resources import files
from typing import Any

import folium
from branca.element import Element, MacroElement
from jinja2 import Template

from engine.reports.content import colours
from engine.reports.content.basemap import CREDIT, basemap_around
from engine.reports.content.scene import Bounds, Layer, Point, Scene
from engine.reports.content.territories import outlines
from engine.reports.text import formats

# None of these is part of JSON's own syntax. They could end the script (<), start a Jinja tag ({{, {%, {#)
# or be taken for a variable's suffix by streamlit-folium (_).
_ESCAPES = {"<": "\\u003c", "{{": "\\u007b\\u007b", "%": "\\u0025", "{#": "\\u007b#", "_": "\\u005f"}
STREET_TILES = {
    "url": "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "credit": '© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a> contributors',
}
TILES_VARIABLE = "HEMOPLAN_TILES"
TILES_CREDIT_VARIABLE = "HEMOPLAN_TILES_CREDIT"
BAD_TILES = f"No streets are shown: set {TILES_VARIABLE} to off, or to a web address with {{z}}, {{x}} and {{y}}."
CLICK_OBJECTS = ("last_active_drawing",)
"""What `st_folium` must return for `clicked_site`. Panning changes none of it, and so reruns nothing."""


def script_json(data: Any) -> str:
    """Return JSON that is safe inside a script, whatever its strings hold."""
    text = json.dumps(data, separators=(",", ":"))
    for sign, escaped in _ESCAPES.items():
        text = text.replace(sign, escaped)
    return text


@cache
def asset(name: str) -> str:
    """Return the text of a file in `engine/reports/assets`."""
    return (files("engine.reports") / "assets" / name).read_text(encoding="utf-8")


@cache
def _data_uri(package: str, path: str, media_type: str) -> str:
    content = files(package).joinpath(path).read_bytes()
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def offline_map(**options: Any) -> folium.Map:
    """Return an empty map that carries Leaflet and jQuery within it."""
    leaflet = "static/js_lib_leaflet/leaflet"
    blank = folium.Map(tiles=None, font_size="12px", **options)
    blank.default_js = [
        ("leaflet", _data_uri("js_lib_leaflet", f"{leaflet}.js", "text/javascript")),
        ("jquery", _data_uri("xstatic.pkg.jquery", "data/jquery.min.js", "text/javascript")),
    ]
    blank.default_css = [("leaflet_css", _data_uri("js_lib_leaflet", f"{leaflet}.css", "text/css"))]
    # Folium's sheet for marker icons names fonts on a CDN.
    blank.glyphicons_css = ""
    return blank


class Verbatim(Element):
    """Text for a page, as it stands. Folium would compile it as a template: slow, and open to `{{7*7}}`."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class SceneDrawing(MacroElement):
    """An element that hands a whole scene to assets/map.js. A Folium object for each site would take seconds."""

    # streamlit-folium calls this macro itself, and does not use what render() adds to the script.
    _template = Template("{% macro script(this, kwargs) %}{{ this.script() }}{% endmacro %}")

    def __init__(self, data: dict[str, Any], basemap_json: str) -> None:
        super().__init__()
        self._name = "SceneDrawing"
        self._json = f'{script_json(data)[:-1]},"basemap":{basemap_json}}}'

    def script(self) -> str:
        """Return the JavaScript that draws the scene."""
        assert self._parent is not None
        code = "\n".join(asset(name) for name in ("background.js", "legend.js", "theme.js", "map.js"))
        return f"\n(function () {{\n{code}\ndrawScene({self._parent.get_name()}, {self._json});\n}})();\n"

    def render(self, **kwargs: Any) -> None:  # type: ignore[override]
        page: Any = self.get_root()
        page.header.add_child(Verbatim(f"<style>{asset('map.css')}</style>"), name="scene_style")
        page.script.add_child(Verbatim(self.script()), name="scene_script")


def folium_map(scene: Scene, *, tiles: bool = False, view_name: str = "") -> folium.Map | None:
    """Draw a scene as a map, or return None when no site has a position.

    With `tiles`, the browser also asks a tile server for streets, unless the environment switches that off. Within a
    page, a map takes over the zoom of the last one with the same `view_name` and the same extent.
    """
    scene, bounds = scene.for_drawing(), scene.bounds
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
    streets, fault = _street_tiles() if tiles and not scene.planar else (None, "")
    data = {
        "bounds": bounds,
        "viewName": view_name,
        "onDark": colours.ON_DARK,
        "tiles": streets,
        "symbols": {role: asdict(symbol) | {"shrink": scene.shrink(role)} for role, symbol in scene.legend.items()},
        "sites": [_site(point) for point in scene.points if point.position],
        "layers": [_layer(layer, scene) for layer in scene.layers if layer.is_drawn],
        # OpenStreetMap's tiles carry the same credit.
        "credit": "" if streets and streets["credit"] == STREET_TILES["credit"] else escape(scene.credit),
        "colourNote": scene.colour_meaning,
        "colourKey": scene.colour_key,
        "note": " ".join(filter(None, (fault, scene.note, missing))),
    }
    drawn.add_child(SceneDrawing(data, "null" if scene.planar else _basemap_json(bounds)))
    return drawn


def clicked_site(returned: Mapping[str, Any] | None) -> str | None:
    """Return the id of the site last clicked, from what `st_folium` returned."""
    feature = (returned or {}).get("last_active_drawing") or {}
    return feature.get("properties", {}).get("site")


def _street_tiles() -> tuple[dict[str, str] | None, str]:
    """Return the address and credit of the tiles that the environment chooses, or None, and any fault in the choice."""
    url = os.environ.get(TILES_VARIABLE, STREET_TILES["url"]).strip()
    if url.lower() in ("off", ""):
        return None, ""
    # Leaflet fails on a name that it does not know. A mistake must not fall back on the public server.
    names = set(re.findall(r"\{(.*?)\}", url.replace("{-y}", "{y}"))) - {"s", "r"}
    if names != {"x", "y", "z"} or not url.startswith(("http://", "https://")):
        return None, BAD_TILES
    return {"url": url, "credit": escape(os.environ.get(TILES_CREDIT_VARIABLE, "")) or STREET_TILES["credit"]}, ""


@lru_cache(maxsize=8)
def _basemap_json(bounds: Bounds) -> str:
    """Return the basemap as JSON. It is cached, since writing out coasts is most of the work of drawing a map."""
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
    sites = [_site(point) for point in layer.points if point.position]
    return looks | asdict(layer.stroke) | {"lines": lines, "territories": territories, "sites": sites}
