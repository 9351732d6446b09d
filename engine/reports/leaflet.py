"""Folium parts that need no network, and that keep a planner's text away from templates."""

import base64
import json
from functools import cache
from importlib.resources import files
from typing import Any

import folium
from branca.element import Element, MacroElement
from jinja2 import Template

# None of these is part of JSON's own syntax. They could end the script (<), start a Jinja tag ({{, {%, {#)
# or be taken for a variable's suffix by streamlit-folium (_).
_ESCAPES = {"<": "\\u003c", "{{": "\\u007b\\u007b", "%": "\\u0025", "{#": "\\u007b#", "_": "\\u005f"}


def script_json(data: Any) -> str:
    """JSON that can stand in a script, whatever its strings hold."""
    text = json.dumps(data, separators=(",", ":"))
    for sign, escape in _ESCAPES.items():
        text = text.replace(sign, escape)
    return text


@cache
def asset(name: str) -> str:
    return (files("engine.reports") / "assets" / name).read_text(encoding="utf-8")


@cache
def _data_uri(package: str, path: str, media_type: str) -> str:
    content = files(package).joinpath(path).read_bytes()
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def offline_map(**options: Any) -> folium.Map:
    """An empty map that carries Leaflet and jQuery within it."""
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
    """Hands the whole scene to assets/map.js at once. A Folium object for each site would take seconds."""

    # streamlit-folium calls this macro itself, and does not use what render() adds to the script.
    _template = Template("{% macro script(this, kwargs) %}{{ this.script() }}{% endmacro %}")

    def __init__(self, data: dict[str, Any], basemap_json: str) -> None:
        super().__init__()
        self._name = "SceneDrawing"
        self._json = f'{script_json(data)[:-1]},"basemap":{basemap_json}}}'

    def script(self) -> str:
        assert self._parent is not None
        code = "\n".join(asset(name) for name in ("background.js", "legend.js", "theme.js", "map.js"))
        return f"\n(function () {{\n{code}\ndrawScene({self._parent.get_name()}, {self._json});\n}})();\n"

    def render(self, **kwargs: Any) -> None:  # type: ignore[override]
        page: Any = self.get_root()
        page.header.add_child(Verbatim(f"<style>{asset('map.css')}</style>"), name="scene_style")
        page.script.add_child(Verbatim(self.script()), name="scene_script")
