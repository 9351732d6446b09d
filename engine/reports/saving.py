"""Write a result to a file."""

from os import PathLike
from pathlib import Path

from engine.reports.export import render
from engine.reports.roads import Shapes
from engine.studies.result import Result


def export(result: Result, path: str | PathLike[str], shapes: Shapes | None = None) -> None:
    """Save a result in the format that the path's ending names. Raises ValueError for an unknown ending."""
    Path(path).write_bytes(render(result, Path(path).suffix, shapes))
