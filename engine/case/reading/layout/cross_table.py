"""Tables with a column for each product, blood group, site or date, unfolded into one row for each figure."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

from engine.case import aliases
from engine.case.diagnostics import Diagnostic, error, warning
from engine.case.reading.cells.columns import ParseCache, doubtful_decimals, read_column
from engine.case.reading.cells.dates import month_number, month_of
from engine.case.reading.cells.numbers import marks_shown, readings, settle_mark
from engine.case.reading.cells.units import unit_in
from engine.case.reading.files.grid import MOST_ROWS, Cell, text_of
from engine.case.reading.frame import Column, Context, Frame
from engine.case.reading.layout.column_heads import (
    NOT_UNDERSTOOD,
    QUANTITY_WORDS,
    UNITS,
    Heads,
    chosen_heads,
    heads_of,
    holds_figures,
    other_products,
)
from engine.case.reading.layout.header import is_derived, is_month_header, position_of
from engine.case.reading.layout.headings import LEVELS
from engine.case.reading.layout.product_names import may_overlap, mentions_product
from engine.case.reading.layout.spans import with_spans_as_weeks
from engine.case.reading.layout.week_numbers import week_column, with_weeks_as_dates, year_column
from engine.case.words import listed, quoted, words_of

_TOTAL_WORDS = set(words_of(" ".join(aliases.TOTALS)))


def unpivot(frame: Frame, context: Context) -> Frame:
    """Unfold the columns that are each for one product, blood group, site, date or week."""
    if frame.table.name not in ("demand", "orders", "stock", "supply"):
        return frame
    units = frame.get("units")
    if not frame.get("demand") and (units is None or (is_derived(units.header) and not units.answer)):
        columns = tuple(replace(c, meaning="") if c is units else c for c in frame.columns)
        wide = replace(frame, columns=columns)
        heads = heads_of(wide, context)
        # A history may show one or two products of interest beside its total.
        if heads and not (units and frame.get("date") and "product" in heads[min(heads)]):
            frame = _unfolded(*chosen_heads(wide, heads | other_products(wide, heads, context), context), context)
    if frame.table.name != "demand" or frame.get("date"):
        return frame
    return with_spans_as_weeks(with_weeks_as_dates(frame, context), context)


def _unfolded(frame: Frame, heads: Heads, context: Context) -> Frame:
    """Return a row for each figure under the heads, with the cells of its own row beside it."""
    table, along = frame.table.name, list(dict.fromkeys(name for labels in heads.values() for name in labels))
    if len(heads) * len(frame.rows) > MOST_ROWS:
        context.problems.append(error(f"The table has over {MOST_ROWS:,} figures. Keep the latest years.", table))
        frame = frame.keep([False] * len(frame.rows))
    is_weekly = table == "demand" and not (frame.get("date") or {"date", "week"} & {*along} or week_column(frame))
    figures = _figures(frame, heads, context, is_weekly=is_weekly)
    spare = [
        c for at, c in enumerate(frame.columns) if at not in heads and not c.meaning and _is_spare(frame, c, along)
    ]
    context.problems += _repeated(frame, heads, context) + _unused(frame, spare, along, min(heads))
    if not {"date", "site", "span"} & {*along}:
        context.problems += _check_totals(frame, spare, figures)
    if table == "demand" and {"product", "group"} & {*along} and "week" not in along:
        context.problems += _check_period(frame, heads, is_weekly=is_weekly) if "date" not in along else []
    # An order for nothing is no order, while a zero in a history shows that the record runs on.
    skipped = (None, 0) if table in ("orders", "supply") else (None,)
    figures, along = _added_up(figures, heads), [name for name in along if name != NOT_UNDERSTOOD]
    places = [(row, at) for row in range(len(frame.rows)) for at in figures if figures[at][row] not in skipped]
    if is_weekly and "span" not in along:
        # Without a zero, a site whose row is blank would have no demand at all.
        places += [(row, min(heads)) for row in sorted(set(range(len(frame.rows))) - {row for row, _ in places})]
    kept = [c for at, c in enumerate(frame.columns) if at not in heads and not any(c is other for other in spare)]
    columns = [replace(c, cells=[c.cells[row] for row, _ in places]) for c in kept]
    for name in along:
        meaning = name * (name not in ("week", "span"))
        columns.append(Column(name, [heads[at].get(name, "") for _, at in places], meaning))
    figure = "demand" if is_weekly else "units"
    columns.append(Column(figure, [float(figures[at][row] or 0) for row, at in places], figure))
    periods = {at: unit_in(frame.columns[at].header, "period") for at in heads}
    if is_weekly and "span" not in along and any(periods.values()):
        columns.append(Column("period", [unit.name if (unit := periods[at]) else "" for _, at in places], "period"))
    long = replace(frame, rows=[frame.rows[row] for row, _ in places], columns=tuple(columns))
    return _with_years(_with_own_ids(long, [frame.columns[at].header for _, at in places]))


def _added_up(figures: Mapping[int, list[float | None]], heads: Heads) -> dict[int, list[float | None]]:
    """Add up the columns that differ only in a row of the header that is not understood."""
    first: dict[tuple[str, ...], int] = {}
    sums: dict[int, list[float | None]] = {}
    for at, own in figures.items():
        into = first.setdefault(tuple(text for name, text in heads[at].items() if name != NOT_UNDERSTOOD), at)
        sums[into] = (
            own if into == at else [a if b is None else (a or 0) + b for a, b in zip(sums[into], own, strict=True)]
        )
    return sums


def _is_spare(frame: Frame, column: Column, along: list[str]) -> bool:
    """Return whether an unread column is one more column of figures, and not a label of the rows."""
    if is_derived(column.header) and not _TOTAL_WORDS.isdisjoint(words_of(column.header)):
        return True
    is_label = column is week_column(frame) or position_of((column.header,), aliases.YEAR) is not None
    # In the other tables, a column of figures may be a rank or a deadline, which later steps read or ask about.
    may_be = frame.table.name == "demand" or "site" in along or not column.header
    return may_be and not (is_label or column.answer) and holds_figures(column)


def _figures(frame: Frame, heads: Heads, context: Context, *, is_weekly: bool) -> dict[int, list[float | None]]:
    """Read the figures here, so that a bad cell is reported under the header that the planner sees."""
    sheet, table = frame.sheet, frame.table.name
    cells = {at: frame.columns[at].cells for at in heads}
    shown = marks_shown((cell for column in cells.values() for cell in column), UNITS)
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
    elif (
        blanks
        and table == "demand"
        and not any("span" in own or month_of(own.get("date", "")) for own in heads.values())
    ):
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
            if mentions_product(one) and mentions_product(other) and may_overlap(one, other)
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
        if not (words & _TOTAL_WORDS and words <= _TOTAL_WORDS | QUANTITY_WORDS) or LEVELS in column.header:
            continue
        for place, (row, cell) in enumerate(zip(frame.rows, column.cells, strict=True)):
            if any(own[place] is None and frame.columns[at].cells[place] != "" for at, own in figures.items()):
                continue
            totals, summed = readings(text_of(cell), UNITS), math.fsum(own[place] or 0 for own in figures.values())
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


def _with_years(frame: Frame) -> Frame:
    """Give each month the year of its row, in a table with a row a year and a column a month."""
    months, years = frame.get("date"), year_column(frame)
    if not (months and years and all(month_number(text_of(month)) for month in set(months.cells))):
        return frame
    cells: list[Cell] = [f"{month} {text_of(year)}" for month, year in zip(months.cells, years.cells, strict=True)]
    frame = frame.with_column(replace(months, cells=cells))
    return replace(frame, columns=tuple(column for column in frame.columns if column is not years))
