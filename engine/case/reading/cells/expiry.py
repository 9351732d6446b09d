"""When units expire, which a file gives as a date or as the days that are left."""

import datetime
import re
from dataclasses import replace

from engine.case.diagnostics import error
from engine.case.reading.cells.dates import date_readings, settle_order
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import Column, Context, Frame
from engine.case.reading.layout.header import figure_in
from engine.case.words import quoted, words_of

_DAYS = re.compile(r"\b(?:days?|gun\w*|dias?|jours?|tage?n?)\b")
_LEFT = re.compile(
    r"left|remain|kalan|\brest|verbleib|(?:to|until|para|hasta|ate|avant|bis) (?:\w+ )?(?:exp|cad|ve|per)"
)
_MOST_DAYS = 4000


def counts_days_left(header: str) -> bool:
    """Return whether a header is one such as "Days to expiry" or "Kalan gün"."""
    text = " ".join(words_of(header))
    return bool(_DAYS.search(text) and _LEFT.search(text))


def read_expiry(frame: Frame, context: Context) -> Frame:
    """Take a column of expiry dates or of days left as `expires`, and require either that or an age of the supply."""
    column = frame.get("expiry")
    if column and "expires" in frame.table.columns and not frame.get("expires"):
        frame = frame.with_column(replace(column, meaning="expires"), instead_of=column)
    if (column := frame.get("expires")) and _DAYS.search(text := " ".join(words_of(column.header))):
        # "Expiry day" gives the day itself.
        frame = _from_days_left(frame, column, context) if _LEFT.search(text) or "day" not in text.split() else frame
    if frame.table.name == "supply" and not (frame.get("age") or frame.get("expires")):
        message = f"{frame.sheet.source} has no age column. Add it, or a column expires with the expiry dates."
        context.problems.append(error(message, "supply", frame.sheet.header_row, "age"))
    return frame


def _from_days_left(frame: Frame, column: Column, context: Context) -> Frame:
    """Count the days from each row's own day. Stock with no date is today's, so only its expired rows matter."""
    figures = [figure_in(cell) for cell in column.cells]
    for row, cell, figure in zip(frame.rows, column.cells, figures, strict=True):
        if cell != "" and (figure is None or abs(figure) > _MOST_DAYS):
            message = f"{quoted(text_of(cell))} is not a number of days. Write the days that are left, like 12."
            context.problems.append(error(message, frame.table.name, row, column.header))
            return frame
    start = frame.get("day") or frame.get("stock_date")
    if start is None and frame.table.name == "stock":
        usable = [figure is None or figure >= 0 for figure in figures]
        context.left_out.update("expired" for is_usable in usable if not is_usable)
        return frame.without("expires").keep(usable)
    starts: list[Cell] = start.cells if start else [1.0] * len(figures)
    order = frame.sheet.date_order or settle_order(starts) or "dmy"
    cells: list[Cell] = []
    for cell, figure in zip(starts, figures, strict=True):
        day = date_readings(cell).get(order)
        if day is None or figure is None:
            cells.append("")
        else:
            cells.append(day + figure // 1 if isinstance(day, int) else day + datetime.timedelta(figure // 1))
    context.notes.append(f"In {frame.table.name}, {quoted(column.header)} was counted from each row's own day.")
    return frame.with_column(replace(column, cells=cells))
