"""Tables with a column for each product, blood group, site or date, unfolded into one row for each figure."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

from engine.case import aliases
from engine.case.diagnostics import Diagnostic, error, warning
from engine.case.reading.cells.columns import ParseCache, doubtful_decimals, read_column
from engine.case.reading.cells.dates import NO_YEAR, Month, month_number, month_of, names_a_time
from engine.case.reading.cells.numbers import marks_shown, readings, settle_mark
from engine.case.reading.files.grid import MOST_ROWS, Cell, text_of
from engine.case.reading.frame import Column, Context, Frame
from engine.case.reading.layout.header import is_derived, is_month_header, position_of
from engine.case.reading.layout.headings import LEVELS, WEEK_WORDS, first_days, is_group, week_in
from engine.case.reading.layout.product_names import may_overlap, mentions_product, product_in
from engine.case.tables import TABLES, Table
from engine.case.words import listed, quoted, words_of

Heads = dict[int, dict[str, str]]
"""For each column of figures, by its index in the frame, the label that it gives its rows under each meaning."""

_TOTAL_WORDS = set(words_of(" ".join(aliases.TOTALS)))
_QUANTITY_WORDS = set(words_of(" ".join((*aliases.UNITS, *aliases.DEMAND, "blood products transfused"))))
_PERIOD_WORDS = set(words_of(" ".join(aliases.PERIODS)))
_UNITS = TABLES["demand"].columns["units"]
_OTHER = "second header row"


def date_column(table: Table) -> str:
    """Return the name of the table's column of dates."""
    return "date" if table.name == "demand" else "day"


def month_named(frame: Frame) -> Month | None:
    """Return the month, with its year, that is the name of a history's sheet."""
    month = month_of(frame.sheet.grid.tab) if frame.table.name == "demand" else None
    return month if month and month.year != NO_YEAR else None


def unpivot(frame: Frame, context: Context) -> Frame:
    """Unfold the columns that are each for one product, blood group, site, date or week."""
    if frame.table.name not in ("demand", "orders", "stock", "supply"):
        return frame
    units = frame.get("units")
    if not frame.get("demand") and (units is None or (is_derived(units.header) and not units.answer)):
        columns = tuple(replace(c, meaning="") if c is units else c for c in frame.columns)
        wide = replace(frame, columns=columns)
        if heads := _heads(wide, context):
            frame = _unfolded(wide, heads, context)
    return _with_weeks_as_dates(frame) if frame.table.name == "demand" and not frame.get("date") else frame


def _heads(frame: Frame, context: Context) -> Heads:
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


def _one_level(frame: Frame, headers: Mapping[int, str], context: Context) -> Heads:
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
    names = {at: product_in(text, figure) or (known and known.find(text)) for at, text in headers.items()}
    others = {word for at, c in enumerate(frame.columns) if not names.get(at) for word in words_of(c.header)}
    if frame.table.name == "demand" and not (frame.get("site") or frame.sheet.only_site or _is_a_site(frame, context)):
        return {}
    # Beside a year or the like, the figures would be that period's and not a week's.
    if is_weekly and others & _PERIOD_WORDS and not _week_column(frame):
        return {}
    return {at: {"product": name} for at, name in names.items() if name}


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
        if at in found or is_derived(header) or not _holds_figures(frame.columns[at]):
            continue
        fault = replace(sites.no_match_error(header), table=frame.table.name, row=frame.sheet.header_row, column=header)
        # A misspelt site must be put right, but a hospital outside the case need not stop the rest.
        if not sites.matches(header) and all(fix.value in found.values() for fix in fault.fixes):
            message = f"{quoted(header)} is not in the sites table, so its column was not used."
            fault = replace(fault, level="warning", message=message, fixes=())
        context.problems.append(fault)
    return {at: {"site": id} for at, id in found.items()}


def _levels(frame: Frame, tall: Mapping[int, list[str]], context: Context) -> Heads:
    """Read each row of a header of several rows. One that is not understood becomes a column for later steps."""
    heads: Heads = {at: {} for at in tall}
    sites, so_far = context.directories.get("sites"), frame
    for level in range(max(map(len, tall.values()))):
        texts = {at: levels[level] for at, levels in tall.items() if level < len(levels)}
        if sites and not so_far.get("site") and any(map(sites.matches, texts.values())):
            found = {at: {"site": text} for at, text in texts.items()}
        elif all(map(is_group, texts.values())):
            found = {at: {"group": text} for at, text in texts.items()}
        elif len(found := _one_level(_with_site(so_far), texts, context)) < len(texts):
            found = {at: {_OTHER: f"{heads[at].get(_OTHER, '')} {text}".strip()} for at, text in texts.items()}
        for at, labels in found.items():
            heads[at] |= labels
        so_far = replace(so_far, columns=(*so_far.columns, *(Column("", [], name) for name in found[min(found)])))
    return heads if any(set(labels) - {_OTHER} for labels in heads.values()) else {}


def _with_site(frame: Frame) -> Frame:
    """The sites may be in a lower row of the header, so their absence must not hide the products."""
    return frame if frame.get("site") else frame.with_column(Column("", [], "site"))


def _unfolded(frame: Frame, heads: Heads, context: Context) -> Frame:
    """Return a row for each figure under the heads, with the cells of its own row beside it."""
    table, along = frame.table.name, list(dict.fromkeys(name for labels in heads.values() for name in labels))
    if len(heads) * len(frame.rows) > MOST_ROWS:
        context.problems.append(error(f"The table has over {MOST_ROWS:,} figures. Keep the latest years.", table))
        frame = frame.keep([False] * len(frame.rows))
    is_weekly = table == "demand" and not (frame.get("date") or {"date", "week"} & {*along} or _week_column(frame))
    figures = _figures(frame, heads, context, is_weekly=is_weekly)
    spare = [
        c for at, c in enumerate(frame.columns) if at not in heads and not c.meaning and _is_spare(frame, c, along)
    ]
    context.problems += _repeated(frame, heads, context) + _unused(frame, spare, along, min(heads))
    if "date" not in along and "site" not in along:
        context.problems += _check_totals(frame, spare, figures)
    if table == "demand" and {"product", "group"} & {*along} and "week" not in along:
        context.problems += _check_period(frame, heads, is_weekly=is_weekly) if "date" not in along else []
    # An order for nothing is no order, while a zero in a history shows that the record runs on.
    skipped = (None, 0) if table in ("orders", "supply") else (None,)
    places = [(row, at) for row in range(len(frame.rows)) for at in heads if figures[at][row] not in skipped]
    if is_weekly:
        # Without a zero, a site whose row is blank would have no demand at all.
        places += [(row, min(heads)) for row in sorted(set(range(len(frame.rows))) - {row for row, _ in places})]
    kept = [c for at, c in enumerate(frame.columns) if at not in heads and not any(c is other for other in spare)]
    columns = [replace(c, cells=[c.cells[row] for row, _ in places]) for c in kept]
    for name in along:
        meaning = "" if name == "week" else name if name != _OTHER else "indicator" * (table == "demand")
        columns.append(Column(name, [heads[at].get(name, "") for _, at in places], meaning))
    figure = "demand" if is_weekly else "units"
    columns.append(Column(figure, [float(figures[at][row] or 0) for row, at in places], figure))
    long = replace(frame, rows=[frame.rows[row] for row, _ in places], columns=tuple(columns))
    return _with_years(_with_own_ids(long, [frame.columns[at].header for _, at in places]))


def _is_spare(frame: Frame, column: Column, along: list[str]) -> bool:
    """Return whether an unread column is one more column of figures, and not a label of the rows."""
    if is_derived(column.header) and not _TOTAL_WORDS.isdisjoint(words_of(column.header)):
        return True
    is_label = column is _week_column(frame) or position_of((column.header,), aliases.YEAR) is not None
    # In the other tables, a column of figures may be a rank or a deadline, which later steps read or ask about.
    is_demand = frame.table.name == "demand" and not is_label
    return not column.answer and (is_demand or "site" in along or not column.header) and _holds_figures(column)


def _holds_figures(column: Column) -> bool:
    cells = set(column.cells) - {""}
    return 2 * sum(bool(readings(text_of(cell), _UNITS)) for cell in cells) >= len(cells) > 0


def _figures(frame: Frame, heads: Heads, context: Context, *, is_weekly: bool) -> dict[int, list[float | None]]:
    """Read the figures here, so that a bad cell is reported under the header that the planner sees."""
    sheet, table = frame.sheet, frame.table.name
    cells = {at: frame.columns[at].cells for at in heads}
    shown = marks_shown((cell for column in cells.values() for cell in column), _UNITS)
    mark = sheet.decimal_mark or settle_mark(shown, set(), sheet.grid.separator)
    seen: ParseCache = {}
    figures, faults = {}, []
    for at, column in cells.items():
        field = replace(frame.table.columns["units"], name=frame.columns[at].header, required=False)
        figures[at], found = read_column(column, frame.rows, field, mark, table, seen)
        if not shown and not sheet.decimal_mark:
            found += doubtful_decimals(column, figures[at], frame.rows, field, table)
        faults += found
    # One decimal mark holds for all the columns, so it is asked for once.
    context.problems += [fault for fault in faults if not fault.fixes] + [fault for fault in faults if fault.fixes][:1]
    blanks = sum(column.count("") for column in cells.values())
    if blanks == len(cells) * len(frame.rows) > 0:
        context.problems.append(
            error("The table has no figures. Fill it in, or leave it out.", table, sheet.header_row)
        )
    elif blanks and table == "demand" and not any(month_of(labels.get("date", "")) for labels in heads.values()):
        unless = "" if is_weekly else ", unless a site's record starts late or stops early"
        context.problems.append(warning(f"Blank cells, {blanks:,} in all, count as no use{unless}.", table))
    return figures


def _repeated(frame: Frame, heads: Heads, context: Context) -> list[Diagnostic]:
    """Report columns that are for the same thing, or for products that may count the same units."""
    first: dict[tuple[str, ...], int] = {}
    problems = []
    for at, labels in heads.items():
        if (earlier := first.setdefault(tuple(labels.values()), at)) != at:
            message = f"Columns {earlier + 1} and {at + 1} are both for {' '.join(labels.values())}."
            problems.append(_at_header(frame, at, f"{message} Keep one, or add them up."))
    names = {at: labels["product"] for at, labels in heads.items() if list(labels) == ["product"]}
    if products := context.directories.get("products"):
        for at, name in names.items():
            if not products.matches(name) and (fault := products.no_match_error(name)).fixes:
                problems.append(_at_header(frame, at, fault.message).offering(*fault.fixes))
                heads[at]["product"] = fault.fixes[0].value
        return problems
    # Only a products table could say that two names are distinct.
    fix = "Delete one, or list both in a products table if they are distinct."
    return (
        problems
        or [
            _at_header(frame, at, f"{quoted(one)} and {quoted(other)} may count the same units twice. {fix}")
            for (_, one), (at, other) in combinations(names.items(), 2)
            if may_overlap(one, other)
        ][:1]
    )


def _unused(frame: Frame, spare: list[Column], along: list[str], start: int) -> list[Diagnostic]:
    table, row, problems, named = frame.table.name, frame.sheet.header_row, [], []
    for column in spare:
        header, at = column.header, column.position or 0
        if not header and at > start:
            problems.append(
                error(f"Column {at + 1} has figures but no header. Head it with its {along[0]}.", table, row)
            )
        elif along == ["product"] and LEVELS not in header and mentions_product(header):
            fix = "If it is one product's figure, head it with that name alone. If not, delete it."
            problems.append(_at_header(frame, at, f"{quoted(header)} is more than a product's name. {fix}"))
        elif header and not is_derived(header) and along != ["site"]:
            named.append(quoted(header))
    message = f"These columns are not headed by a {along[0]}, so they were not used: {listed(named)}."
    return problems + [warning(message, table, row)] * bool(named)


def _check_period(frame: Frame, heads: Heads, *, is_weekly: bool) -> list[Diagnostic]:
    """Report the period that the figures are taken to cover, since a product's name does not say."""
    figures, dates = f"The figures under {listed(quoted(frame.columns[at].header) for at in heads)}", frame.get("date")
    if is_weekly:
        message = f"{figures} were read as units a week, unless the table states another period."
        return [warning(message, "demand", frame.sheet.header_row)]
    if dates and len(days := set(dates.cells)) == 1 and not (is_month_header(dates.header) or month_of(text_of(*days))):
        fix = "If they are weekly, remove the date column. If not, add the other days."
        return [error(f"{figures} all have one date. {fix}", "demand", frame.sheet.header_row, "date")]
    return []


def _check_totals(frame: Frame, spare: list[Column], figures: Mapping[int, list[float | None]]) -> list[Diagnostic]:
    """Report a total that is not the sum of its row, which shows that a column was not understood."""
    for column in spare:
        words = set(words_of(column.header))
        if not (words & _TOTAL_WORDS and words <= _TOTAL_WORDS | _QUANTITY_WORDS) or LEVELS in column.header:
            continue
        for place, (row, cell) in enumerate(zip(frame.rows, column.cells, strict=True)):
            if any(own[place] is None and frame.columns[at].cells[place] != "" for at, own in figures.items()):
                continue
            totals, summed = readings(text_of(cell), _UNITS), math.fsum(own[place] or 0 for own in figures.values())
            # Each figure may have been rounded.
            if totals and all(abs(total - summed) > len(figures) / 2 for total in totals.values()):
                found = f"{quoted(column.header)} is {text_of(cell)} here, but the columns read add up to {summed:g}."
                return [error(f"{found} Correct it, or delete that column.", frame.table.name, row, column.header)]
    return []


def _at_header(frame: Frame, at: int, message: str) -> Diagnostic:
    return error(message, frame.table.name, frame.sheet.header_row, frame.columns[at].header)


def _with_own_ids(frame: Frame, headers: list[str]) -> Frame:
    """Give each order that came from one row an id of its own."""
    if not (ids := frame.get("id")) or len(set(frame.rows)) == len(frame.rows):
        return frame
    cells: list[Cell] = [id and f"{text_of(id)} {header}" for id, header in zip(ids.cells, headers, strict=True)]
    return frame.with_column(replace(ids, cells=cells))


def _year_column(frame: Frame) -> Column | None:
    return next((c for c in frame.columns if not c.meaning and position_of((c.header,), aliases.YEAR) == 0), None)


def _with_years(frame: Frame) -> Frame:
    """Give each month the year of its row, in a table with a row a year and a column a month."""
    months, years = frame.get("date"), _year_column(frame)
    if not (months and years and all(month_number(text_of(month)) for month in set(months.cells))):
        return frame
    cells: list[Cell] = [f"{month} {text_of(year)}" for month, year in zip(months.cells, years.cells, strict=True)]
    frame = frame.with_column(replace(months, cells=cells))
    return replace(frame, columns=tuple(column for column in frame.columns if column is not years))


def _week_column(frame: Frame) -> Column | None:
    """Return the unread column that numbers the weeks of a history, if there is one."""
    for column in frame.columns:
        words = set(words_of(column.header)) - {"no", "nr", "number", "iso", "numero", "de", "of", "year"}
        if not column.meaning and not column.answer and len(words) == 1 and words <= set(WEEK_WORDS):
            return column if all(map(_week_of, set(column.cells))) else None
    return None


def _week_of(cell: Cell) -> tuple[int, int] | None:
    return week_in(text_of(cell)) or week_in(f"w{text_of(cell)}") or week_in(text_of(cell).replace("-", "w"))


def _with_weeks_as_dates(frame: Frame) -> Frame:
    """Date each row of a history by the first day of its numbered week."""
    column, years = _week_column(frame), _year_column(frame)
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
    # One week alone is a weekly figure, and not a history of one day.
    made = [replace(figures, meaning="units" if len(days) > 1 else "demand")]
    made += [Column(column.header, [days[weeks[pair]] for pair in pairs], "date")] * (len(days) > 1)
    return replace(
        frame, columns=(*(c for c in frame.columns if c is not column and c is not years and c is not figures), *made)
    )
