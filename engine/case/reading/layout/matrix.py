"""Distances and times, square or long, to a matrix in the order of the sites."""

from collections import Counter
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.case.case import Matrix
from engine.case.diagnostics import Diagnostic, error, warning
from engine.case.fields import Field
from engine.case.reading.cells.columns import (
    ParseCache,
    check_header,
    first_of_each_question,
    read_column,
    read_columns,
)
from engine.case.reading.cells.numbers import marks_shown, settle_mark
from engine.case.reading.cells.references import Directory
from engine.case.reading.files.grid import text_of
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import Table
from engine.case.words import listed, quoted


def read_matrix(sheet: Sheet, table: Table, sites: Directory) -> tuple[Matrix, list[Diagnostic]]:
    """Read a square or long travel table into a matrix in the order of the sites."""
    reader = _MatrixReader(sheet, table, sites)
    if sheet.is_square:
        reader.read_square()
    else:
        reader.read_long()
    return reader.finish(), reader.problems


class _MatrixReader:
    def __init__(self, sheet: Sheet, table: Table, sites: Directory) -> None:
        self.sheet, self.table, self.sites = sheet, table, sites
        self.value: Field = list(table.columns.values())[-1]
        self.index = {id: position for position, id in enumerate(sites.ids)}
        # NaN for a pair that is not mentioned, infinite for one that is left blank.
        self.matrix = np.full((len(self.index), len(self.index)), np.nan)
        self.unknown_sites: dict[str, int] = {}
        self.problems: list[Diagnostic] = []

    def read_square(self) -> None:
        sheet = self.sheet
        label = self._label_column()
        labels = zip(sheet.rows, map(text_of, sheet.cells_at(label)), strict=True)
        origins = self._each_once(list(labels), "row")
        # Columns before the labels that name no site are more labels, such as a code beside a name.
        headers = [
            (sheet.header_row, text if at > label or (at < label and self.sites.find(text)) else "")
            for at, text in enumerate(sheet.header)
        ]
        targets = self._each_once(headers, "column")
        self._require(set(origins.values()), "row")
        self._require(set(targets.values()), "column")
        numbers = list(sheet.rows)
        columns = {target: (at, sheet.cells_at(at)) for at, target in targets.items()}
        shown = marks_shown((cell for _, cells in columns.values() for cell in cells), self.value)
        mark = sheet.decimal_mark or settle_mark(shown, set(), sheet.grid.separator)
        seen: ParseCache = {}
        for target, (position, cells) in columns.items():
            # The diagonal is often a dash or a cross.
            kept = [at for at, origin in origins.items() if origin != target]
            field = replace(self.value, name=sheet.header[position])
            rows = [numbers[at] for at in kept]
            values, problems = read_column([cells[at] for at in kept], rows, field, mark, self.table.name, seen)
            self.matrix[[origins[at] for at in kept], target] = np.array(values, dtype=float)
            self.problems += first_of_each_question(problems)
        given = np.isfinite(self.matrix)
        if given.any() and not (np.triu(given).any() and np.tril(given).any()):
            self._mirror()

    def read_long(self) -> None:
        if self.value.name not in self.sheet.mapping:
            self.problems += check_header(self.sheet, self.table, [self.value.name])
            return
        columns, self.problems = read_columns(self.sheet, self.table)
        for row, start, end, value in zip(columns.rows, *columns.values.values(), strict=True):
            origin, target = self._position(start, row), self._position(end, row)
            if origin is None or target is None:
                continue
            value = np.inf if value is None else value
            earlier = self.matrix[origin, target]
            if not np.isnan(earlier) and earlier != value:
                message = f"An earlier row gives {earlier:g} from {quoted(start)} to {quoted(end)}. Keep one."
                self.problems.append(error(message, self.table.name, row, self.value.name))
            self.matrix[origin, target] = value
        given = ~np.isnan(self.matrix)
        self._require(set(np.flatnonzero(given.any(axis=0) | given.any(axis=1)).tolist()), "row")
        np.fill_diagonal(given, False)
        if given.any() and not (given & given.T).any():
            self._mirror()

    def finish(self) -> Matrix:
        if self.unknown_sites:
            names = listed(map(quoted, self.unknown_sites))
            message = f"These are not in the sites table, so their figures were not used: {names}."
            self.problems.append(warning(message, self.table.name, min(self.unknown_sites.values())))
        matrix = np.where(np.isnan(self.matrix), np.inf, self.matrix)
        np.fill_diagonal(matrix, 0)
        if (gaps := int(np.isinf(matrix).sum())) and not any(p.level == "error" for p in self.problems):
            start, end = (quoted(list(self.index)[at]) for at in np.argwhere(np.isinf(matrix))[0])
            message = f"Trips with no figure count as having no road: {gaps:,}, the first from {start} to {end}."
            self.problems.append(warning(message, self.table.name))
            self._name_cut_off(np.isfinite(matrix))
        return matrix

    def _name_cut_off(self, roads: NDArray[np.bool_]) -> None:
        np.fill_diagonal(roads, False)
        for id, at in self.index.items():
            leaves, arrives = roads[at].any(), roads[:, at].any()
            if not (leaves and arrives):
                way = "to" if leaves else "from" if arrives else "to or from"
                message = f"The {self.table.name} table has no road {way} {quoted(id)}. Add one, or leave the site out."
                self.problems.append(warning(message, "sites", self.sites.rows[id]))

    def _label_column(self) -> int:
        others = [at for at, text in enumerate(self.sheet.header) if not self.sites.find(text)]
        return max([0, *others[:2], *others[-2:]], key=self._sites_named_in)

    def _sites_named_in(self, position: int) -> int:
        return len({self.sites.find(text_of(cell)) for cell in self.sheet.cells_at(position)} - {None})

    def _position(self, text: str | None, row: int) -> int | None:
        id = self.sites.find(text) if text else None
        if text and id is None:
            self.unknown_sites.setdefault(text, row)
        return None if id is None else self.index[id]

    def _each_once(self, labels: list[tuple[int, str]], line: str) -> dict[int, int]:
        """Return the site that each label names, by the label's place, and report sites that repeat."""
        found = {}
        times: Counter[int] = Counter()
        for at, (row, text) in enumerate(labels):
            if (site := self._position(text, row)) is not None:
                found[at] = site
                times[site] += 1
                if times[site] > 1:
                    message = f"{quoted(text)} has more than one {line}. Keep one."
                    self.problems.append(error(message, self.table.name, row))
        return found

    def _require(self, found: set[int], line: str) -> None:
        if absent := [quoted(id) for id, position in self.index.items() if position not in found]:
            message = f"There is no {line} for the sites {listed(absent)}. Add them, under their ids or names."
            self.problems.append(error(message, self.table.name))

    def _mirror(self) -> None:
        self.matrix = np.where(np.isnan(self.matrix), self.matrix.T, self.matrix)
        message = "The table gives each trip one way only, so the way back is taken to be the same."
        self.problems.append(warning(message, self.table.name))
