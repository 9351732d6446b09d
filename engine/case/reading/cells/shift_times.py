"""Deadlines, ready times and hours that are kept as times of day, turned into minutes from the start of the shift."""

import datetime
import re
from dataclasses import replace

from engine.case.diagnostics import error, warning
from engine.case.reading.cells.clock import clock_minute, minute_of_day
from engine.case.reading.cells.dates import date_readings, settle_order
from engine.case.reading.cells.statuses import urgency_of, with_flags
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import Column, Context, Frame
from engine.case.settings import SETTINGS
from engine.case.words import fold, folded, quoted

_DAY = 1440
_START = "shift start time"
_SPAN = re.compile(r"(?:from |de |von |das )?(.+?) ?(?:-|\N{EN DASH}|\N{EM DASH}| to | a | as | bis |/) ?(.+)")
_HOURS = re.compile(r"(\d\d?(?:[.,]\d+)?) ?(?:h|hrs?|hours?|saat|horas?|heures?|std|stunden)?")
_TIME_AFTER_DATE = re.compile(r"(.{6,}?)[t ,]+(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?)")
_DIGITS = re.compile(r"\d\d?[.,]?\d\d")
_MINUTES = re.compile(r"\d{3}")
_EARLIEST = 5 * 60
_OF_A_SHIFT = re.compile(r"shift|start|\bend|vardiya|mesai|turno|inicio|\bfi[nm]\b|debut|schicht|beginn")
_DURATION = re.compile(r"within|duration|lead time|icinde|dentro de|plazo|prazo|delai|innerhalb")


def read_deadlines(frame: Frame, context: Context) -> Frame:
    """Turn the orders' deadlines into minutes where they are times of day, with or without a date."""
    column = frame.get("deadline_minutes")
    if column is None:
        return frame
    if any(at_once := [bool(urgency_of(text_of(cell))) for cell in column.cells]):
        frame = with_flags(frame, Column("urgent", ["yes" if flag else "" for flag in at_once], "urgent"))
        column = replace(column, cells=["" if flag else c for c, flag in zip(column.cells, at_once, strict=True)])
        frame = frame.with_column(column)
    filled = {cell for cell in column.cells if cell != ""}
    if filled and not frame.get("day") and all(_is_only_a_date(cell) for cell in filled):
        return frame.with_column(replace(column, meaning="day"), instead_of=column)
    times, dates = _times(column), _dates(column, frame.sheet.date_order)
    if not times:
        return frame
    if _DURATION.search(folded(column.header)) and not dates and all(minute < _EARLIEST for minute in times.values()):
        context.notes.append(f"{quoted(column.header)} was read as hours and minutes from the start of the shift.")
        return frame.with_column(replace(column, cells=[float(times[c]) if c in times else c for c in column.cells]))
    if (start := _shift_start(frame, column, context)) is None:
        return frame.without("deadline_minutes")
    length = context.settings.get("shift_minutes", SETTINGS["shift_minutes"].default)
    shifts = shift.cells if (shift := frame.get("shift")) else [""] * len(frame.rows)
    today = _first_date(frame, context, dates)
    cells: list[Cell] = []
    for row, cell, number in zip(frame.rows, column.cells, map(text_of, shifts), strict=True):
        if cell not in times:
            cells.append(cell)
            continue
        begins = start + length * (int(number) - 1 if number.isdecimal() else 0)
        minutes = times[cell] - begins
        minutes = minutes + _DAY * (dates[cell] - today).days if today and cell in dates else _within_a_day(minutes)
        if minutes < 0:
            fault = f"{quoted(text_of(cell))} is before the order's shift starts, at {_clock(begins)}."
            fix = "Correct it or the setting shift_start, or clear it and mark the order urgent."
            context.problems.append(error(f"{fault} {fix}", "orders", row, column.meaning))
        cells.append(float(max(minutes, 0)))
    return frame.with_column(replace(column, cells=cells))


def read_ready_times(frame: Frame, context: Context) -> Frame:
    """Turn the orders' ready times into minutes where they are times of day. One before the shift is no wait."""
    column = frame.get("ready_minutes")
    if column is None or not (times := _times(column)):
        return frame
    if (start := _shift_start(frame, column, context)) is None:
        return frame.without("ready_minutes")
    length = context.settings.get("shift_minutes", SETTINGS["shift_minutes"].default)
    shifts = shift.cells if (shift := frame.get("shift")) else [""] * len(frame.rows)
    dates = _dates(column, frame.sheet.date_order)
    today = _first_date(frame, context, dates)
    cells: list[Cell] = []
    for cell, number in zip(column.cells, map(text_of, shifts), strict=True):
        minutes = times.get(cell, 0) - start - length * (int(number) - 1 if number.isdecimal() else 0)
        minutes = minutes + _DAY * (dates[cell] - today).days if today and cell in dates else _within_a_day(minutes)
        cells.append(float(max(minutes, 0)) if cell in times else cell)
    return frame.with_column(replace(column, cells=cells))


def read_receiving_hours(frame: Frame, context: Context) -> Frame:
    """Turn the sites' times of opening and closing into minutes from the start of the first shift."""
    first, last = (frame.get(name) or Column(name, [""] * len(frame.rows), name) for name in ("opens", "closes"))
    starts, ends = _times(first), _times(last)
    if not (starts or ends):
        return frame
    if (start := _shift_start(frame, first if starts else last, context)) is None:
        return frame.without("opens", "closes")
    opening: list[Cell] = []
    closing: list[Cell] = []
    for opens, closes in zip(first.cells, last.cells, strict=True):
        if opens in starts and closes in ends:
            # These are the first hours that end after the shift starts, which may run across midnight.
            length, until = (ends[closes] - starts[opens]) % _DAY, (ends[closes] - start) % _DAY or _DAY
            opens, closes = (float(max(until - length, 0)), float(until)) if length else ("", "")
        else:
            opens = float(max(_within_a_day(starts[opens] - start), 0)) if opens in starts else opens
            closes = float(max(_within_a_day(ends[closes] - start), 0)) if closes in ends else closes
        opening.append(opens)
        closing.append(closes)
    return frame.with_column(replace(first, cells=opening)).with_column(replace(last, cells=closing))


def read_van_hours(frame: Frame, context: Context) -> Frame:
    """Turn the vans' hours into minutes, from two times of day, a span such as 08:00-16:00, or a number of hours."""
    if frame.table.name != "vehicles":
        return frame
    blank: list[Cell] = [""] * len(frame.rows)
    first, last = (frame.get(name) or Column(name, blank, name) for name in ("available_from", "return_by"))
    hours = frame.get("shift_hours") or Column("", blank)
    starts, ends = _times(first), _times(last)
    spans = {cell: span for cell in set(hours.cells) if (span := _span(text_of(cell)))}
    if not (starts or ends or hours.meaning):
        return frame
    start: int | None = 0
    if starts or ends or spans:
        start = _shift_start(frame, first if starts else last if ends else hours, context)
    if start is None:
        return frame.without("available_from", "return_by", "shift_hours")
    leaving: list[Cell] = []
    returning: list[Cell] = []
    for row, leaves, back, worked in zip(frame.rows, first.cells, last.cells, hours.cells, strict=True):
        begin, end = spans.get(worked, (None, None))
        begin, end = starts.get(leaves, begin if leaves == "" else None), ends.get(back, end if back == "" else None)
        length = _HOURS.fullmatch(folded(text_of(worked)))
        if worked != "" and worked not in spans and not (length and float(length[1].replace(",", ".")) <= 24):
            message = f"{quoted(text_of(worked))} is not a van's hours. Write them like 08:00-16:00, or like 8."
            context.problems.append(error(message, "vehicles", row, hours.header))
        offset = _as_minutes(leaves) if begin is None else _within_a_day(begin - start)
        if end is not None:
            back = float(_within_a_day(end - start) if begin is None else offset + ((end - begin) % _DAY or _DAY))
        elif length and back == "":
            back = offset + 60 * float(length[1].replace(",", "."))
        if (end is not None or length) and isinstance(back, float) and back <= 0:
            message = f"This van's hours end before the shift starts, at {_clock(start)}, so it stays at the centre."
            context.problems.append(warning(message, "vehicles", row, "return_by"))
            back = 0.0
        leaving.append(leaves if begin is None else float(max(offset, 0)))
        returning.append(back)
    frame = frame.with_column(replace(first, cells=leaving)).with_column(replace(last, cells=returning))
    return frame.without("shift_hours")


def _shift_start(frame: Frame, column: Column, context: Context) -> int | None:
    """Return the minute of the day at which the first shift starts, or ask and return None if nobody has said."""
    usual = SETTINGS["shift_start"].default
    given = context.settings.get("shift_start") or (usual if frame.sheet.meanings.get(_START) == "default" else "")
    if (start := minute_of_day(given)) is None:
        message = (
            f"The column {quoted(column.header)} holds times of day, and the start of the shift is not known. "
            "Give the setting shift_start a time like 08:30, or write minutes from the start of the shift."
        )
        context.ask(frame, _START, message, {} if given else {f"The shift starts at {usual}": "default"})
        return None
    note = f"The times of day in {frame.table.name} were turned into minutes from a first shift at {_clock(start)}."
    if frame.table.name == "vehicles":
        note += " A van has the same minutes in any later shift."
    context.notes.append(note)
    return start


def _times(column: Column) -> dict[Cell, int]:
    """Return the minute of the day for each cell that is a time of day."""
    texts = {cell: folded(text_of(cell)) for cell in set(column.cells) if cell != ""}
    times = {}
    for cell, text in texts.items():
        dated = _TIME_AFTER_DATE.fullmatch(text)
        if (minute := clock_minute(dated[2] if dated else text)) is not None:
            times[cell] = minute
    rest = {cell: _bare_time(text, column) for cell, text in texts.items() if cell not in times}
    # Such numbers are times only if the whole column is written so, under a header that is not one for minutes.
    is_minutes = fold(column.header) == fold(column.meaning) or "min" in fold(column.header) or column.unit
    if not is_minutes and None not in rest.values() and (times or not all(map(_MINUTES.fullmatch, texts.values()))):
        times |= {cell: minute for cell, minute in rest.items() if minute is not None}
    return times


def _bare_time(text: str, column: Column) -> int | None:
    """Read a number that may be a time: 14.30, 1430, a spreadsheet's 0.4375, or for a van the hour alone."""
    if re.fullmatch(r"0[.,]\d+", text):
        return round(_DAY * float(text.replace(",", ".")))
    is_hour = len(text) <= 2 and _OF_A_SHIFT.search(folded(column.header))
    # "17h" could be a length of time, unless it stands beside a time such as "14h30".
    is_french = re.fullmatch(r"\d\d?h", text) and any(clock_minute(text_of(cell)) for cell in column.cells[:200])
    is_time = _DIGITS.fullmatch(text) or is_hour or is_french
    minute = minute_of_day(text) if is_time else None
    return minute if minute is not None and minute >= _EARLIEST else None


def _dates(column: Column, order: str) -> dict[Cell, datetime.date]:
    """Return the date of each cell that has one. A doubtful one is read in the order that keeps the dates closest."""
    readings = {cell: date_readings(cell) for cell in set(column.cells)}
    orders = [order] if (order := order or settle_order(column.cells)) else ["dmy", "mdy"]
    options = [
        {cell: day for cell, found in readings.items() if isinstance(day := found.get(each), datetime.date)}
        for each in orders
    ]
    return min(options, key=lambda days: (max(days.values()) - min(days.values())).days if days else 0)


def _first_date(frame: Frame, context: Context, dates: dict[Cell, datetime.date]) -> datetime.date | None:
    """Return the shift's date: the setting, else the orders' first day, else the first deadline's."""
    if isinstance(given := date_readings(context.settings.get("shift_date", "")).get("dmy"), datetime.date):
        return given
    days = _dates(day, frame.sheet.date_order) if (day := frame.get("day")) else {}
    return min((days or dates).values(), default=None)


def _is_only_a_date(cell: Cell) -> bool:
    days = date_readings(cell).values()
    return ":" not in text_of(cell) and any(isinstance(day, datetime.date) for day in days)


def _span(text: str) -> tuple[int, int] | None:
    if not (found := _SPAN.fullmatch(folded(text))):
        return None
    begin, end = (minute_of_day(part) for part in found.groups())
    if begin is None or end is None:
        return None
    # "9-5" ends in the afternoon, while "22-6" ends in the morning.
    is_afternoon = end < begin <= _DAY // 2 and found[2].isdecimal() and not found[2].startswith("0")
    return begin, end + _DAY // 2 * is_afternoon


def _within_a_day(minutes: float) -> float:
    """Place a time of day from 8 hours before the shift's start to 16 hours after it, across midnight if need be."""
    return (minutes + 480) % _DAY - 480


def _as_minutes(cell: Cell) -> float:
    text = text_of(cell).replace(",", ".")
    return float(text) if re.fullmatch(r"\d{1,6}(?:\.\d+)?", text) else 0.0


def _clock(minute: float) -> str:
    return f"{int(minute) // 60 % 24:02}:{int(minute) % 60:02}"
