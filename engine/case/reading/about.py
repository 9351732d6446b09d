"""The sheet of a saved case that holds what is not a table: the format, the name and the notes."""

from dataclasses import dataclass
from typing import Any

from engine.case.case import Case
from engine.case.reading.grid import FileFault, Grid, Row, text_of
from engine.case.reading.settings import cell_of

ABOUT_SHEET = "About this case"
FORMAT = 1


@dataclass(frozen=True)
class About:
    name: str
    notes: tuple[str, ...]
    origins: dict[str, str]
    """Where each table's figures came from, by table."""
    settings: dict[str, Any]
    """Those of a case with no settings table, which must go on taking a profile or the sample's limits."""


def about_of(case: Case) -> About:
    notes = tuple(note for note in case.as_given().notes if note not in case.derived_notes)
    settings = {name: cell_of(value) for name, value in case.settings.items()} if case.sample_limits else {}
    return About(case.name, notes, dict(case.origins), settings)


def about_rows(case: Case) -> tuple[Row, ...]:
    about = about_of(case)
    return (
        ("item", "value", "of"),
        ("format", float(FORMAT)),
        ("name", about.name),
        *(("note", note) for note in about.notes),
        *(("origin", note, table) for table, note in about.origins.items()),
        *(("setting", value, name) for name, value in about.settings.items()),
    )


def read_about(grid: Grid) -> About:
    """Items of other kinds are passed over, so that a later release can add some, such as scenarios."""
    items = [tuple(map(text_of, (*row, "", "", "")[:3])) for row in grid.rows]

    def values(kind: str) -> tuple[str, ...]:
        return tuple(value for item, value, _ in items if item == kind)

    def named(kind: str) -> dict[str, str]:
        return {name: value for item, value, name in items if item == kind}

    version = "".join(values("format"))
    if not version.isdecimal():
        raise FileFault(f'The sheet "{ABOUT_SHEET}" has lost its format number. Restore it, or delete the sheet.')
    if float(version) > FORMAT:
        fix = f"This release reads up to format {FORMAT}: update Hemoplan."
        raise FileFault(f"The case was saved by a newer Hemoplan, in format {version}. {fix}")
    return About("".join(values("name")) or "case", values("note"), named("origin"), named("setting"))
