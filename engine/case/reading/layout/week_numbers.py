"""Histories whose rows are numbered weeks, given dates."""

import datetime
from dataclasses import replace
from itertools import pairwise

from engine.case import aliases
from engine.case.diagnostics import error
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import Column, Context, Frame
from engine.case.reading.layout.header import position_of
from engine.case.reading.layout.headings import WEEK_WORDS, first_days, week_in
from engine.case.words import words_of


def with_weeks_as_dates(frame: Frame, context: Context) -> Frame:
    """Date each row of a history by the first day of its numbered week."""
    column, years = week_column(frame), year_column(frame)
    figures = frame.get("units") or frame.get("demand")
    if not (column and figures and frame.rows):
        return frame
    pairs = list(zip(column.cells, years.cells if years else [""] * len(frame.rows), strict=True))
    weeks = {
        (cell, year): week_in(f"{text_of(year)} w{text_of(cell)}") or _week_of(cell) or (0, 1)
        for cell, year in set(pairs)
    }
    days = first_days(weeks.values())
    if len(days) == 1 and frame.sheet.grid.tab and week_in(frame.sheet.grid.tab):
        return frame
    starts = sorted(
        (day.toordinal() if isinstance(day, datetime.date) else int(day), n) for (_, n), day in days.items()
    )
    if gap := next(((a, b) for (one, a), (other, b) in pairwise(starts) if other - one > 7), None):
        message = f"There is no week between weeks {gap[0]} and {gap[1]}. Add it, with zeros if nothing was used."
        context.problems.append(error(message, "demand", frame.sheet.header_row, column.header))
    # One week alone is a weekly figure, and not a history of one day.
    made = [replace(figures, meaning="units" if len(days) > 1 else "demand")]
    made += [Column(column.header, [days[weeks[pair]] for pair in pairs], "date")] * (len(days) > 1)
    return replace(
        frame, columns=(*(c for c in frame.columns if c is not column and c is not years and c is not figures), *made)
    )


def week_column(frame: Frame) -> Column | None:
    """Return the unread column that numbers the weeks of a history, if there is one."""
    for column in frame.columns:
        words = set(words_of(column.header)) - {"no", "nr", "number", "iso", "numero", "de", "of", "year"}
        if not column.meaning and not column.answer and len(words) == 1 and words <= set(WEEK_WORDS):
            return column if all(map(_week_of, set(column.cells))) else None
    return None


def year_column(frame: Frame) -> Column | None:
    """Return the unread column of years, if there is one."""
    return next((c for c in frame.columns if not c.meaning and position_of((c.header,), aliases.YEAR) == 0), None)


def _week_of(cell: Cell) -> tuple[int, int] | None:
    return week_in(text_of(cell)) or week_in(f"w{text_of(cell)}") or week_in(text_of(cell).replace("-", "w"))
