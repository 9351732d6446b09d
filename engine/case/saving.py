"""A whole case as one workbook, which reads back as the same case."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.case.case import Answers, Case, Matrix
from engine.case.reading.cells.settings import setting_cell
from engine.case.reading.checks.demand import totals_by_site
from engine.case.reading.files.grid import Cell, FileFault, Grid, Row, as_cell, text_of
from engine.case.tables import TABLES, Table, TableRow

ABOUT_SHEET = "About this case"
FORMAT = 1


@dataclass(frozen=True)
class About:
    """What a saved case holds beside its tables."""

    name: str
    notes: tuple[str, ...]
    origins: dict[str, str]
    """Where each table's figures came from, by table."""
    settings: dict[str, Any]
    """The settings of a case with no settings table, which must go on taking a profile or the sample's limits."""
    answers: Answers


def about_of(case: Case) -> About:
    """Return what must be saved beside a case's tables, without notes that reading makes again."""
    notes = tuple(note for note in case.as_given().notes if note not in case.derived_notes)
    settings = {name: setting_cell(value) for name, value in case.settings.items()} if case.sample_limits else {}
    return About(case.name, notes, dict(case.origins), settings, case.answers)


def _about_rows(case: Case) -> tuple[Row, ...]:
    about = about_of(case)
    return (
        ("item", "value", "of"),
        ("format", float(FORMAT)),
        ("name", about.name),
        *(("note", note) for note in about.notes),
        *(("origin", note, table) for table, note in about.origins.items()),
        *(("setting", value, name) for name, value in about.settings.items()),
        *(
            ("column", said, f"{table}.{header}")
            for table, own in about.answers.items()
            for header, said in own.items()
        ),
    )


def read_about(grid: Grid) -> About:
    """Read a saved case's sheet about itself. Unknown items are skipped, so that a later release can add some."""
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
    answers: dict[str, dict[str, str]] = {}
    for place, answer in named("column").items():
        table, _, header = place.partition(".")
        answers.setdefault(table, {})[header] = answer
    return About("".join(values("name")) or "case", values("note"), named("origin"), named("setting"), answers)


def tables_of(case: Case) -> dict[str, tuple[Row, ...]]:
    """Return the rows of each table that the case has, header first."""
    case = _demand_in_one_place(case.as_given())
    tables = {}
    for name, table in TABLES.items():
        if table.layout == "records" and (records := case.records(table.record)):
            tables[name] = _record_rows(table, records)
        elif table.layout == "matrix" and (matrix := getattr(case, name)) is not None:
            tables[name] = square_rows([site.id for site in case.sites], matrix)
    if not case.sample_limits:
        tables["settings"] = (
            ("setting", "value"),
            *((name, setting_cell(v)) for name, v in case.settings.items()),
        )
    return tables


def _demand_in_one_place(case: Case) -> Case:
    """Totals that came from the demand table stay there, unless a what-if has changed them since."""
    totals = totals_by_site(case.demand)
    sites, in_table = [], set()
    for site in case.sites:
        mean, deviation = totals.get(site.id, (math.nan, None))
        if site.demand == mean and deviation in (None, site.demand_sd):
            in_table.add(site.id)
            site = replace(site, demand=None, demand_sd=site.demand_sd if deviation is None else None)
        sites.append(site)
    return replace(case, sites=tuple(sites), demand=tuple(row for row in case.demand if row.site in in_table))


def _record_rows(table: Table, records: Sequence[TableRow]) -> tuple[Row, ...]:
    names = tuple(name for name in table.columns if any(getattr(r, name) is not None for r in records))
    return (names, *(tuple(as_cell(getattr(record, name)) for name in names) for record in records))


def square_rows(ids: list[str], matrix: Matrix) -> tuple[Row, ...]:
    """Lay a travel matrix out as rows, with ids along both edges and a blank where there is no road."""
    rows = zip(ids, matrix.tolist(), strict=True)
    return (("id", *ids), *((id, *(v if math.isfinite(v) else "" for v in values)) for id, values in rows))


def case_workbook(case: Case) -> bytes:
    """Return the bytes of an XLSX workbook that reads back as the same case."""
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "bg_color": "#E8EEF4", "bottom": 1})
        for name, (header, *rows) in {**tables_of(case), ABOUT_SHEET: _about_rows(case)}.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(header) - 1, 16)
            for column, cell in enumerate(header):
                sheet.write_string(0, column, text_of(cell), heading)
            for number, row in enumerate(rows, 1):
                for column, cell in enumerate(row):
                    _write(sheet, number, column, cell)
    return stream.getvalue()


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, and some floats need 17."""

    def __format__(self, spec: str) -> str:
        return text_of(float(self))


def _write(sheet: Any, row: int, column: int, cell: Cell) -> None:
    if isinstance(cell, float):
        sheet.write_number(row, column, _Exact(cell))
    elif cell != "":
        # Text is always written as a string, so that the name "=1+1" is no formula.
        sheet.write_string(row, column, text_of(cell))
