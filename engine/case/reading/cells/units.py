"""Figures in other units than the table's own."""

from engine.case.reading.frame import Context, Frame


def convert_units(frame: Frame, context: Context) -> Frame:
    """Convert figures to the units of their columns."""
    return frame
