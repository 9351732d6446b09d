"""Several sheets, or labels along the top, turned into one row for each figure."""

from collections.abc import Sequence

from engine.case.diagnostics import error
from engine.case.reading.frame import Context, Frame
from engine.case.reading.layout.sheet import Sheet


def stack(sheets: Sequence[Sheet], context: Context) -> Frame:
    """Join the sheets that hold one table."""
    for sheet in sheets[1:]:
        message = f"Both {sheets[0].source} and {sheet.source} hold this table. Keep one, or join them."
        context.problems.append(error(message, sheet.table))
    return Frame.of(sheets[0])


def unpivot(frame: Frame, context: Context) -> Frame:
    """Unfold columns that are each for one product, site or date."""
    return frame
