"""The step that works status, urgency, times, counts, places and expiry dates into the columns of the case."""

import re
from dataclasses import replace

from engine.case.diagnostics import error
from engine.case.reading.cells.clock import is_clock
from engine.case.reading.cells.dates import date_readings, settle_order
from engine.case.reading.cells.expiry import read_expiry
from engine.case.reading.cells.remarks import read_remarks
from engine.case.reading.cells.shift_times import read_deadlines, read_ready_times, read_receiving_hours, read_van_hours
from engine.case.reading.cells.statuses import drop_by_status, read_order_words, read_ranks
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import IGNORE, Column, Context, Frame
from engine.case.words import folded, listed, quoted, words_of

MOST_VANS_A_ROW = 200
_STORAGE = words_of("""fridge refrigerator freezer shelf rack drawer agitator incubator cold room dolap buzdolabı raf
    nevera refrigerador congelador geladeira estante frigo réfrigérateur congélateur kühlschrank
    gefrierschrank regal""")


def apply_meanings(frame: Frame, context: Context) -> Frame:
    """Read the columns that say which rows count, how urgent they are, when they are due and where units lie."""
    steps = (
        _available_as_figure, read_remarks, drop_by_status, read_order_words, read_ranks, read_deadlines,
        read_ready_times, read_receiving_hours, read_van_hours, _one_row_a_van, _place_of_stock, read_expiry,
        _one_stock_date,
    )  # fmt: skip
    for step in steps:
        frame = step(frame, context)
    return frame


def _available_as_figure(frame: Frame, context: Context) -> Frame:
    """Read a column that says how many are available, or when, where a yes or no was expected."""
    column = frame.get("available")
    meaning = {"vehicles": "count", "stock": "units", "supply": "units"}.get(frame.table.name)
    if column is None or meaning is None:
        return frame
    texts = {text_of(cell) for cell in set(column.cells)} - {""}
    if meaning == "count" and texts and all(":" in text for text in texts):
        hours = "available_from" if all(map(is_clock, texts)) else "shift_hours"
        return frame if frame.get(hours) else frame.with_column(replace(column, meaning=hours), instead_of=column)
    if not all(text.isdecimal() for text in texts) or texts <= {"0", "1"}:
        return frame
    if total := frame.get(meaning):
        context.notes.append(f"In {frame.table.name}, {quoted(column.header)} was used, not {quoted(total.header)}.")
    return frame.without(meaning).with_column(replace(column, meaning=meaning), instead_of=column)


def _one_row_a_van(frame: Frame, context: Context) -> Frame:
    """Repeat a row that stands for several vans, and number their ids."""
    count = frame.get("count")
    if count is None or frame.table.name != "vehicles":
        return frame
    if not frame.get("id"):
        frame = _with_van_names(frame)
    counts = []
    for row, text in zip(frame.rows, map(text_of, count.cells), strict=True):
        found = re.fullmatch(r"(\d{1,3})(?:[.,]0)?", text)
        if not found or int(found[1]) > MOST_VANS_A_ROW:
            fault = f"{quoted(text)} is not a number of vans" if text else "The number of vans is blank"
            message = f"{fault}. Write a whole number from 0 to {MOST_VANS_A_ROW}."
            context.problems.append(error(message, "vehicles", row, count.header))
        counts.append(min(int(found[1]), MOST_VANS_A_ROW) if found else 1)
    vans = [(at, number) for at, many in enumerate(counts) for number in range(1, many + 1)]

    def cell_of(cells: list[Cell], meaning: str, at: int, number: int) -> Cell:
        is_numbered = meaning == "id" and counts[at] > 1 and cells[at] != ""
        return f"{text_of(cells[at])} {number}" if is_numbered else cells[at]

    columns = tuple(replace(c, cells=[cell_of(c.cells, c.meaning, *van) for van in vans]) for c in frame.columns)
    tabs = frame.tabs and [frame.tabs[at] for at, _ in vans]
    return replace(frame, rows=[frame.rows[at] for at, _ in vans], columns=columns, tabs=tabs).without("count")


def _with_van_names(frame: Frame) -> Frame:
    """Name the vans of a table that has no ids after their type, or else after their row."""
    for column in frame.columns:
        is_type = re.search(r"typ|tip|model|tur\b", folded(column.header)) and not column.meaning
        if is_type and len(set(column.cells) - {""}) == len(frame.rows):
            return frame.with_column(replace(column, meaning="id"), instead_of=column)
    return frame.with_column(Column("id", [f"Type {n} van" for n in range(1, len(frame.rows) + 1)], "id"))


def _is_storage(column: Column) -> bool:
    """Return whether a column names nothing but fridges and shelves, which tell nothing about the site."""
    texts = [folded(text_of(cell)) for cell in set(column.cells) if cell != ""]
    named = (set(re.findall(r"[^\W\d_]{2,}", text)) - {"no"} for text in texts)
    return bool(texts) and all(words and words.issubset(_STORAGE) for words in named)


def _place_of_stock(frame: Frame, context: Context) -> Frame:
    """Take a column of places as the site where units lie, unless it only names fridges and shelves."""
    if frame.table.name not in ("stock", "supply"):
        return frame
    frame = replace(
        frame, columns=tuple(c for c in frame.columns if c.meaning not in ("", "location") or not _is_storage(c))
    )
    column, sites = frame.get("location"), context.directories.get("sites")
    if column is None or sites is None or frame.get("site"):
        return frame
    texts = [text for text in dict.fromkeys(map(text_of, column.cells)) if text]
    unknown = [text for text in texts if not sites.matches(text)]
    if len(unknown) < len(texts) or column.answer:
        return frame.with_column(replace(column, meaning="site"), instead_of=column)
    message = (
        f"The column {quoted(column.header)} names places that are not in the sites table: "
        f"{listed(map(quoted, unknown), 3)}. Say whether all these units are at the centre."
    )
    context.ask(frame, column.header, message, {"All are at the centre": IGNORE, "These are sites": "site"})
    return frame.without("location")


def _one_stock_date(frame: Frame, context: Context) -> Frame:
    """Ask about a stock table with several dates, whose counts of the same units would be added up."""
    column = frame.get("stock_date")
    if column is None:
        return frame
    order = frame.sheet.date_order or settle_order(column.cells)
    readings = {cell: date_readings(cell) for cell in set(column.cells)}
    days = {
        cell: str(found[order] if order in found else next(iter(found.values()))).zfill(10)
        for cell, found in readings.items()
        if found
    }
    if len(set(days.values())) < 2:
        return frame
    if column.answer == "latest":
        latest = max(days.values())
        mask = [days.get(cell, latest) == latest for cell in column.cells]
        context.left_out["earlier"] += mask.count(False)
        return frame.keep(mask)
    message = f"The column {quoted(column.header)} has several dates, so the same units may be counted on each."
    answers = {"Use only the latest date": "latest", "They are different units: add them up": IGNORE}
    context.ask(frame, column.header, f"{message} Say which rows are in stock now.", answers)
    return frame
