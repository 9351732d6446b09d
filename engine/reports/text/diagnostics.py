"""Errors and warnings as lines to read, with a warning that holds for many rows said once."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from engine.case.case import Case
from engine.case.diagnostics import Diagnostic
from engine.case.words import listed

MOST_ROWS_NAMED = 5
_CELL_OR_NUMBER = r'"[^"]*"|\d[\d.,]*'


def diagnostic_lines(
    diagnostics: Iterable[Diagnostic], case: Case | None, full_list: str
) -> Iterator[tuple[Diagnostic, str]]:
    """Give a line for each error and for each kind of warning, beside the first diagnostic that it stands for.

    With the case, warnings that differ only in a site's name are of one kind. `full_list` names where each is listed.
    """
    names = sorted({site.label for site in case.sites} if case else (), key=len, reverse=True)
    details = re.compile("|".join([*(rf"(?<!\w){re.escape(name)}(?!\w)" for name in names), _CELL_OR_NUMBER]))
    for alike in _grouped(dict.fromkeys(diagnostics), lambda message: details.sub("", message)):
        for same in [alike] if len(alike) > MOST_ROWS_NAMED else _grouped(alike, str):
            yield same[0], _line(same, full_list)


def _grouped(diagnostics: Iterable[Diagnostic], wording: Callable[[str], str]) -> list[list[Diagnostic]]:
    groups: dict[object, list[Diagnostic]] = {}
    for diagnostic in diagnostics:
        kind = diagnostic.table, diagnostic.source, diagnostic.column, wording(diagnostic.message)
        groups.setdefault(kind if diagnostic.level == "warning" else diagnostic, []).append(diagnostic)
    return list(groups.values())


def _line(diagnostics: Sequence[Diagnostic], full_list: str) -> str:
    first, *others = diagnostics
    if not others:
        return str(first)
    if any(diagnostic.message != first.message for diagnostic in others):
        return f"{first} There are {len(diagnostics):,} warnings like this; {full_list} lists each."
    rows = f"{len(diagnostics):,} rows ({listed((str(diagnostic.row) for diagnostic in diagnostics), MOST_ROWS_NAMED)})"
    place = ", ".join(
        part for part in (first.table, first.source, rows, first.column and f"column {first.column}") if part
    )
    return f"{place}: {first.message}"
