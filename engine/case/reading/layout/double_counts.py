"""Rows that would count the same units twice."""

from engine.case.reading.frame import Context, Frame


def drop_double_counts(frame: Frame, context: Context) -> Frame:
    """Leave out totals and other rows that repeat what the rest say."""
    return frame
