"""A raw table: its header, its rows with their spreadsheet numbers, and the column mapping."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from engine.case import aliases
from engine.case.reading.cells.dates import names_a_time
from engine.case.reading.cells.numbers import marks_shown
from engine.case.reading.files.grid import Cell, Grid, Row
from engine.case.reading.layout.header import is_derived
from engine.case.reading.layout.headings import LEVELS, is_heading
from engine.case.reading.layout.product_names import product_in
from engine.case.tables import TABLES
from engine.case.words import fold, words_of

_PERIODS = set(map(fold, aliases.PERIODS))


@dataclass(frozen=True)
class Sheet:
    """A grid that is read as one table, with the planner's edits and answers. Its cells are not parsed yet."""

    grid: Grid
    """The cells as they were read, so that the sheet can be read again as another table."""
    table: str | None
    header: tuple[str, ...]
    header_row: int
    rows: Mapping[int, Row]
    """The data rows by the number that the spreadsheet shows, with edits applied. Blank rows are left out."""
    mapping: Mapping[str, int]
    """The position in the header of each column."""
    decimal_mark: str = ""
    """The decimal mark that the planner chose, if the file leaves it in doubt."""
    date_order: str = ""
    """The order that the planner chose for dates such as 03/04/2024: "dmy" or "mdy"."""
    left_out: Mapping[int, Row] = field(default_factory=dict)
    """The rows that the planner set aside, by number. They are not in `rows`."""
    only_site: str = ""
    """The site that a table with no site column is about."""
    earlier_marks: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """The decimal marks that each column proved before it was edited."""
    meanings: Mapping[str, str] = field(default_factory=dict)
    """The planner's answers by header: what the column is, its unit, or that it is to be ignored."""

    @property
    def source(self) -> str:
        return self.grid.source

    @property
    def is_square(self) -> bool:
        """Whether this is a travel table with the sites both down the side and along the top."""
        is_matrix = self.table is not None and TABLES[self.table].layout == "matrix"
        return is_matrix and not {"from", "to"} <= set(self.mapping)

    @cached_property
    def across(self) -> tuple[int, ...]:
        """The positions of the columns that are each for one product, group or date, or may each be for one site."""
        if self.table not in ("demand", "orders", "stock", "supply") or "demand" in self.mapping:
            return ()
        headings = tuple(at for at in self._free if LEVELS in self.header[at] or is_heading(self.header[at]))
        is_plain_demand = self.table == "demand" and (self.products_across or self._dates_across or not headings)
        if not is_plain_demand:
            return () if "units" in self.mapping else headings
        if self.products_across:
            return tuple(self.products_across)
        if "date" not in self.mapping:
            return self._dates_across
        has_units = "units" in self.mapping and not is_derived(self.header[self.mapping["units"]])
        return () if "site" in self.mapping or self.only_site or has_units else self._free

    @cached_property
    def products_across(self) -> dict[int, str]:
        """The product of each column by position, if the demand table can only be read as a column a product."""
        is_dated = "date" in self.mapping
        if self.table != "demand" or self.mapping.keys() - {"site", "date"}:
            return {}
        if not ("site" in self.mapping or (is_dated and self.only_site)):
            return {}
        figure = TABLES["demand"].columns["units" if is_dated else "demand"]
        products = {at: name for at in self._free if (name := product_in(self.header[at], figure))}
        others = {word for at, text in enumerate(self.header) if at not in products for word in words_of(text)}
        # Beside a year or the like, the figures would be that period's and not a week's.
        return products if is_dated or not (self._dates_across or others & _PERIODS) else {}

    @property
    def _dates_across(self) -> tuple[int, ...]:
        dates = tuple(at for at in self._free if names_a_time(self.header[at]))
        return dates if len(dates) > 1 else ()

    @property
    def _free(self) -> tuple[int, ...]:
        used = self.mapping.values()
        return tuple(at for at, text in enumerate(self.header) if text and at not in used and not is_derived(text))

    def cells_at(self, position: int) -> list[Cell]:
        """Return a column's cell in every row, blank where a row is too short."""
        return [row[position] if position < len(row) else "" for row in self.rows.values()]

    def marks(self) -> dict[str, frozenset[str]]:
        """Return the decimal marks that each column of numbers proves."""
        columns = TABLES[self.table].columns if self.table else {}
        return {
            name: frozenset(marks_shown(self.cells_at(at), columns[name])) or self.earlier_marks.get(name, frozenset())
            for name, at in self.mapping.items()
            if columns[name].kind in ("number", "integer")
        }
