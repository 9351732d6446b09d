"""What is wrong with a case or a plan, in words that a planner can act on."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal


@dataclass(frozen=True)
class Fix:
    """An answer that a page can offer beside a problem. `Draft.with_fix` applies it."""

    label: str
    action: Literal["decimal", "dates", "match", "swap", "meaning", "table"]
    value: str = ""
    """The decimal mark, the order of dates, the id that was probably meant, or what a column or sheet is."""


@dataclass(frozen=True)
class Diagnostic:
    """An error or warning about the input. `row` is the number that the planner's spreadsheet shows."""

    level: Literal["error", "warning"]
    message: str
    table: str | None = None
    row: int | None = None
    column: str | None = None
    fixes: tuple[Fix, ...] = ()
    source: str = ""
    """The file or sheet that has the row, if the table was joined from several or is not known."""

    def __str__(self) -> str:
        place = [self.table, self.source, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        if any(fix.action in ("meaning", "table") for fix in self.fixes):
            # A question is about a whole column, or none, and its own words say which.
            place = [self.table]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message

    def to_dict(self) -> dict[str, Any]:
        """Return the diagnostic as JSON values, without `fixes` or `source` if it has none."""
        return {name: value for name, value in asdict(self).items() if value != () and (value or name != "source")}

    def offering(self, *fixes: Fix) -> "Diagnostic":
        """Return a copy that offers these fixes."""
        return replace(self, fixes=fixes)


def error(message: str, table: str | None = None, row: int | None = None, column: str | None = None) -> Diagnostic:
    """Return a diagnostic that stops the run."""
    return Diagnostic("error", message, table, row, column)


def warning(message: str, table: str | None = None, row: int | None = None, column: str | None = None) -> Diagnostic:
    """Return a diagnostic that lets the run go on."""
    return Diagnostic("warning", message, table, row, column)


def has_errors(problems: Iterable[Diagnostic]) -> bool:
    """Return whether any of the diagnostics is an error."""
    return any(problem.level == "error" for problem in problems)


class CaseError(ValueError):
    """Input that cannot be used. `problems` lists everything found, warnings included."""

    def __init__(self, problems: Iterable[Diagnostic]) -> None:
        self.problems = tuple(problems)
        # The problems are the only argument, so that the error survives a trip between processes.
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems if problem.level == "error")
