"""Which columns of a table are each for one product, blood group, site or date, and for which."""

from collections.abc import Mapping
from dataclasses import replace

from engine.case import aliases
from engine.case.blood import split_product
from engine.case.reading.cells.dates import NO_YEAR, Month, month_of, names_a_time
from engine.case.reading.cells.numbers import readings
from engine.case.reading.cells.statuses import urgency_of
from engine.case.reading.cells.units import unit_in, without_period
from engine.case.reading.files.grid import text_of
from engine.case.reading.frame import EXTRAS, IGNORE, Column, Context, Frame
from engine.case.reading.layout.header import is_derived, known_headers, mentions
from engine.case.reading.layout.headings import LEVELS, is_group, week_in
from engine.case.reading.layout.product_names import mentions_product, product_in
from engine.case.reading.layout.spans import span_in
from engine.case.reading.layout.week_numbers import week_column
from engine.case.tables import TABLES, Table
from engine.case.words import fold, listed, quoted, words_of

Heads = dict[int, dict[str, str]]
"""For each column of figures, by its index in the frame, the label that it gives its rows under each meaning."""

QUANTITY_WORDS = set(words_of(" ".join((*aliases.UNITS, *aliases.DEMAND, "blood products transfused"))))
_PERIOD_WORDS = set(words_of(" ".join(aliases.PERIODS)))
UNITS = TABLES["demand"].columns["units"]
NOT_UNDERSTOOD, _ALL, _PRODUCT = "header rows", "all", "one_product"


def date_column(table: Table) -> str:
    """Return the name of the table's column of dates."""
    return "date" if table.name == "demand" else "day"


def month_named(frame: Frame) -> Month | None:
    """Return the month, with its year, that is the name of a history's sheet."""
    month = month_of(frame.sheet.grid.tab) if frame.table.name == "demand" else None
    return month if month and month.year != NO_YEAR else None


def heads_of(frame: Frame, context: Context) -> Heads:
    """Find the columns of figures, and what their headers say."""
    free = {at: c.header for at, c in enumerate(frame.columns) if c.header and not c.meaning and not c.answer}
    parts = {at: header for at, header in free.items() if not is_derived(header)}
    if tall := {at: header.split(LEVELS) for at, header in parts.items() if LEVELS in header}:
        flat = {at: " ".join(levels) for at, levels in tall.items()}
        heads = _levels(frame, tall, context) if len(_one_level(frame, flat, context)) < len(tall) else {}
        # Beside "Red cells" over its groups, "Platelets" may stand alone.
        rest = {at: flat.get(at, header) for at, header in parts.items() if at not in heads}
        return heads | (_one_level(frame, rest, context) if not heads else _products(frame, rest, context))
    return _one_level(frame, parts, context) or _sites(frame, free, context)


def other_products(frame: Frame, heads: Heads, context: Context) -> Heads:
    """Ask about each unknown column of figures among the products, and return those that the planner counts."""
    if any(list(labels) != ["product"] for labels in heads.values()):
        return {}
    others = {}
    # Figures before the site's column number the rows.
    first = min(
        *heads, *(at for at, column in enumerate(frame.columns) if column.meaning == "site"), len(frame.columns)
    )
    for at, column in enumerate(frame.columns):
        header, words = column.header, words_of(column.header)
        is_known = known_headers((header, *words)) or {*words} & {*EXTRAS} or is_derived(header) or unit_in(header)
        is_known = is_known or (at < min(heads) and mentions(header, (*aliases.NUMBERING, *aliases.DESCRIPTIVE)))
        is_open = at > first and at not in heads and header and not (column.meaning or column.answer)
        if column.answer == _PRODUCT:
            others[at] = {"product": header}
        elif is_open and not (is_known or mentions_product(header)) and holds_figures(column):
            message = f"The column {quoted(header)} stands among the products. Say whether it is one."
            context.ask(frame, header, message, {"It is a product": _PRODUCT, "Ignore it": IGNORE})
    return others


def chosen_heads(frame: Frame, heads: Heads, context: Context) -> tuple[Frame, Heads]:
    """Ask which columns count where a header's row is not understood, as in "Issued" beside "Wasted"."""
    kinds = list(dict.fromkeys(labels[NOT_UNDERSTOOD] for labels in heads.values() if NOT_UNDERSTOOD in labels))
    answer = frame.sheet.meanings.get(NOT_UNDERSTOOD)
    is_plain = len(kinds) == 1 and QUANTITY_WORDS.issuperset(words_of(kinds[0]))
    if kinds and not is_plain and answer not in (*kinds, _ALL):
        message = f"The header divides the figures into {listed(map(quoted, kinds))}. Say which of them count."
        answers = {f"Only {quoted(kind)}": kind for kind in kinds[:8]}
        context.ask(frame, NOT_UNDERSTOOD, message, answers | {"Add them all up": _ALL})
    if answer == _ALL:
        return frame, heads
    unwanted = {
        at
        for at, labels in heads.items()
        if NOT_UNDERSTOOD in labels and labels[NOT_UNDERSTOOD] != (answer if answer in kinds else kinds[0])
    }
    if unwanted:
        context.notes.append(f"Of the columns of {frame.table.name}, only those under {quoted(answer or '')} count.")
    columns = tuple(replace(c, meaning=IGNORE) if at in unwanted else c for at, c in enumerate(frame.columns))
    return replace(frame, columns=columns), {at: labels for at, labels in heads.items() if at not in unwanted}


def holds_figures(column: Column) -> bool:
    """Return whether at least half of a column's different values are numbers."""
    cells = set(column.cells) - {""}
    return 2 * sum(bool(readings(text_of(cell), UNITS)) for cell in cells) >= len(cells) > 0


def _one_level(frame: Frame, headers: Mapping[int, str], context: Context) -> Heads:
    if frame.table.name == "demand" and not frame.get("date"):
        spans = {at: {"span": text} for at, text in headers.items() if span_in(text)}
        if len(spans) > 1 and not _dates(frame, {at: text for at, text in headers.items() if at not in spans}):
            return spans
    dates = _dates(frame, headers)
    products = _products(frame, headers, context)
    return dates if len(dates) > 1 or (dates and not products and "week" in next(iter(dates.values()))) else products


def _dates(frame: Frame, headers: Mapping[int, str]) -> Heads:
    meaning = date_column(frame.table)
    if meaning not in frame.table.columns or (frame.get(meaning) and not _counts_days(frame, headers)):
        return {}
    if _counts_days(frame, headers):
        return {} if frame.get(meaning) else {at: {meaning: text} for at, text in headers.items() if text.isdecimal()}
    weeks = {at: {"week": text} for at, text in headers.items() if meaning == "date" and week_in(text)}
    return weeks or {at: {meaning: text} for at, text in headers.items() if names_a_time(text)}


def _counts_days(frame: Frame, headers: Mapping[int, str]) -> bool:
    return bool(month_named(frame)) and {"1", "2", "3", "28"} <= set(headers.values())


def _products(frame: Frame, headers: Mapping[int, str], context: Context) -> Heads:
    if frame.get("product"):
        if {"A", "B"} <= set(headers.values()) and {"O", "0"} & set(headers.values()):
            return {at: {"abo": text} for at, text in headers.items() if text in ("A", "B", "AB", "O", "0")}
        return {} if frame.get("group") else {at: {"group": text} for at, text in headers.items() if is_group(text)}
    is_weekly = frame.table.name == "demand" and not frame.get("date")
    figure = TABLES["demand"].columns["demand" if is_weekly else "units"]
    known = context.directories.get("products")
    stocked = {fold(name): name for name, _ in map(split_product, context.stocked)}
    names = {
        at: product_in(without_period(text) if is_weekly else text, figure)
        or (known and known.find(text))
        or (frame.table.name == "orders" and stocked.get(fold(text)))
        for at, text in headers.items()
    }
    others = {word for at, c in enumerate(frame.columns) if not names.get(at) for word in words_of(c.header)}
    if frame.table.name == "demand" and not (frame.get("site") or frame.sheet.only_site or _is_a_site(frame, context)):
        return {}
    # Beside a year or the like, the figures would be that period's and not a week's.
    if is_weekly and others & _PERIOD_WORDS and not week_column(frame):
        return {}
    heads = {at: {"product": name} for at, name in names.items() if name}
    if all(is_group(labels["product"]) for labels in heads.values()) and (product := _product_of_sheet(frame)):
        return {at: {"product": product, "group": labels["product"]} for at, labels in heads.items()}
    return heads


def _product_of_sheet(frame: Frame) -> str | None:
    """Return the product that is the sheet's name or title, above columns that are only blood groups."""
    names = (product_in(text, UNITS) for text in (frame.sheet.grid.tab, frame.title))
    return next((name for name in names if name and not is_group(name)), None)


def _is_a_site(frame: Frame, context: Context) -> bool:
    sites = context.directories.get("sites")
    return bool(sites and sites.matches(frame.sheet.grid.tab))


def _sites(frame: Frame, headers: Mapping[int, str], context: Context) -> Heads:
    sites = context.directories.get("sites")
    if frame.get("site") or frame.sheet.only_site or "site" not in frame.table.columns or sites is None:
        return {}
    if not any(sites.matches(header) for header in headers.values() if not is_derived(header)):
        return {}
    # Headers that look like totals are tried too, since a hospital may be called "Total Care", or have the code SD.
    tried = {at: c.header for at, c in enumerate(frame.columns) if at in headers or c.meaning == "demand_sd"}
    found = {at: id for at, header in tried.items() if (id := sites.find(header))}
    for at, header in headers.items():
        if at in found or is_derived(header) or not holds_figures(frame.columns[at]):
            continue
        fault = replace(sites.no_match_error(header), table=frame.table.name, row=frame.sheet.header_row, column=header)
        # A misspelt site must be put right, but a hospital outside the case need not stop the rest.
        if not sites.matches(header) and all(fix.value in found.values() for fix in fault.fixes):
            message = f"{quoted(header)} is not in the sites table, so its column was not used."
            fault = replace(fault, level="warning", message=message, fixes=())
        context.problems.append(fault)
    return {at: {"site": id} for at, id in found.items()}


def _levels(frame: Frame, tall: Mapping[int, list[str]], context: Context) -> Heads:
    """Read each row of a header of several rows."""
    heads: Heads = {at: {} for at in tall}
    sites, so_far = context.directories.get("sites"), frame
    for level in range(max(map(len, tall.values()))):
        texts = {at: levels[level] for at, levels in tall.items() if level < len(levels)}
        if sites and not so_far.get("site") and any(map(sites.matches, texts.values())):
            found = {at: {"site": text} for at, text in texts.items()}
        elif all(map(is_group, texts.values())):
            found = {at: {"group": text} for at, text in texts.items()}
        elif frame.table.name == "orders" and all(urgency_of(text) is not None for text in texts.values()):
            found = {at: {"urgent": text} for at, text in texts.items()}
        elif len(found := _one_level(_with_site(so_far), texts, context)) < len(texts):
            found = {
                at: {NOT_UNDERSTOOD: f"{heads[at].get(NOT_UNDERSTOOD, '')} {text}".strip()}
                for at, text in texts.items()
            }
        for at, labels in found.items():
            heads[at] |= labels
        so_far = replace(so_far, columns=(*so_far.columns, *(Column("", [], name) for name in found[min(found)])))
    return heads if any(set(labels) - {NOT_UNDERSTOOD} for labels in heads.values()) else {}


def _with_site(frame: Frame) -> Frame:
    """The sites may be in a lower row of the header, so their absence must not hide the products."""
    return frame if frame.get("site") else frame.with_column(Column("", [], "site"))
