"""A result as a file. Each format imports its own libraries, so that JSON waits for none of them."""

import json
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from engine.reports.content.scene import Shapes, along_roads
from engine.reports.content.sections import Section
from engine.reports.text.names import case_title
from engine.studies.result import Result


def _html(result: Result, shapes: Shapes) -> bytes:
    from engine.reports.files.html import page_of

    return page_of(result, shapes).encode()


def _png(result: Result, shapes: Shapes) -> bytes:
    from engine.reports.files.png import scene_png
    from engine.reports.views import view_of

    view = view_of(result)
    return scene_png(along_roads(view.still_scene or view.scene, shapes), f"{view.title}: {case_title(result.case)}")


def _xlsx(result: Result, _: Shapes) -> bytes:
    from engine.reports.files.workbook import workbook_of

    return workbook_of(result)


def _geojson(result: Result, shapes: Shapes) -> bytes:
    from engine.reports.files.geojson import feature_collection
    from engine.reports.views import view_of

    trial = {"trial": result.case.trial} if result.case.trial else {}
    return _dumped(trial | feature_collection(along_roads(view_of(result).scene, shapes)), indent=None)


def _json(result: Result, _: Shapes) -> bytes:
    return _dumped(result.to_dict(), indent=2)


def _dumped(data: dict[str, Any], indent: int | None) -> bytes:
    return (json.dumps(data, indent=indent, ensure_ascii=False, allow_nan=False) + "\n").encode()


_WRITERS: dict[str, Callable[[Result, Shapes], bytes]] = {
    ".html": _html,
    ".png": _png,
    ".xlsx": _xlsx,
    ".geojson": _geojson,
    ".json": _json,
}
SUFFIXES = (".pdf", *_WRITERS)
SECTION_SUFFIXES = (".pdf", ".html", ".xlsx", ".png")


def render(result: Result, suffix: str, shapes: Shapes | None = None, sections: Sequence[Section] = ()) -> bytes:
    """Return the content of a result's file in the format `suffix`, which is one of SUFFIXES.

    Maps follow any road `shapes`. Only the PDF takes in `sections`.
    """
    if (suffix := _checked(suffix, SUFFIXES)) == ".pdf":
        from engine.reports.files.pdf import result_pdf

        return result_pdf(result, shapes or {}, sections)
    return _WRITERS[suffix](result, shapes or {})


def render_sections(sections: Sequence[Section], suffix: str, title: str, basis: Result | None = None) -> bytes:
    """Return a file of sections in one of SECTION_SUFFIXES, ending with the assumptions and settings of `basis`.

    The PNG holds their maps and charts, one under another.
    """
    from engine.reports.files import sections as section_files

    return section_files.WRITERS[_checked(suffix, SECTION_SUFFIXES)](sections, title, basis)


def _checked(suffix: str, known: Sequence[str]) -> str:
    if suffix.lower() not in known:
        raise ValueError(f"Cannot write a '{suffix}' file. Use one of {', '.join(known)}.")
    return suffix.lower()


def export(result: Result, path: str | PathLike[str]) -> None:
    """Save a result in the format that the path's ending names. Raises ValueError for an unknown ending."""
    Path(path).write_bytes(render(result, Path(path).suffix))


def export_sections(
    sections: Sequence[Section], path: str | PathLike[str], title: str, basis: Result | None = None
) -> None:
    """Save sections alone, with the assumptions and settings of `basis`."""
    Path(path).write_bytes(render_sections(sections, Path(path).suffix, title, basis))
