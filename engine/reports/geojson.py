"""A scene as GeoJSON, for a GIS."""

from typing import Any

from engine.reports.scene import Layer, Line, Point, Scene


def feature_collection(scene: Scene) -> dict[str, Any]:
    """A point for each site and a line for each route. Those with no position have a null geometry."""
    features = [_site(point) for point in scene.points]
    features += [_route(layer, line) for layer in scene.layers for line in layer.lines]
    note = {"note": "Coordinates are x and y in km on a flat grid, not degrees."} if scene.planar else {}
    credit = {"attribution": scene.credit} if scene.credit else {}
    return {"type": "FeatureCollection", **note, **credit, "features": features}


def _site(point: Point) -> dict[str, Any]:
    geometry = {"type": "Point", "coordinates": point.position} if point.position else None
    properties = {"site": point.site, "name": point.label, "role": point.role, **point.properties}
    # "marker-color" and "stroke" are the names that many viewers take a feature's colour from.
    return _feature(geometry, properties | {"layer": "sites", "marker-color": point.colour})


def _route(layer: Layer, line: Line) -> dict[str, Any]:
    geometry = {"type": "LineString", "coordinates": line.path} if line.path else None
    return _feature(geometry, {"name": line.label, **line.properties, "layer": layer.key, "stroke": line.colour})


def _feature(geometry: dict[str, Any] | None, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}
