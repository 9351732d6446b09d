"""A scene as GeoJSON, for a GIS."""

from typing import Any

from engine.reports.content.longitudes import cut
from engine.reports.content.scene import Layer, Line, Point, Scene, Territory
from engine.reports.content.territories import Polygon, outlines


def feature_collection(scene: Scene) -> dict[str, Any]:
    """List a point for each site, a line for each route and an area for each territory.

    Those with no position have a null geometry. Lines and areas are cut at longitude 180, as RFC 7946 asks.
    """
    features = [_site(point) for point in scene.points]
    features += [_route(layer, line, planar=scene.planar) for layer in scene.layers for line in layer.lines]
    for layer in scene.for_drawing().layers:
        areas = zip(layer.territories, outlines(layer.territories, planar=scene.planar, cut_at_180=True), strict=True)
        features += [_territory(layer, territory, polygons) for territory, polygons in areas]
    note = {"note": "Coordinates are x and y in km on a flat grid, not degrees."} if scene.planar else {}
    credit = {"attribution": scene.credit} if scene.credit else {}
    return {"type": "FeatureCollection", **note, **credit, "features": features}


def _site(point: Point) -> dict[str, Any]:
    geometry = {"type": "Point", "coordinates": point.position} if point.position else None
    properties = {"site": point.site, "name": point.label, "role": point.role, **point.properties}
    # "marker-color" and "stroke" are the names that many viewers take a feature's colour from.
    return _feature(geometry, properties | {"layer": "sites", "marker-color": point.colour})


def _route(layer: Layer, line: Line, *, planar: bool) -> dict[str, Any]:
    parts = [line.path] if planar else cut(line.path)
    kind, coordinates = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
    geometry = {"type": kind, "coordinates": coordinates} if line.path else None
    return _feature(geometry, {"name": line.label, **line.properties, "layer": layer.key, "stroke": line.colour})


def _territory(layer: Layer, territory: Territory, polygons: list[Polygon]) -> dict[str, Any]:
    rings = [[ring.tolist() for ring in polygon] for polygon in polygons]
    properties = {"name": territory.label, "centre": territory.site, "layer": layer.key, "fill": territory.colour}
    return _feature({"type": "MultiPolygon", "coordinates": rings} if rings else None, properties)


def _feature(geometry: dict[str, Any] | None, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}
