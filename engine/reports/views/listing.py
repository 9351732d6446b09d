"""A plan's lists and costs as tables."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from engine.case.case import Case
from engine.reports.views.drawing import Record
from engine.reports.views.view import Column, CostRow, Table
from engine.studies.result import Result

Cells = Mapping[Column, str | Callable[[Record], Any]]
"""For each column, the field of a record that fills it, or how to work its cell out."""
DESIGN_FIELDS = {"banks": ("site",), "routes": ("kind", "base", "stops"), "hospitals": ("site",)}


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


def cost_rows(result: Result, labels: Mapping[str, str]) -> tuple[CostRow, ...]:
    """In the order of `labels`. A cost with no label is an error, since leaving it out would falsify the total."""
    today = result.today.costs if result.today else {}
    names = sorted({*today, *result.costs}, key=list(labels).index)
    return tuple(CostRow(labels[name], today.get(name), result.costs.get(name)) for name in names)
