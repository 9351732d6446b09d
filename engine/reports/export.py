"""A result as a file. Each format imports its own libraries, so that JSON waits for none of them."""

import json
from collections.abc import Callable
from typing import Any

from engine.reports.roads import Shapes, along_roads
from engine.studies.result import Result


def _html(result: Result, shapes: Shapes) -> bytes:
    from engine.reports.page import page_of

    return page_of(result, shapes).encode()


def _xlsx(result: Result, _: Shapes) -> bytes:
    from engine.reports.workbook import workbook_of

    return workbook_of(result)


def _geojson(result: Result, shapes: Shapes) -> bytes:
    from engine.reports.geojson import feature_collection
    from engine.reports.views import view_of

    return _dumped(feature_collection(along_roads(view_of(result).scene, shapes)), indent=None)


def _json(result: Result, _: Shapes) -> bytes:
    return _dumped(result.to_dict(), indent=2)


def _dumped(data: dict[str, Any], indent: int | None) -> bytes:
    return (json.dumps(data, indent=indent, ensure_ascii=False, allow_nan=False) + "\n").encode()


_WRITERS: dict[str, Callable[[Result, Shapes], bytes]] = {
    ".html": _html,
    ".xlsx": _xlsx,
    ".geojson": _geojson,
    ".json": _json,
}
SUFFIXES = tuple(_WRITERS)


def render(result: Result, suffix: str, shapes: Shapes | None = None) -> bytes:
    """The content of the file that ends in `suffix`, one of SUFFIXES. Maps follow any road `shapes`."""
    if suffix.lower() not in _WRITERS:
        raise ValueError(f"Cannot write a '{suffix}' file. Use one of {', '.join(SUFFIXES)}.")
    return _WRITERS[suffix.lower()](result, shapes or {})
