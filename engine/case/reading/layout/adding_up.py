"""Rows that are parts of one figure."""

from engine.case.reading.cells.columns import Columns
from engine.case.reading.frame import Context


def add_up(columns: Columns, context: Context) -> Columns:
    """Add up the rows that are parts of one figure."""
    return columns
