"""Columns that no step has used: a question if one could change the answer, and otherwise a warning."""

from dataclasses import replace

from engine.case import aliases
from engine.case.diagnostics import warning
from engine.case.reading.frame import IGNORE, Column, Context, Frame
from engine.case.reading.layout.classify import MEANINGS, declared_name, is_descriptive
from engine.case.reading.layout.contents import Contents
from engine.case.reading.layout.header import mentions, names
from engine.case.words import fold, listed, quoted

Doubt = tuple[str, tuple[str, ...]]
"""Why a column matters, to follow "it", and what it may be."""

_FIGURES = ("id", "units", "demand", "demand_sd", "reserve")
_MOST_CATEGORIES = 12
_LABELS = {
    "group": "the blood group", "abo": "the ABO group", "rh": "the Rh type", "status": "the status",
    "urgent": "the urgency", "irradiated": "the need for irradiation", "deadline_minutes": "the deadline",
    "rank": "a rank, with 1 first", "priority": "a weight, with the highest first", "unit": "the unit of measure",
    "units": "the number of units", "expiry": "the expiry date", "location": "where the units are",
    "movement": "the kind of movement", "indicator": "what each figure counts", "period": "the period of each figure",
    "count": "the number of vans", "available": "whether the van is available", "available_from": "when it leaves",
    "return_by": "when it must be back", "shift_hours": "the working hours", "product": "the product",
    "site": "the hospital", "day": "the day", "date": "the date", "demand": "the weekly demand",
}  # fmt: skip
_TIMES = ("deadline_minutes", "available_from", "return_by", "shift_hours")
_BY_VALUES: dict[tuple[str, ...], Doubt] = {
    ("group",): ("seems to hold blood groups", ("group",)),
    ("urgency",): ("seems to say how urgent each row is", ("urgent",)),
    ("irradiation",): ("mentions irradiation", ("irradiated",)),
    ("status", "movement"): ("seems to hold a status", ("status", "movement")),
    ("unit", "volume"): ("seems to hold units of measure", ("unit",)),
    ("period",): ("seems to hold periods", ("period",)),
    ("clock", "clock_span", "date_and_clock", "duration"): ("holds times", _TIMES),
}
_BY_HEADER: dict[tuple[str, ...], Doubt] = {
    (*aliases.BLOOD_GROUP, *aliases.ABO, "rh", "rhd", "rhesus"): ("may hold blood groups", ("group", "abo", "rh")),
    ("priority", "urgent", *aliases.PRIORITY, *aliases.URGENCY, *aliases.URGENT, *aliases.RANK): (
        "may say which orders come first", ("urgent", "rank", "priority"),
    ),
    ("irradiated", *aliases.IRRADIATED): ("may ask for irradiation", ("irradiated",)),
    (*aliases.STATUS, *aliases.WITHDRAWN): ("may say which rows count", ("status", "available")),
    (*aliases.NEEDED_BY, *aliases.SHIFT_START, *aliases.SHIFT_END): ("may hold times", _TIMES),
    aliases.EXPIRY: ("may say when the units expire", ("expiry",)),
}  # fmt: skip


def ask_about_unread(frame: Frame, context: Context) -> Frame:
    """Ask about each unused column that could change the answer, and name the others in one warning."""
    table = frame.table
    if table.name not in MEANINGS:
        return frame
    read = [column for column in frame.columns if column.meaning in table.columns]
    # A second column with the header of one that was read gets its own error later.
    taken = {fold(column.header) for column in read}
    across = () if frame.get("units") or frame.get("demand") else frame.sheet.across
    harmless = []
    for column in frame.columns:
        if column.meaning in (IGNORE, *table.columns) or fold(column.header) in taken or column.position in across:
            continue
        contents = Contents(column.cells)
        if contents.texts and (doubt := _doubt(column, contents, frame, read)):
            _ask(column, doubt, frame, context)
        elif contents.texts:
            harmless.append(quoted(column.header))
        frame = frame.with_column(replace(column, meaning=IGNORE), instead_of=column)
    if harmless:
        subject = "This column was" if len(harmless) == 1 else "These columns were"
        message = f"{subject} not used: {listed(harmless, 30)}."
        context.problems.append(warning(message, table.name, frame.sheet.header_row))
    return frame


def _ask(column: Column, doubt: Doubt, frame: Frame, context: Context) -> None:
    """The message quotes no cell, since a column that is not understood could hold anything."""
    reason, meanings = doubt
    offered = [name for name in meanings if _is_possible(name, frame) and name != column.meaning]
    offered = [name for name in offered if name == "units" or not frame.get(declared_name(name, frame))]
    answers = {f"It is {_LABELS[name]}": declared_name(name, frame) for name in offered}
    remedy = "Say what it is" if answers else "Keep only the rows that count"
    message = f"The column {quoted(column.header)} was not read, yet it {reason}. {remedy}, or say to ignore it."
    context.ask(frame, column.header, message, {**answers, "Ignore it": IGNORE})


def _is_possible(meaning: str, frame: Frame) -> bool:
    return meaning in MEANINGS[frame.table.name] or meaning in frame.table.columns


def _doubt(column: Column, contents: Contents, frame: Frame, read: list[Column]) -> Doubt | None:
    """Return why an unused column could change the answer, or None if it could not."""
    header, table = column.header, frame.table.name
    if column.meaning:
        return f"seems to be {_LABELS.get(column.meaning, column.meaning)}, which could not be applied", ()
    if mentions(header, aliases.FREE_TEXT) or is_descriptive(header):
        return None
    # Neither the hour at which a unit was used nor its expiry date bears on demand.
    if table == "demand" and (contents.share("clock") >= 0.8 or mentions(header, aliases.EXPIRY)):
        return None
    is_numbering = mentions(header, aliases.NUMBERING) and not mentions(header, aliases.TELLING)
    if contents.share("number") == 1 and not is_numbering and (doubt := _doubt_about_figures(header, frame)):
        return doubt
    if contents.is_abo and table != "vehicles":
        return "seems to hold blood groups", ("abo",)
    # A product's full name may repeat its group, or say that it is irradiated.
    if contents.share("product") >= 0.5 and _repeats(column, frame.get("product")):
        return None
    for kinds, (reason, meanings) in _BY_VALUES.items():
        if contents.share(*kinds) >= 0.3 and any(_is_possible(name, frame) for name in meanings):
            return reason, meanings
    for words, (reason, meanings) in _BY_HEADER.items():
        if mentions(header, words) and any(_is_possible(name, frame) for name in meanings):
            return reason, meanings
    if table in ("stock", "supply") and names(header, aliases.LOCATION) and contents.of_kind("hospital"):
        return "may say that some units lie elsewhere", ("location",)
    if contents.share("date") >= 0.8 and table in ("orders", "stock", "supply") and not frame.get("expires"):
        return "holds dates", ("day", "expiry")
    if table == "vehicles":
        return ("may say which vans can go", ("available",)) if contents.is_yes_no else None
    # A few codes in letters are kinds of row, and no numbering.
    is_kind = len(contents.texts) <= _MOST_CATEGORIES and all(text.isalpha() for text in contents.texts)
    if (is_kind or not is_numbering) and (rows := _rows_told_apart(column, frame, read)):
        place = "location" if table in ("stock", "supply") else "site"
        meanings = ("product", place, "indicator", "date", "day")
        return f"tells apart rows {rows[0]} and {rows[1]}, which would otherwise be added up", meanings
    return None


def _doubt_about_figures(header: str, frame: Frame) -> Doubt | None:
    """Return why a column of numbers could be the quantity, or could alter it."""
    table, units = frame.table.name, frame.get("units")
    if table == "vehicles" and mentions(header, aliases.SHIFT_HOURS):
        return "may limit the working hours", ("shift_hours",)
    if table == "vehicles":
        return ("may be a number of vans", ("count",)) if mentions(header, (*aliases.COUNT, "copies")) else None
    if units is not None and units.position is None and set(units.cells) <= {1, "1"}:
        return "holds figures, while each row was counted as one unit", ("units",)
    if table != "demand" and mentions(header, aliases.PART_OF_QUANTITY):
        return "may change how many units count", ("units",)
    return None


def _repeats(column: Column, other: Column | None) -> bool:
    """Return whether the column says nothing that the other does not."""
    return other is not None and len(set(zip(other.cells, column.cells, strict=True))) == len(set(other.cells))


def _rows_told_apart(column: Column, frame: Frame, read: list[Column]) -> tuple[int, int] | None:
    """Return two rows that differ only in this column, unless it merely gives each row a number of its own."""
    distinct = len(set(column.cells))
    if distinct == 1 or (distinct > _MOST_CATEGORIES and 2 * distinct > len(column.cells)):
        return None
    keys = [other.cells for other in read if other.meaning not in _FIGURES]
    first: dict[object, int] = {}
    for at, key in enumerate(zip(*keys, strict=True)):
        earlier = first.setdefault(key, at)
        if column.cells[earlier] != column.cells[at]:
            return frame.rows[earlier], frame.rows[at]
    return None
