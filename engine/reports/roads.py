"""Routes drawn along the roads, instead of from stop to stop."""

from collections.abc import Mapping
from dataclasses import replace

from engine.reports.scene import STREET_CREDIT, Layer, Position, Scene

Path = tuple[Position, ...]
Shapes = Mapping[Path, Path]
"""For a route's stops, the roads through them; empty where there are none."""


def routes_of(scene: Scene) -> list[Path]:
    """The stops of each route that could follow a road."""
    paths = (line.path for layer in scene.layers if layer.kind == "route" for line in layer.lines)
    return [] if scene.planar else list(dict.fromkeys(path for path in paths if len(set(path)) > 1))


def along_roads(scene: Scene, shapes: Shapes | None) -> Scene:
    """A route with no shape stays straight."""
    if not shapes or not any(shapes.get(route) for route in routes_of(scene)):
        return scene
    return replace(scene, layers=tuple(_bent(layer, shapes) for layer in scene.layers), credit=STREET_CREDIT)


def _bent(layer: Layer, shapes: Shapes) -> Layer:
    if layer.kind != "route":
        return layer
    return replace(layer, lines=tuple(replace(line, path=shapes.get(line.path) or line.path) for line in layer.lines))
