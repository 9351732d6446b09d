"""What each column means, by its header and its values."""

from engine.case.reading.frame import Context, Frame


def classify(frame: Frame, context: Context) -> Frame:
    """Give a meaning to each column that can be recognised."""
    return frame


def ask_about_unread(frame: Frame, context: Context) -> Frame:
    """Report each column with content that no step has used."""
    return frame
