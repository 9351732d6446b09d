"""Distances and times, square or long, to a matrix in the order of the sites."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from engine.case.case import Matrix
from engine.case.diagnostics import Diagnostic, Fix, error, warning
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
from engine.case.reading.cells.units import PER, UNITS, Measure, Unit, is_only_a_unit, unit_in, units_in
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import Frame
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import Table
from engine.case.words import listed, quoted, words_of

_UNIT = "unit"
_HOURS_AND_MINUTES = re.compile(r"(\d{1,3})(?::| ?(?:h|hrs?|sa|std) ?)([0-5]?\d)(?::([0-5]\d))?(?: ?(?:m|mins?|dk))?")
_WITH_UNIT = re.compile(r"(\d+(?:[.,]\d\d?)?) ?([^\W\d]+)\.?")
# A usual trip of 3,000 km or a whole day is far more likely to be in metres or seconds.
_LONGEST_USUAL = {"km": 3000, "minutes": 1440}


def read_matrix(sheet: Sheet, table: Table, sites: Directory) -> tuple[Matrix, list[Diagnostic]]:
    """Read a square or long travel table into a matrix in the order of the sites."""
    reader = _MatrixReader(sheet, table, sites)
    if sheet.is_square:
        reader.read_square()
    else:
        reader.read_long()
    return reader.finish(), reader.problems


def _is_stated_plainly(text: str, measure: Measure) -> bool:
    """Return whether the unit ends the text, stands in brackets or follows "in", as in no passing mention."""
    words = words_of(text)
    places = [words[-1], *re.findall(r"[(\[](.*?)[)\]]", text), *(b for a, b in pairwise(words) if a in PER)]
    return len(words) <= 3 or any(unit_in(place, measure) for place in places)


class _MatrixReader:
    def __init__(self, sheet: Sheet, table: Table, sites: Directory) -> None:
        self.sheet, self.table, self.sites = sheet, table, sites
        self.value: Field = list(table.columns.values())[-1]
        self.index = {id: position for position, id in enumerate(sites.ids)}
        # NaN for a pair that is not mentioned, infinite for one that is left blank.
        self.matrix = np.full((len(self.index), len(self.index)), np.nan)
        self.unknown_sites: dict[str, int] = {}
        self.problems: list[Diagnostic] = []
        self.own = UNITS[self.value.unit]
        self.unit: Unit | None = None
        """The unit that the planner or the file states."""
        self.has_own_units = False
        """Whether some cell gives its own unit, as 1:10 and "12 mi" do."""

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
        self._find_unit([text for text in sheet.header if text and not self.sites.find(text)][:3])
        columns = {target: (at, self._plain(sheet.cells_at(at))) for at, target in targets.items()}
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
        frame = self._long_frame()
        if not frame.get(self.value.name):
            self.problems += check_header(frame, self.table, [self.value.name])
            return
        columns, found = read_columns(frame, self.table)
        self.problems += found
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
        self._convert(matrix)
        if (gaps := int(np.isinf(matrix).sum())) and not any(p.level == "error" for p in self.problems):
            start, end = (quoted(list(self.index)[at]) for at in np.argwhere(np.isinf(matrix))[0])
            message = f"Trips with no figure count as having no road: {gaps:,}, the first from {start} to {end}."
            self.problems.append(warning(message, self.table.name))
            self._name_cut_off(np.isfinite(matrix))
        return matrix

    def _find_unit(self, headers: list[str]) -> None:
        """Take the unit from the planner's answer, else the headers, else the title, else the file's name."""
        grid, measure = self.sheet.grid, self.own.measure
        if grid.is_ours:
            return
        title = " ".join(text_of(cell) for row in grid.rows[: self.sheet.header_row - 1] for cell in row[:20])
        for text in (self.sheet.meanings.get(_UNIT, ""), *headers, title.strip(), grid.tab, PurePath(grid.file).stem):
            if "mm:ss" in text.lower() and "h:mm" not in text.lower():
                self.unit = UNITS["seconds"]
                return
            if stated := [unit for unit in units_in(text) if unit.measure == measure]:
                self.unit = stated[0]
                if len(stated) > 1 or (self.unit != self.own and not _is_stated_plainly(text, measure)):
                    self._ask(f"{quoted(text)} leaves the unit in doubt.")
                return

    def _plain(self, cells: list[Cell]) -> list[Cell]:
        """Write cells such as 1:10, "1h 10" and "12 mi" as numbers in the table's stated unit."""
        size, found = (self.unit or self.own).size, {}
        for cell in set(cells):
            if not isinstance(cell, str) or cell.replace(".", "").isdigit():
                continue
            if self.own.measure == "duration" and (match := _HOURS_AND_MINUTES.fullmatch(cell.lower())):
                minutes = 60 * int(match[1]) + int(match[2]) + int(match[3] or 0) / 60
                is_mm_ss = self.unit == UNITS["seconds"] and ":" in cell and not match[3]
                found[cell] = minutes if is_mm_ss else minutes / size
            elif (match := _WITH_UNIT.fullmatch(cell)) and (unit := unit_in(match[2], self.own.measure)):
                found[cell] = float(match[1].replace(",", ".")) * unit.size / size
        self.has_own_units |= bool(found)
        return [found.get(cell, cell) if isinstance(cell, str) else cell for cell in cells] if found else cells

    def _convert(self, matrix: Matrix) -> None:
        if self.unit and self.unit != self.own:
            matrix *= self.unit.size
            message = f"The figures are in {self.unit.name}, and were converted to {self.own.name}."
            self.problems.append(warning(message, self.table.name, self.sheet.header_row))
        sample = matrix[:200, :200]
        figures = sample[np.isfinite(sample) & (sample > 0)]
        if self.unit or self.sheet.grid.is_ours or not figures.size:
            return
        usual = float(np.median(figures))
        if usual > _LONGEST_USUAL[self.own.name]:
            self._ask(f"A usual trip here is {usual:,.0f}, which is very long in {self.own.name}.")
        elif self.own.measure == "duration" and figures.max() <= 5 and (figures % 1).any() and not self.has_own_units:
            self._ask(f"The longest trip here is {figures.max():g}, which is very short in minutes.")

    def _ask(self, doubt: str) -> None:
        names = [unit.name for unit in UNITS.values() if unit.measure == self.own.measure]
        question = error(f"{doubt} Which unit are the figures in?", self.table.name, self.sheet.header_row, _UNIT)
        self.problems.append(question.offering(*(Fix(f"They are {name}", "meaning", name) for name in names)))

    def _long_frame(self) -> Frame:
        """Return the long table with its column of figures found, even under a header such as "Distance (mi)"."""
        frame, name, measure = Frame.of(self.sheet), self.value.name, self.own.measure
        spare = [column for column in frame.columns if not column.meaning]
        column = frame.get(name) or next((column for column in spare if unit_in(column.header, measure)), None)
        if column is None:
            return frame
        cells = column.cells
        for other in spare:
            texts = set(map(text_of, other.cells))
            if all(is_only_a_unit(text) and unit_in(text, measure) for text in texts):
                # Each figure is given its row's unit, which then is the only one that counts.
                pairs = zip(map(text_of, cells), other.cells, strict=True)
                self.unit = self.own
                cells = [f"{figure} {unit}" if figure else "" for figure, unit in pairs]
                frame = frame.with_column(replace(other, meaning="ignore"), instead_of=other)
                break
        else:
            self._find_unit([column.header])
        return frame.with_column(replace(column, meaning=name, cells=self._plain(cells)), instead_of=column)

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
