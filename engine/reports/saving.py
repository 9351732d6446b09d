"""Write a result to a file."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from engine.reports.export import render, render_sections
from engine.reports.sections import Section
from engine.studies.result import Result


def export(result: Result, path: str | PathLike[str]) -> None:
    """Save a result in the format that the path's ending names. Raises ValueError for an unknown ending."""
    Path(path).write_bytes(render(result, Path(path).suffix))


def export_sections(
    sections: Sequence[Section], path: str | PathLike[str], title: str, basis: Result | None = None
) -> None:
    """Save sections alone, with the assumptions and settings of `basis`."""
    Path(path).write_bytes(render_sections(sections, Path(path).suffix, title, basis))
