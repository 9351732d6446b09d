"""A table held column by column, which the steps of reading pass from one to the next."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import TYPE_CHECKING, Any, Self

from engine.case.diagnostics import Diagnostic, Fix, error, warning
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import TABLES, Table

if TYPE_CHECKING:
    from engine.case.reading.cells.references import Directory

IGNORE = "ignore"
EXTRAS = (
    "group", "abo", "rh", "status", "movement", "indicator", "period", "unit",
    "rank", "count", "available", "location", "expiry", "shift_hours",
)  # fmt: skip
"""What a column may mean without being a column of the case. A step works each of these into the others."""


@dataclass(frozen=True)
class Column:
    """One column's cells, and what is known about them so far."""

    header: str
    cells: list[Cell]
    """Frames share these lists, so a step makes a new one instead of changing it."""
    meaning: str = ""
    """A column of the table, one of `EXTRAS`, `IGNORE`, or blank while it is unknown."""
    unit: str = ""
    """The unit that the file states for the figures, until they are converted."""
    answer: str = ""
    """What the planner said about the column, which no step may overrule: a meaning, or the value of a fix."""
    position: int | None = None
    """Its place in the sheet's header, or None if a step made it."""


@dataclass(frozen=True)
class Frame:
    """A table's data rows, as columns of equal length."""

    sheet: Sheet
    """The sheet that it came from, or the first of several."""
    rows: list[int]
    """The spreadsheet's number for each row. A row that was unfolded into several repeats its number."""
    columns: tuple[Column, ...]
    tabs: list[str] | None = None
    """The `source` of the sheet that each row came from, if there are several."""
    title: str = ""
    """The text above the header."""

    @classmethod
    def of(cls, sheet: Sheet) -> Self:
        """Return a sheet's rows as columns, with the meanings that its mapping and the planner's answers give."""
        names = {at: name for name, at in sheet.mapping.items()}
        columns = []
        for at, header in enumerate(sheet.header):
            answer = sheet.meanings.get(header, "")
            meaning = names.get(at) or (answer if answer in (*EXTRAS, IGNORE) else "")
            columns.append(Column(header, sheet.cells_at(at), meaning, answer=answer, position=at))
        above = sheet.grid.rows[: max(sheet.header_row - 1, 0)]
        title = " ".join(text_of(cell) for row in above for cell in row if cell != "")
        return cls(sheet, list(sheet.rows), tuple(columns), title=title)

    @property
    def table(self) -> Table:
        return TABLES[self.sheet.table or ""]

    def get(self, meaning: str) -> Column | None:
        """Return the first column with this meaning, or None."""
        return next((column for column in self.columns if column.meaning == meaning), None)

    def keep(self, mask: Sequence[bool]) -> Self:
        """Return the frame with only the rows whose entry in the mask is true."""
        if all(mask):
            return self
        columns = tuple(replace(column, cells=list(compress(column.cells, mask))) for column in self.columns)
        tabs = self.tabs and list(compress(self.tabs, mask))
        return replace(self, rows=list(compress(self.rows, mask)), columns=columns, tabs=tabs)

    def with_column(self, column: Column, instead_of: Column | None = None) -> Self:
        """Put a column in place of the given one, else of the one with its meaning, else at the end."""
        old = instead_of or (self.get(column.meaning) if column.meaning not in ("", IGNORE) else None)
        if old is None:
            return replace(self, columns=(*self.columns, column))
        return replace(self, columns=tuple(column if each is old else each for each in self.columns))

    def without(self, *meanings: str) -> Self:
        """Return the frame without the columns that have these meanings, once a step has used them."""
        return replace(self, columns=tuple(column for column in self.columns if column.meaning not in meanings))


@dataclass
class Context:
    """What the steps of reading one table may look up, and where they report."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    """The settings that the planner gave, without defaults."""
    directories: "dict[str, Directory]" = field(default_factory=dict)
    """The tables that have been read so far. The sites come first, then the products."""
    stocked: Collection[str] = ()
    """The products of the stock and the supply, which are read before the orders."""
    problems: list[Diagnostic] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Assumptions, which the case keeps."""
    left_out: Counter[str] = field(default_factory=Counter)
    """How many rows were left out, by a word that can stand before "rows" or "orders", such as "cancelled"."""

    def ask(self, frame: Frame, header: str, message: str, answers: Mapping[str, str], *, stop: bool = True) -> None:
        """Ask the planner about a column, offering `answers` by their labels. With `stop` false it only warns.

        The answer comes back as `Column.answer` and in `Sheet.meanings`. A question that is not about one
        column gives a short name of its own as the header, such as "hidden rows".
        """
        question = (error if stop else warning)(message, frame.table.name, frame.sheet.header_row, header)
        self.problems.append(question.offering(*(Fix(label, "meaning", value) for label, value in answers.items())))


Step = Callable[[Frame, Context], Frame]
"""A step returns the frame that it was given when it has nothing to do."""
