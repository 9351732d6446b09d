"""A plan's lists as tables."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from engine.case.case import Case
from engine.reports.views.drawing import Record
from engine.reports.views.view import Column, Table

Cells = Mapping[Column, str | Callable[[Record], Any]]
"""For each column, the field of a record that fills it, or how to work its cell out."""


def table_of(
    title: str, records: Sequence[Record], cells: Cells, colour: Callable[[Record], str] | None = None
) -> Table:
    rows = (tuple(record[how] if isinstance(how, str) else how(record) for how in cells.values()) for record in records)
    return Table(title, tuple(cells), tuple(rows), tuple(map(colour, records)) if colour else ())


def route_cells(case: Case, figures: Cells) -> Cells:
    """The stops go last, since a long list of them would push the figures out of view."""
    return {
        Column("Route"): "route",
        Column("From"): lambda route: case.site(route["base"]).label,
        Column("Stops", decimals=0): lambda route: len(route["stops"]),
        **figures,
        Column("Stops in order"): lambda route: " → ".join(case.site(stop).label for stop in route["stops"]),
    }
