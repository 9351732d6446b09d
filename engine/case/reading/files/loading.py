"""Paths and uploads to grids. A file is known by its content, whatever its name ends in."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from engine.case.diagnostics import Diagnostic, error
from engine.case.reading.files.grid import MOST_BYTES, FileFault, Grid, filled
from engine.case.reading.files.kml import kml_in, read_kml
from engine.case.reading.files.text import read_delimited
from engine.case.reading.files.workbook import SIGNATURES, read_workbook

AnyPath = str | PathLike[str]
File = tuple[str, bytes]

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".geojson", ".kml", ".kmz")


def read_grids(name: str, data: bytes) -> list[Grid]:
    """Return a grid for every sheet of a file that holds anything. Raises FileFault."""
    if len(data) > MOST_BYTES:
        raise FileFault(f"The file is over {MOST_BYTES // 10**6} MB. Remove the columns that are not needed.")
    if kml := kml_in(data):
        grids = [read_kml(name, kml)]
    else:
        grids = read_workbook(name, data) if data.startswith(SIGNATURES) else [read_delimited(name, data)]
    grids = [grid for grid in grids if any(map(filled, grid.rows))]
    if not grids:
        raise FileFault("The file is empty. Fill it in or leave it out.")
    # Where two sheets hold one table, the planner edits the first, which should be one that they can see.
    return sorted(grids, key=lambda grid: grid.hidden)


def read_paths(paths: Iterable[AnyPath]) -> tuple[list[File], list[Diagnostic]]:
    """Return the name and bytes of each file given or in a folder given, and an error for each that fails."""
    files, problems = [], []
    for given in dict.fromkeys(map(Path, paths)):
        try:
            for path in _tables_in(given) if given.is_dir() else [given]:
                with path.open("rb") as stream:
                    files.append((path.name, stream.read(MOST_BYTES + 1)))
        except FileNotFoundError as fault:
            problems.append(error(f"There is no file or folder {fault.filename}. Check the spelling."))
        except OSError as fault:
            problems.append(error(f"{fault.filename or given} cannot be opened: {fault.strerror}."))
        except FileFault as fault:
            problems.append(error(f"{given}: {fault}"))
    return files, problems


def _tables_in(folder: Path) -> list[Path]:
    # Excel and macOS leave lock and metadata files with a table's own ending.
    paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$"))]
    tables = [path for path in paths if path.suffix.lower() in SUFFIXES and path.is_file()]
    if not tables:
        raise FileFault("The folder holds no CSV file or workbook.")
    return tables
