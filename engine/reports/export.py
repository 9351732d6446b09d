"""A result as a file. Each format imports its own libraries, so that JSON waits for none of them."""

import json
from collections.abc import Callable
from typing import Any

from engine.studies.result import Result


def _html(result: Result) -> bytes:
    from engine.reports.page import page_of

    return page_of(result).encode()


def _xlsx(result: Result) -> bytes:
    from engine.reports.workbook import workbook_of

    return workbook_of(result)


def _geojson(result: Result) -> bytes:
    from engine.reports.geojson import feature_collection
    from engine.reports.views import view_of

    return _dumped(feature_collection(view_of(result).scene), indent=None)


def _json(result: Result) -> bytes:
    return _dumped(result.to_dict(), indent=2)


def _dumped(data: dict[str, Any], indent: int | None) -> bytes:
    return (json.dumps(data, indent=indent, ensure_ascii=False, allow_nan=False) + "\n").encode()


_WRITERS: dict[str, Callable[[Result], bytes]] = {
    ".html": _html,
    ".xlsx": _xlsx,
    ".geojson": _geojson,
    ".json": _json,
}
SUFFIXES = tuple(_WRITERS)


def render(result: Result, suffix: str) -> bytes:
    """The content of the file that ends in `suffix`, one of SUFFIXES."""
    if suffix.lower() not in _WRITERS:
        raise ValueError(f"Cannot write a '{suffix}' file. Use one of {', '.join(SUFFIXES)}.")
    return _WRITERS[suffix.lower()](result)
