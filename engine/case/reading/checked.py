"""The outcome of checking a draft."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from engine.case.case import Case
from engine.case.problems import Problem
from engine.case.reading.sheet import Sheet
from engine.case.words import listed


@dataclass(frozen=True)
class Account:
    """What was read from one file or sheet."""

    table: str | None
    """None when the sheet is not used."""
    source: str
    header_row: int
    rows: int
    columns: Mapping[str, str]
    """Header to column. Empty for a square of distances or times."""
    unused: tuple[str, ...]
    """The other headers."""
    across: tuple[str, ...] = ()
    """The sites, dates or products along the top of a cross table."""

    def __str__(self) -> str:
        if self.table is None:
            return f"not used: {self.source}"
        columns = [name if header == name else f"{header} -> {name}" for header, name in self.columns.items()]
        columns += [f"along the top: {listed(self.across, 4)}"] if self.across else []
        unused = f"; not used: {listed(self.unused)}" if self.unused else ""
        rows = "1 row" if self.rows == 1 else f"{self.rows:,} rows"
        return f"{self.table}: {rows} from {self.source} ({', '.join(columns) or 'no named columns'}{unused})"


def account_of(sheet: Sheet) -> Account:
    columns = {sheet.header[at]: name for name, at in sheet.mapping.items() if name != "units" or not sheet.across}
    across = tuple(sheet.header[at] for at in sheet.across)
    used = {*columns, *across}
    unused = () if sheet.is_square else tuple(h for h in sheet.header if h and h not in used)
    return Account(sheet.table, sheet.source, sheet.header_row, len(sheet.rows), columns, unused, across)


@dataclass(frozen=True)
class Checked:
    case: Case | None
    """None when there is any error."""
    problems: tuple[Problem, ...]
    sites: tuple[dict[str, Any], ...]
    """Every data row, flagged or not: `row`, then every column. A cell that could not be read is None."""
    tables: tuple[Account, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "sites": list(self.sites),
            "problems": [problem.to_dict() for problem in self.problems],
            "tables": [asdict(account) for account in self.tables],
            "notes": list(self.case.notes) if self.case else [],
            "settings": dict(self.case.settings) if self.case else None,
        }
