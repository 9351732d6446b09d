"""What each column means, by its header and its values together."""

import re
from collections.abc import Iterator
from dataclasses import replace

from engine.case import aliases
from engine.case.blood import rh_in
from engine.case.reading.cells.expiry import counts_days_left
from engine.case.reading.cells.statuses import status_of, urgency_of
from engine.case.reading.frame import EXTRAS, IGNORE, Column, Context, Frame
from engine.case.reading.layout.contents import Contents
from engine.case.reading.layout.header import header_words, mentions, names
from engine.case.reading.layout.site_columns import settle_site_columns

_OF_BLOOD = ("group", "abo", "rh", "status", "unit", "product")
MEANINGS = {
    "orders": (*_OF_BLOOD, "site", "urgent", "irradiated", "deadline_minutes", "rank", "day", "units"),
    "stock": (*_OF_BLOOD, "expiry", "location", "units"),
    "supply": (*_OF_BLOOD, "expiry", "location", "day", "units"),
    "demand": (*_OF_BLOOD, "site", "movement", "indicator", "period", "date"),
    "vehicles": ("status", "count", "available", "available_from", "return_by", "shift_hours"),
}
"""The tables in which every column is accounted for, and what a column of each may turn out to be."""

_COUNTING = {word for text in (*aliases.COUNT, *aliases.VANS, "available", "nº") for word in header_words(text)}
_TIMES = ("clock", "date_and_clock")
# With one of these headers, most of the cells must be of one of these kinds. No kind means any cells.
_BY_HEADER = (
    ("abo", (*aliases.ABO, *aliases.GROUP), ("abo",)),
    ("group", (*aliases.GROUP, *aliases.ABO), ("group",)),
    ("group", aliases.BLOOD_GROUP, ()),
    ("rh", aliases.RH, ()),
    ("urgent", aliases.URGENCY, ("urgency", "yesno")),
    ("rank", aliases.RANK, ("number",)),
    ("movement", (*aliases.MOVEMENT, *aliases.STATUS), ("movement",)),
    ("movement", aliases.MOVEMENT, ()),
    ("available", aliases.AVAILABLE, ()),
    ("status", aliases.STATUS, ()),
    ("indicator", aliases.INDICATOR, ()),
    ("period", aliases.PERIOD, ("period",)),
    ("unit", aliases.UNIT, ("unit",)),
    ("units", aliases.UNIT, ("number",)),
    ("expiry", aliases.EXPIRY, ()),
    ("deadline_minutes", aliases.NEEDED_BY, (*_TIMES, "bare_clock")),
    ("day", aliases.NEEDED_BY, ("date",)),
    ("count", aliases.COUNT, ("number",)),
    ("shift_hours", aliases.SHIFT_HOURS, ("clock_span", "number", "duration")),
    ("available_from", aliases.SHIFT_START, ("clock", "bare_clock")),
    ("return_by", aliases.SHIFT_END, ("clock", "bare_clock")),
    ("product", aliases.PRODUCT_CODE, ("product",)),
)


def classify(frame: Frame, context: Context) -> Frame:
    """Give a meaning to each column that can be recognised. The planner's answers stand."""
    if frame.table.name == "sites":
        return settle_site_columns(frame, context)
    if frame.table.name not in MEANINGS:
        return frame
    frame = replace(frame, columns=tuple(_reconsidered(_named(column, frame), frame) for column in frame.columns))
    free = [(c, Contents(c.cells)) for c in frame.columns if not c.meaning and not c.answer]
    free = [(c, contents) for c, contents in free if contents.texts and not mentions(c.header, aliases.FREE_TEXT)]
    # A header that says what the column is goes before a column that only looks the part.
    for guess in (_by_header, _by_values, _by_header_alone):
        for column, contents in list(free):
            possible = (m for m in guess(column, contents, frame, context) if m in MEANINGS[frame.table.name])
            meaning = declared_name(next(possible, ""), frame)
            if meaning and _is_open(meaning, frame):
                frame = frame.with_column(replace(column, meaning=meaning), instead_of=column)
                free.remove((column, contents))
    return frame


def declared_name(meaning: str, frame: Frame) -> str:
    """Return the table's own column for a meaning, if it has one by another name."""
    return "expires" if meaning == "expiry" and "expires" in frame.table.columns else meaning


def is_descriptive(header: str) -> bool:
    """Return whether a header names something that only describes a row, such as a ward, a shelf or a price."""
    return mentions(header, aliases.DESCRIPTIVE) and not mentions(header, aliases.TELLING)


def _is_open(meaning: str, frame: Frame) -> bool:
    rivals = {"group": ("abo",), "abo": ("group",), "location": ("site",), "date": ("demand",)}.get(meaning, ())
    return not any(frame.get(name) for name in (meaning, *rivals))


def _named(column: Column, frame: Frame) -> Column:
    """Call a column with no header by its number, so that it can be asked about and answered."""
    if column.header or column.meaning or column.position is None:
        return column
    header = f"column {column.position + 1}"
    answer = frame.sheet.meanings.get(header, "")
    meaning = answer if answer in (*frame.table.columns, *EXTRAS, IGNORE) else ""
    return replace(column, header=header, answer=answer, meaning=meaning)


def _reconsidered(column: Column, frame: Frame) -> Column:
    """Take a meaning back from a column whose header fits it but whose cells are plainly something else."""
    if column.answer or column.position is None or column.meaning not in ("priority", "units", "group"):
        return column
    contents = Contents(column.cells)
    if column.meaning == "priority" and contents.share("urgency") >= 0.3 and not frame.get("urgent"):
        return replace(column, meaning="urgent")
    if column.meaning == "units" and contents.texts and _is_no_quantity(column.header, contents):
        return replace(column, meaning="")
    if column.meaning == "group" and contents.is_abo:
        return replace(column, meaning="abo")
    return column


def _is_no_quantity(header: str, contents: Contents) -> bool:
    """A column headed "Issued" may hold dates, and one headed "Issued by" holds initials."""
    is_other = mentions(header, aliases.DESCRIPTIVE) and not contents.share("number")
    return is_other or contents.share("unit", "date", "clock") == 1


def _by_header(column: Column, contents: Contents, frame: Frame, context: Context) -> Iterator[str]:
    for meaning, headers, kinds in _BY_HEADER:
        # A column headed "Unit" may hold each bag's number.
        is_too_long = meaning == "units" and any(len(text) > 3 for text in contents.texts)
        if names(column.header, headers) and (not kinds or contents.share(*kinds) >= 0.5) and not is_too_long:
            yield meaning
    header, table = column.header, frame.table.name
    is_plain = status_of(header, table) or (table == "vehicles" and len(header_words(header)) <= 2)
    if is_plain and contents.is_yes_no and mentions(header, aliases.AVAILABLE):
        yield from ("available", "status")
    if contents.share("number") < 1:
        return
    if table in ("stock", "supply") and names(header, aliases.IN_STOCK):
        yield "units"
    if mentions(header, ("priority", *aliases.PRIORITY, *aliases.RANK)) and _puts_one_first(header):
        yield "rank"
    if set(header_words(header)) <= _COUNTING and all(re.fullmatch(r"\d\d?", text) for text in contents.texts):
        # A lone "No" or "Fleet no" numbers the vans.
        is_numbering = header_words(header)[-1:] in (("no",), ("number",), ("nr",))
        if mentions(header, (*aliases.VANS, "available")) and not is_numbering and len(header_words(header)) > 1:
            yield "count"


def _puts_one_first(header: str) -> bool:
    """Return whether a header says so, as "Priority (1 = highest)" and "Priority (lower is sooner)" do."""
    words = header_words(header)
    after = next((words[words.index(word) + 1 :][:3] for word in ("1", "lower", "lowest") if word in words), ())
    return mentions(" ".join(after), (*aliases.HIGHEST, "sooner", "more urgent"))


def _by_values(column: Column, contents: Contents, frame: Frame, context: Context) -> Iterator[str]:
    header = column.header
    if contents.share("product") >= 0.8:
        yield "product"
    least = 0 if names(header, aliases.LOCATION) else 0.5
    # The place that a unit came from is not where it is or where it went.
    if _share_of_sites(contents, context) > least and not mentions(header, aliases.SOURCE):
        yield from ("site", "location")
    if contents.share("group") >= 0.8:
        yield "group"
    is_timed = contents.share(*_TIMES, "bare_clock") >= 0.5 and contents.of_kind(*_TIMES)
    # A driver's start is the van's, while the time at which an order was entered is no deadline.
    if is_timed and (frame.table.name == "vehicles" or not is_descriptive(header)):
        ends = {"deadline_minutes": aliases.DUE, "available_from": aliases.SHIFT_START, "return_by": aliases.SHIFT_END}
        yield from (meaning for meaning, words in ends.items() if mentions(header, words))
    if is_descriptive(header):
        # A ward may be called Emergency, but none is called Routine.
        if contents.share("urgency") >= 0.8 and any(urgency_of(text.split()[0]) is False for text in contents.texts):
            yield "urgent"
        if contents.share("date") > 0.8 and mentions(header, aliases.ISSUED) and frame.table.name == "demand":
            yield "date"
        return
    if contents.is_abo:
        yield "abo"
    if all(map(rh_in, contents.texts)) and _is_rh(column, contents, frame):
        yield "rh"
    is_known = all(urgency_of(text) is not None for text in contents.texts)
    if contents.share("urgency") >= 0.5 or (is_known and contents.of_kind("urgency")):
        yield "urgent"
    if contents.of_kind("irradiation") and not contents.of_kind("product"):
        yield "irradiated"
    for kind in ("movement", "status", "unit", "period"):
        if contents.share(kind) >= 0.8:
            yield kind
    if contents.share("clock_span") >= 0.8:
        yield "shift_hours"
    is_days_left = contents.share("number") == 1 and counts_days_left(header)
    if is_days_left or (contents.share("date") >= 0.8 and mentions(header, aliases.EXPIRY)):
        yield "expiry"
    if contents.share("date") >= 0.8 and mentions(header, aliases.ISSUED):
        yield "date"


def _is_rh(column: Column, contents: Contents, frame: Frame) -> bool:
    """A test's result is positive or negative too, so the column must say Rh or follow the ABO group."""
    abo = frame.get("abo")
    follows = abo is not None and abo.position is not None and column.position == abo.position + 1
    return follows or any(word.startswith("rh") for word in header_words(" ".join((column.header, *contents.texts))))


def _by_header_alone(column: Column, contents: Contents, frame: Frame, context: Context) -> Iterator[str]:
    """A code serves as the product only where no column names it."""
    if names(column.header, aliases.PRODUCT_CODE):
        yield "product"


def _share_of_sites(contents: Contents, context: Context) -> float:
    """Return the share of the texts that name a site. Bare numbers do not count, since any figure may be an id."""
    sites = context.directories.get("sites")
    if sites is None or contents.share("number") > 0.5 or contents.share("abo") == 1:
        return 0.0
    return sum(bool(sites.matches(text)) for text in contents.texts) / len(contents.texts)
