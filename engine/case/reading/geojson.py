"""GeoJSON points as a table: a header, then a row for each feature."""

import json
import re
from typing import Any

from engine.case.reading.grid import FileFault, Grid, as_cell
from engine.case.reading.limits import MOST_CELLS

_POSITION = ("latitude", "longitude")


def is_geojson(text: str) -> bool:
    return bool(re.match(r"\s*\{", text) and re.search(r'"type"\s*:\s*"Feature(Collection)?"', text))


def read_geojson(name: str, text: str, remarks: tuple[str, ...]) -> Grid:
    try:
        document = json.loads(text)
        features = document.get("features", [document])
        records = [_record(feature) for feature in features]
        others = sum(bool(feature.get("geometry")) and not _point(feature) for feature in features)
    except (ValueError, TypeError, AttributeError, LookupError, RecursionError):
        raise FileFault("The GeoJSON is damaged or cut short. Export it again.") from None
    if document.get("crs") and not re.search("CRS84|4326|4258|4269|4283|4674", str(document["crs"])):
        raise FileFault("The GeoJSON is not in latitude and longitude. Export it as WGS 84 (EPSG:4326).")
    if others:
        remarks += (f"Features that are not single points give no position: {others:,}.",)
    header = tuple(dict.fromkeys([*_POSITION, *(key for record in records for key in record)]))
    if len(header) * len(records) > MOST_CELLS:
        raise FileFault(f"The features make a table of over {MOST_CELLS:,} cells. Export fewer properties.")
    rows = (tuple(as_cell(record.get(key)) for key in header) for record in records)
    return Grid(name, (tuple(map(as_cell, header)), *rows), remarks=remarks)


def _record(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties") or {}
    record = {key.lower() if key.lower() in ("id", *_POSITION) else key: value for key, value in properties.items()}
    if "id" in feature:
        record.setdefault("id", feature["id"])
    if point := _point(feature):
        record.update(longitude=point[0], latitude=point[1])
    return record


def _point(feature: dict[str, Any]) -> list[float] | None:
    geometry = feature.get("geometry") or {}
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind == "MultiPoint" and coordinates and len(coordinates) == 1:
        return coordinates[0]
    return coordinates if kind == "Point" else None
