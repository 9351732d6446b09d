"""A route's stops in one spreadsheet cell, and back again."""

import re
from collections.abc import Iterable

CUT = " … too long for a cell: see the JSON export"
"""Ends a cell that could not hold all of its text."""
_STOP = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?:,|\Z)|([^,]*)(?:,|\Z)')


def join_stops(stops: Iterable[str]) -> str:
    """Ids between commas. One that a comma or trimming would spoil is quoted, as in a CSV file."""
    return ", ".join(_quoted(stop) for stop in stops)


def split_stops(cell: str) -> list[str]:
    """The inverse of `join_stops`. It forgives the stray spaces and commas of a cell edited by hand."""
    stops = []
    for match in _STOP.finditer(cell):
        quoted, plain = match.groups()
        if quoted is not None:
            stops.append(quoted.replace('""', '"'))
        elif plain.strip():
            stops.append(plain.strip())
    return stops


def _quoted(stop: str) -> str:
    if stop and stop == stop.strip() and not set(stop) & set(',"'):
        return stop
    return '"' + stop.replace('"', '""') + '"'
