"""A file's cells before anything is known about their meaning, and the most that is read."""

import datetime
import math
import re
import unicodedata
from dataclasses import dataclass
from numbers import Real

Cell = str | float | bool | datetime.date
"""Blank is "". A workbook's numbers stay numbers, since they have no decimal mark to doubt."""
Row = tuple[Cell, ...]

# This includes the halves of surrogate pairs, which JSON can spell but no page or file can hold.
_INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ud800-\udfff\ufeff]")

MOST_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_CELLS = 30_000_000
MOST_ROWS = 1_000_000
# This leaves room for the centres and depots of 5,000 hospitals.
MOST_SITES = 5100
MOST_HISTORY_YEARS = 30

# Titles, the header and footnotes come on top of a table's own rows.
MOST_LINES = MOST_ROWS + 100
# A square travel table is the widest, with a column for each site.
MOST_COLUMNS = MOST_SITES + 100
TOO_MANY_COLUMNS = f"has over {MOST_COLUMNS:,} columns. Clear the cells to the right of the table."
TOO_MANY_ROWS = f"has over {MOST_ROWS:,} rows. Keep the latest years, or add up the rows of each day."


class FileFault(Exception):
    """A file that cannot be read at all. The message says what to do."""


@dataclass(frozen=True)
class Grid:
    """The cells of one text file or one sheet of a workbook."""

    file: str
    rows: tuple[Row, ...]
    """Blank rows are included, so that the first is the spreadsheet's row 1."""
    tab: str = ""
    """The sheet's name, in a workbook."""
    separator: str = ""
    remarks: tuple[str, ...] = ()
    """What had to be guessed to read the file."""
    origin: str = ""
    """Where the figures came from, if not from the planner. It becomes a note of the case."""
    is_ours: bool = False
    """True if Hemoplan wrote it, so that a site called "Total" or "from" is only a site."""
    hidden: bool = False
    """True for a sheet that the workbook does not show."""
    hidden_rows: frozenset[int] = frozenset()
    """The numbers of the rows that are hidden or filtered out, and that hold anything."""
    merged: tuple[tuple[int, int, int, int], ...] = ()
    """The top row, left column, bottom row and right column of each merged cell, counting from 0."""

    @property
    def source(self) -> str:
        return f"{self.file}, sheet {self.tab}" if self.tab else self.file


def clean_text(text: str) -> str:
    """Remove the invisible characters that pasting leaves, which make equal words differ."""
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\u00a0", " ")


def as_cell(value: object) -> Cell:
    """Convert any value from a workbook, an editor or a caller to a cell."""
    if isinstance(value, str):
        return clean_text(value).strip()
    if value is None or type(value).__name__ in ("NAType", "NaTType"):  # pandas' blanks
        return ""
    if isinstance(value, bool | datetime.date):
        return value
    if isinstance(value, Real) and not (isinstance(value, int) and abs(value) > 2**53):
        return "" if math.isnan(value) else float(value)
    if isinstance(value, datetime.time) and not value.second:
        return f"{value:%H:%M}"
    return str(value)


def text_of(cell: Cell) -> str:
    """Return the cell as a spreadsheet shows it: the id 7 is not 7.0."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, datetime.date):
        return cell.isoformat().removesuffix("T00:00:00")
    return repr(cell).removesuffix(".0")


def filled(row: Row) -> int:
    """Count the cells of a row that are not blank."""
    return len(row) - row.count("")
