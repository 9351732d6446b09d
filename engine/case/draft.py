"""The editable state between files and a case. Every change gives a new draft."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import Any, Self

from engine.case.case import Answers, Case, Matrix
from engine.case.diagnostics import CaseError, Diagnostic, Fix, error
from engine.case.reading import editing
from engine.case.reading.checks.assemble import Checked, check_sheets
from engine.case.reading.checks.summary import Account
from engine.case.reading.files.grid import FileFault, Grid
from engine.case.reading.files.loading import AnyPath, File, read_grids, read_paths
from engine.case.reading.frame import IGNORE
from engine.case.reading.layout.header_rows import flatten_header
from engine.case.reading.layout.personal import without_personal
from engine.case.reading.layout.recognise import (
    histories_among,
    orders_beside_supply,
    recognise,
    sheet_from,
    sites_from_labels,
)
from engine.case.reading.layout.shapes import holds_positions, split_positions
from engine.case.reading.layout.sheet import Sheet
from engine.case.saving import ABOUT_SHEET, About, read_about, square_rows
from engine.case.tables import TABLES
from engine.case.template import GUIDE_SHEET

__all__ = ["Account", "Checked", "Draft"]


@dataclass(frozen=True)
class Draft:
    """Sheets with the planner's edits and answers. Bad data never raises here: `check` reports it."""

    name: str = "case"
    sheets: tuple[Sheet, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Changes on top of the settings table, as they were typed."""
    faults: tuple[Diagnostic, ...] = ()
    """Files of the latest batch that could not be read."""
    notes: tuple[str, ...] = ()
    answers: Answers = field(default_factory=dict)
    """They also hold for a later file that has the same headers."""

    @classmethod
    def from_paths(cls, paths: Iterable[AnyPath]) -> Self:
        """Read files and folders into a draft."""
        paths = list(paths)
        files, faults = read_paths(paths)
        draft = cls.from_files(files)
        name = Path(paths[0]).resolve().name if paths and Path(paths[0]).is_dir() else draft.name
        return replace(draft, name=name, faults=(*faults, *draft.faults))

    @classmethod
    def from_files(cls, files: Iterable[File]) -> Self:
        """Read files, given as names and bytes, into a draft."""
        return cls().with_files(files)

    def check(self) -> Checked:
        """Read and check every sheet, and make the case if there is no error."""
        sheets = (*self._implied_sites(), *self.sheets)
        return check_sheets(sheets, self.settings, self.faults, self.name, self.notes, self.answers)

    # Files

    def with_files(self, files: Iterable[File], table: str | None = None) -> Self:
        """Add files, each replacing the table that it holds. `table` says what a one-sheet file is.

        A saved case replaces everything, and the other files of its batch go on top of it.
        """
        draft, faults = self, []
        sheets: list[Sheet] = []
        for name, data in files:
            try:
                grids = [flatten_header(grid) for grid in read_grids(name, data) if grid.tab != GUIDE_SHEET]
                about = next((read_about(grid) for grid in grids if grid.tab == ABOUT_SHEET), None)
            except FileFault as fault:
                faults.append(error(f"{name}: {fault}"))
                continue
            if about:
                draft = self._restored([grid for grid in grids if grid.tab != ABOUT_SHEET], about)
                continue
            alone = len(grids) == 1
            for grid in grids:
                known = TABLES[table] if table and alone else recognise(grid, only_sheet=alone)
                sheets.append(sheet_from(without_personal(grid, known), known))
        sheets = sheets if table else orders_beside_supply(sheets, draft.sheets)
        return replace(draft._with_sheets(sheets), faults=tuple(faults))

    def with_table(self, source: str, table: str) -> Self:
        """Say which table a file or sheet is, or to ignore it. It is read afresh, without its edits."""
        if table == IGNORE:
            return self.without(source)
        # A log has more columns about people than the table that the file was first taken for.
        grids = (without_personal(s.grid, TABLES[table]) for s in self.sheets if s.source == source)
        return self._with_sheets([sheet_from(grid, TABLES[table]) for grid in grids])

    def without(self, source: str) -> Self:
        """Remove a sheet, given by its `source`, or all the sheets of a file, given by its name."""
        sheets = tuple(sheet for sheet in self.sheets if source not in (sheet.source, sheet.grid.file))
        faults = tuple(fault for fault in self.faults if not fault.message.startswith(f"{source}: "))
        return replace(self, sheets=sheets, faults=faults)

    # Columns

    def sheet(self, table: str) -> Sheet | None:
        """Return the sheet that holds a table, or None."""
        implied = self._implied_sites() if table == "sites" else ()
        return next((sheet for sheet in (*self.sheets, *implied) if sheet.table == table), None)

    def with_column(self, table: str, column: str, header: str | None) -> Self:
        """Say which header holds a column, or with None that none does."""
        sheet = self._sheet_or_blank(table)
        if header is not None and header not in sheet.header:
            # Only a later sheet of the table has this header.
            return self.with_meaning(table, header, column)
        position = None if header is None else sheet.header.index(header)
        if position is not None and column in ("latitude", "longitude") and holds_positions(sheet, position):
            return self._edited(split_positions(sheet, position))
        mapping = {name: at for name, at in sheet.mapping.items() if name != column and at != position}
        if position is not None:
            mapping[TABLES[table].columns[column].name] = position
        # Otherwise the header that held the column until now might be recognised again by its values.
        former = sheet.header[sheet.mapping[column]] if column in sheet.mapping and header is None else None
        draft = self.with_meaning(table, former, IGNORE) if former else self
        draft = draft.with_meaning(table, header, column) if header else draft
        return draft._edited(replace(draft._sheet_or_blank(table), mapping=mapping))

    def with_meaning(self, table: str, header: str, answer: str) -> Self:
        """Say what a column is, what unit it is in, or that it is to be ignored. A blank answer undoes it."""
        sheets = (editing.with_meaning(s, header, answer) if s.table == table else s for s in self.sheets)
        own = {text: said for text, said in self.answers.get(table, {}).items() if text != header}
        if answer and any(s.table == table and header in s.header for s in self.sheets):
            own[header] = answer
        return replace(self, sheets=tuple(sheets), answers={**self.answers, table: own})

    def with_decimal_mark(self, table: str, mark: str) -> Self:
        """Settle numbers such as 1.200: "." or ",", or "" to go by the file again."""
        return self._edited(replace(self._sheet_or_blank(table), decimal_mark=mark))

    def with_date_order(self, table: str, order: str) -> Self:
        """Settle dates such as 03/04/2024: "dmy" or "mdy", or "" to go by the file again."""
        return self._edited(replace(self._sheet_or_blank(table), date_order=order))

    # Cells

    def columns(self, table: str) -> list[str]:
        """Return the names of a table's editable columns, in the order of `rows`."""
        return list(editing.editor_columns(self._sheet_or_blank(table)))

    def rows(self, table: str) -> list[dict[str, Any]]:
        """Return each row's number and the text of every column, so that an editor shows bad cells as typed."""
        return editing.editor_rows(self._sheet_or_blank(table))

    def with_rows(self, table: str, rows: Iterable[Mapping[str, Any]]) -> Self:
        """Put an editor's rows back. One with a blank `row` is new, and one that is missing is left out."""
        return self._edited(editing.with_rows(self._sheet_or_blank(table), rows))

    def with_cell(self, table: str, row: int, column: str, value: Any) -> Self:
        """Change one cell."""
        return self.with_cells(table, {row: {column: value}})

    def with_cells(self, table: str, changes: Mapping[int, Mapping[str, Any]]) -> Self:
        """Change many cells, given by row number and then by column."""
        return self._edited(editing.with_cells(self._sheet_or_blank(table), changes))

    # Leaving rows out

    def left_out(self, table: str) -> list[int]:
        """Return the numbers of the rows that the planner left out of a table."""
        return sorted(self._sheet_or_blank(table).left_out)

    def without_rows(self, table: str, rows: Iterable[int]) -> Self:
        """Set rows aside. Each is reported until it is taken back."""
        return self._edited(editing.with_left_out(self._sheet_or_blank(table), {*self.left_out(table), *rows}))

    def with_rows_back(self, table: str, rows: Iterable[int] | None = None) -> Self:
        """Take back some of the rows that were left out, or all."""
        still_out = set() if rows is None else set(self.left_out(table)) - set(rows)
        first = self.sheet(table)
        sheets = (
            editing.with_left_out(s, still_out) if s is first or (s.table == table and rows is None) else s
            for s in self.sheets
        )
        return replace(self, sheets=tuple(sheets))

    def without_bad_rows(self) -> Self:
        """Leave out every row that has an error, and then the rows that depended on those."""
        draft = self
        while bad := editing.bad_rows(draft.check().problems, draft.sheets):
            sheets = (
                editing.with_left_out(s, {*s.left_out, *bad[s.source]}) if s.source in bad else s for s in draft.sheets
            )
            draft = replace(draft, sheets=tuple(sheets))
        return draft

    # The planner's answers

    def with_centre(self, row: int, *, add: bool = False) -> Self:
        """Make a row of the sites the only centre, or with `add` one more. A former centre becomes a hospital."""
        return self._edited(editing.with_centre(self._sheet_or_blank("sites"), row, add=add))

    def with_new_centre(self, latitude: float, longitude: float, *, add: bool = False) -> Self:
        """Put the only centre at a point, or with `add` one more. It is a new site, named after its town."""
        return self._edited(editing.with_new_centre(self._sheet_or_blank("sites"), latitude, longitude, add=add))

    def without_centre(self, row: int | None = None) -> Self:
        """Make one centre, or with None every centre, a hospital. One that was added at a point is removed."""
        sheet = self._sheet_or_blank("sites")
        rows = {number for number in editing.centre_rows(sheet) if row in (None, number)}
        return self._edited(editing.without_centres(sheet, rows))

    def with_demand_site(self, site: str) -> Self:
        """Give a demand table that has no site column to one site, by id or name. Blank undoes it."""
        return self._edited(replace(self._sheet_or_blank("demand"), only_site=site))

    def with_total_demand(self, total: float | None, size_header: str | None = None) -> Self:
        """Share a weekly total out by the sites' size, which another header may hold. None undoes it."""
        draft = self.with_column("sites", "size", size_header) if size_header else self
        return draft.with_settings(total_demand=total)

    def with_match(self, table: str, column: str, text: str, id: str) -> Self:
        """Put an id in every cell of a column that holds a name which matched nothing."""
        sheets = (editing.with_match(s, column, text, id) if s.table == table else s for s in self.sheets)
        return replace(self, sheets=tuple(sheets))

    def with_swapped(self, rows: Iterable[int] | None = None) -> Self:
        """Exchange latitude and longitude in some rows of the sites, or in all."""
        return self._edited(editing.with_swapped(self._sheet_or_blank("sites"), rows))

    def with_fix(self, problem: Diagnostic, fix: Fix) -> Self:
        """Apply one of a problem's `fixes`."""
        table, column = problem.table or "sites", problem.column or ""
        if fix.action == "table":
            return self.with_table(problem.source, fix.value)
        if fix.action == "meaning":
            return self.with_meaning(table, column, fix.value)
        if fix.action == "decimal":
            return self.with_decimal_mark(table, fix.value)
        if fix.action == "dates":
            return self.with_date_order(table, fix.value)
        if fix.action == "swap":
            return self.with_swapped(None if problem.row is None else [problem.row])
        if problem.row is None:
            return self.with_demand_site(fix.value)
        sheet = editing.sheet_of(problem, self.sheets) or self._sheet_or_blank(table)
        if sheet.header_row == problem.row:
            return self._edited(replace(sheet, header=tuple(fix.value if h == column else h for h in sheet.header)))
        name = editing.unmatched_name(sheet, problem)
        return self if name is None else self.with_match(table, column, name, fix.value)

    def with_travel(self, km: Matrix, minutes: Matrix, note: str) -> Self:
        """Install both travel tables, in the order of `check().sites`. Infinity or NaN means no road."""
        ids = [site["id"] for site in self.check().sites]
        tables = {"distances": square_rows(ids, km), "times": square_rows(ids, minutes)}
        return self._with_sheets(
            [sheet_from(Grid(n, rows, origin=note, is_ours=True), TABLES[n]) for n, rows in tables.items()]
        )

    def with_settings(self, /, **changes: Any) -> Self:
        """Change settings. The values are checked only by `check`."""
        return replace(self, settings={**self.settings, **changes})

    def _restored(self, grids: list[Grid], about: About) -> Self:
        sheets = []
        for grid in grids:
            name = grid.tab or grid.file
            ours = replace(grid, origin=about.origins.get(name, ""), is_ours=name in TABLES)
            table = TABLES.get(name) or recognise(grid, only_sheet=False)
            sheets.append(sheet_from(without_personal(ours, table), table))
        return type(self)(about.name, tuple(sheets), about.settings, notes=about.notes, answers=about.answers)

    def _implied_sites(self) -> tuple[Sheet, ...]:
        """With a travel table and no sites, its labels are the sites."""
        if self.faults or any(sheet.table == "sites" for sheet in self.sheets):
            return ()
        travel = next((s for s in self.sheets if s.table and TABLES[s.table].layout == "matrix"), None)
        return (sites,) if travel and (sites := sites_from_labels(travel)) else ()

    def _sheet_or_blank(self, table: str) -> Sheet:
        return self.sheet(table) or sheet_from(Grid(table, (tuple(TABLES[table].columns),)), TABLES[table])

    def _edited(self, sheet: Sheet) -> Self:
        old = next((s for s in self.sheets if s.table == sheet.table), None)
        sheets = tuple(sheet if s is old else s for s in self.sheets) if old else (*self.sheets, sheet)
        return replace(self, sheets=sheets)

    def _with_earlier_answers(self, sheet: Sheet) -> Sheet:
        for header, answer in self.answers.get(sheet.table or "", {}).items():
            if header in sheet.header:
                sheet = editing.with_meaning(sheet, header, answer)
        return sheet

    def _with_sheets(self, new: list[Sheet]) -> Self:
        tables, sources = {sheet.table for sheet in new} - {None}, {sheet.source for sheet in new}
        kept = [sheet for sheet in self.sheets if sheet.table not in tables and sheet.source not in sources]
        sheets = histories_among([*kept, *map(self._with_earlier_answers, new)])
        draft = replace(self, sheets=sheets, settings={} if "settings" in tables else self.settings)
        if sites := next((sheet for sheet in new if sheet.table == "sites"), None):
            # The name and the notes described the old sites.
            return replace(draft, name=PurePath(sites.grid.file).stem, notes=())
        return draft


def read_case(*paths: AnyPath, settings: Mapping[str, Any] | None = None) -> Case:
    """Read a folder, a workbook or several files. Raises CaseError with every problem."""
    return case_of(Draft.from_paths(paths).with_settings(**(settings or {})))


def case_of(draft: Draft) -> Case:
    """Return the draft's case. Raises CaseError with every diagnostic if there is an error."""
    checked = draft.check()
    if checked.case is None:
        raise CaseError(checked.problems)
    return checked.case
