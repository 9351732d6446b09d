"""Notes that say that a row is cancelled, urgent or to be irradiated. They never stop a run."""

import re
from itertools import pairwise

from engine.case import aliases
from engine.case.diagnostics import warning
from engine.case.reading.cells.statuses import KEEP, irradiation_of, status_of, urgency_of, with_flags
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import IGNORE, Column, Context, Frame
from engine.case.reading.layout.header import mentions, names
from engine.case.words import listed, quoted, words_of

_FLAGS = {"urgent": urgency_of, "irradiated": irradiation_of}
# In a note, words such as "sent" and "done" may be about anything.
_VAGUE = (None, KEEP, "delivered", "issued")
_MOST_WORDS = 40


def read_remarks(frame: Frame, context: Context) -> Frame:
    """Apply each note that says nothing but such a word, and warn of longer notes that have one."""
    table = frame.table.name
    if table not in ("orders", "stock", "supply", "vehicles"):
        return frame
    for at in range(len(frame.columns)):
        column = frame.columns[at]
        is_note = mentions(column.header, aliases.REMARKS) or names(column.header, ("not",))
        if is_note and not column.meaning and not column.answer:
            frame = _read_column(frame, column, context)
    return frame


def _read_column(frame: Frame, column: Column, context: Context) -> Frame:
    """The messages quote no note, since one could name a patient."""
    table, header = frame.table.name, quoted(column.header)
    senses = {cell: _sense(cell, table) for cell in set(column.cells)}
    usable = [True] * len(frame.rows)
    for word, is_plain in sorted(filter(None, set(senses.values()))):
        marked = [senses[cell] == (word, is_plain) for cell in column.cells]
        numbers = [row for row, is_marked in zip(frame.rows, marked, strict=True) if is_marked]
        rows = f"row {listed(map(str, numbers))}"
        if not is_plain:
            message = f"The note under {header} may mean {word} in {rows}, but was not applied."
            context.problems.append(warning(f"{message} If it does, say so in a column of its own.", table, numbers[0]))
            continue
        effect = "marked so" if word in _FLAGS else "left out"
        message = f"The note under {header} means {word} in {rows}. Each such row was {effect}."
        context.ask(frame, column.header, message, {"Ignore the notes": IGNORE}, stop=False)
        if word in _FLAGS:
            frame = with_flags(frame, Column(word, ["yes" if is_marked else "" for is_marked in marked], word))
        else:
            context.left_out[word] += len(numbers)
            usable = [was and not is_marked for was, is_marked in zip(usable, marked, strict=True)]
    return frame.keep(usable)


def _sense(cell: Cell, table: str) -> tuple[str, bool] | None:
    """Return what a note says about its row, and whether it says nothing else."""
    text = text_of(cell)
    words = words_of(text)[:_MOST_WORDS]
    pairs = map(" ".join, pairwise(words))
    for part in (text, *words, *pairs):
        if (status := status_of(part, table)) and status not in _VAGUE:
            return status, part is text and not re.search(r"[?(:,]| -", text)
    for flag, read in _FLAGS.items() if table == "orders" else ():
        if read(text) is not False and any(map(read, words)):
            return flag, len(words) == 1 and "?" not in text
    return None
