"""Demand with a column for each site, date or product, unfolded into one table row for each cell."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from engine.case import aliases
from engine.case.diagnostics import Diagnostic, error, has_errors, warning
from engine.case.reading.cells.columns import (
    Columns,
    ParseCache,
    doubtful_decimals,
    first_of_each_question,
    read_column,
    read_columns,
)
from engine.case.reading.cells.dates import NO_YEAR, Month, month_of, settle_order
from engine.case.reading.cells.months import Dated, dates_of, is_monthly
from engine.case.reading.cells.numbers import marks_shown, readings, settle_mark
from engine.case.reading.cells.references import Directory
from engine.case.reading.files.grid import MOST_ROWS, Cell, text_of
from engine.case.reading.layout.header import is_derived, position_of
from engine.case.reading.layout.product_names import may_overlap, mentions_product
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import TABLES
from engine.case.words import listed, quoted, words_of

_TOTAL_WORDS = set(words_of(" ".join(aliases.TOTALS)))
_QUANTITY_WORDS = set(words_of(" ".join((*aliases.UNITS, *aliases.DEMAND, "blood products transfused"))))


_DEMAND = TABLES["demand"]
_UNITS = _DEMAND.columns["units"]


@dataclass(frozen=True)
class CrossTable:
    """The unfolded demand, the cells that gave its dates, and what was wrong with it."""

    demand: Columns
    dated: list[Dated]
    problems: list[Diagnostic]


def read_cross_table(sheet: Sheet, directories: Mapping[str, Directory]) -> CrossTable | None:
    """Unfold a demand sheet that has labels along the top. Return None if it has one figure a row."""
    sites = directories.get("sites")
    along = "product" if sheet.products_across else "site" if "date" in sheet.mapping else "date"
    if not any(along != "site" or (sites and sites.matches(sheet.header[at])) for at in sheet.across):
        return None
    labels = {name: at for name, at in sheet.mapping.items() if name in ("site", "product", "date")}
    # The other headers are no near misses of a column's name, and are accounted for below.
    headers = tuple(text if at in labels.values() else "" for at, text in enumerate(sheet.header))
    down, problems = read_columns(replace(sheet, header=headers, mapping=labels), _DEMAND, may_lack=("site",))
    others = [at for at in range(len(sheet.header)) if at not in labels.values()]
    if along == "product":
        heads = _product_heads(sheet, directories.get("products"), problems)
    elif sites and along == "site":
        heads = _sites_across(sheet, others, sites, problems)
    else:
        heads = _dates_across(sheet, problems)
    problems += _repeated(sheet, heads)
    unread = [at for at in others if at not in heads and at not in sheet.across and _holds_figures(sheet.cells_at(at))]
    problems += _unused(sheet, unread, along)
    if len(heads) * len(down.rows) > MOST_ROWS:
        problems.append(error(f"The table has over {MOST_ROWS:,} figures. Keep the latest years.", "demand"))
        heads = {}
    demand = _unpivot(sheet, down, along, heads, problems)
    if along == "product":
        problems += _check_products(sheet, demand, unread, is_whole=not has_errors(problems))
    if along != "date":
        return CrossTable(demand, dates_of(down), problems)
    year = position_of(sheet.header, aliases.YEAR)
    if year is not None and all(isinstance(day, Month) and day.year == NO_YEAR for day in heads.values()):
        _give_years(demand, dict(zip(down.rows, sheet.cells_at(year), strict=True)), problems)
        return CrossTable(demand, dates_of(demand), problems)
    return CrossTable(demand, [Dated(sheet.header_row, sheet.header[at], day) for at, day in heads.items()], problems)


def _give_years(demand: Columns, years: dict[int, Cell], problems: list[Diagnostic]) -> None:
    """Give each month the year of its row, in a table with a row a year and a column a month."""
    for at, (row, month) in enumerate(zip(demand.rows, demand.values["date"], strict=True)):
        if dated := month_of(f"{month.month}/{text_of(years[row])}"):
            demand.values["date"][at] = dated
        else:
            problems.append(error(f"{quoted(text_of(years[row]))} is not a year. Write it like 2024.", "demand", row))


def _sites_across(sheet: Sheet, others: list[int], sites: Directory, problems: list[Diagnostic]) -> dict[int, Any]:
    # Headers that look like totals are tried too, since a hospital may be called "Total Care", or have the code SD.
    heads = {at: id for at in others if (id := sites.find(sheet.header[at]))}
    for at in sheet.across:
        if at in heads or not _holds_figures(sheet.cells_at(at)):
            continue
        header = sheet.header[at]
        fault = replace(sites.no_match_error(header), table="demand", row=sheet.header_row, column=header)
        # A misspelt site must be put right, but a hospital outside the case need not stop the rest.
        if sites.matches(header) or any(fix.value not in heads.values() for fix in fault.fixes):
            problems.append(fault)
        else:
            message = f"{quoted(header)} is not in the sites table, so its column was not used."
            problems.append(warning(message, "demand", sheet.header_row, header))
    return heads


def _dates_across(sheet: Sheet, problems: list[Diagnostic]) -> dict[int, Any]:
    texts = [sheet.header[at] for at in sheet.across]
    order = sheet.date_order or settle_order(texts)
    days, faults = read_column(texts, [sheet.header_row] * len(texts), _DEMAND.columns["date"], order, "demand", {})
    problems += first_of_each_question(faults)
    return {at: day for at, day in zip(sheet.across, days, strict=True) if day is not None}


def _repeated(sheet: Sheet, heads: dict[int, Any]) -> list[Diagnostic]:
    first: dict[Any, int] = {}
    problems = []
    for at, head in heads.items():
        if first.setdefault(head, at) != at:
            message = f"Columns {first[head] + 1} and {at + 1} are both for {head}. Keep one, or add them up."
            problems.append(error(message, "demand", sheet.header_row, sheet.header[at]))
    return problems


def _unused(sheet: Sheet, positions: list[int], along: str) -> list[Diagnostic]:
    others = [at for at in positions if not is_derived(sheet.header[at])]
    # Under a merged header, these would be the second and later products of a site.
    problems = [
        error(f"Column {at + 1} has figures but no header. Head it with its {along}.", "demand", sheet.header_row)
        for at in others
        if not sheet.header[at] and at > sheet.across[0]
    ]
    if named := [quoted(sheet.header[at]) for at in others if sheet.header[at]]:
        message = f"These columns are not headed by a {along}, so they were not used: {listed(named)}."
        problems.append(warning(message, "demand", sheet.header_row))
    return problems


def _holds_figures(cells: list[Cell]) -> bool:
    return any(readings(text_of(cell), _UNITS) for cell in set(cells))


def _unpivot(sheet: Sheet, down: Columns, along: str, heads: dict[int, Any], problems: list[Diagnostic]) -> Columns:
    is_weekly = along == "product" and "date" not in sheet.mapping
    figure = "demand" if is_weekly else "units"
    cells = {at: sheet.cells_at(at) for at in heads}
    shown = marks_shown((cell for column in cells.values() for cell in column), _UNITS)
    mark = sheet.decimal_mark or settle_mark(shown, set(), sheet.grid.separator)
    seen: ParseCache = {}
    figures, faults = [], []
    for at, column in cells.items():
        field = replace(_UNITS, name=sheet.header[at])
        units, found = read_column(column, down.rows, field, mark, "demand", seen)
        if not shown and not sheet.decimal_mark:
            found += doubtful_decimals(column, units, down.rows, field, "demand")
        figures += [(place, heads[at], value) for place, value in enumerate(units) if value is not None]
        faults += found
    # One decimal mark holds for all the columns, so it is asked for once.
    problems += [fault for fault in faults if not fault.fixes] + [fault for fault in faults if fault.fixes][:1]
    if blanks := sum(column.count("") for column in cells.values()):
        unless = "" if is_weekly else ", unless a site's record starts late or stops early"
        problems.append(warning(f"Blank cells, {blanks:,} in all, count as no use{unless}.", "demand"))
    if heads and not figures and not faults:
        problems.append(error("The table has no figures. Fill it in, or leave it out.", "demand", sheet.header_row))
    if is_weekly and heads:
        # Without a zero, a site whose row is blank would have no demand at all.
        blank_rows = set(range(len(down.rows))) - {place for place, _, _ in figures}
        figures += [(place, heads[min(heads)], 0.0) for place in sorted(blank_rows)]
    values = {name: [column[place] for place, _, _ in figures] for name, column in down.values.items()}
    values |= {along: [head for _, head, _ in figures], figure: [value for _, _, value in figures]}
    rows = [down.rows[place] for place, _, _ in figures]
    return Columns(_DEMAND, rows, values, down.given | {along, figure}, down.unread)


def _product_heads(sheet: Sheet, products: Directory | None, problems: list[Diagnostic]) -> dict[int, Any]:
    if products is None:
        # Only a products table could say that two names are distinct.
        problems += _overlaps(sheet)
        return sheet.products_across
    heads = {}
    for at, name in sheet.products_across.items():
        if id := products.find(name):
            heads[at] = id
        else:
            fault = products.no_match_error(name)
            problems.append(replace(fault, table="demand", row=sheet.header_row, column=sheet.header[at]))
    return heads


def _check_products(sheet: Sheet, demand: Columns, others: list[int], *, is_whole: bool) -> list[Diagnostic]:
    """Check the unread columns of figures, `others`. Totals are compared only if the rest `is_whole`."""
    problems = _check_period(sheet, demand)
    for at in others:
        header, words = sheet.header[at], set(words_of(sheet.header[at]))
        if mentions_product(header):
            fix = "If it is one product's demand, head it with that name alone. If not, delete it."
            problems.append(_at_header(sheet, at, f"{quoted(header)} is more than a product's name. {fix}"))
        elif is_whole and words & _TOTAL_WORDS and words <= _TOTAL_WORDS | _QUANTITY_WORDS:
            problems += _check_total(sheet, at, demand)
    return problems


def _overlaps(sheet: Sheet) -> list[Diagnostic]:
    fix = "Delete one, or list both in a products table if they are distinct."
    return [
        _at_header(sheet, at, f"{quoted(one)} and {quoted(other)} may count the same units twice. {fix}")
        for (_, one), (at, other) in combinations(sheet.products_across.items(), 2)
        if may_overlap(one, other)
    ][:1]


def _check_period(sheet: Sheet, demand: Columns) -> list[Diagnostic]:
    """Report the period that the figures are taken to cover, since a product's name does not say."""
    figures, dated = f"The figures under {listed(map(quoted, sheet.products_across.values()))}", dates_of(demand)
    if "date" not in sheet.mapping:
        message = f"{figures} were read as units a week. For any other period, convert them first."
        return [warning(message, "demand", sheet.header_row)]
    if len({cell.day for cell in dated}) == 1 and not is_monthly(dated, sheet):
        fix = "If they are weekly, remove the date column. If not, add the other days."
        return [error(f"{figures} all have one date. {fix}", "demand", sheet.header_row, "date")]
    return []


def _check_total(sheet: Sheet, at: int, demand: Columns) -> list[Diagnostic]:
    figure = "units" if "date" in sheet.mapping else "demand"
    parts = defaultdict(list)
    for row, units in zip(demand.rows, demand.values[figure], strict=True):
        parts[row].append(units)
    for row, cell in zip(sheet.rows, sheet.cells_at(at), strict=True):
        totals, summed = readings(text_of(cell), _DEMAND.columns[figure]).values(), math.fsum(parts[row])
        # Each figure may have been rounded.
        if totals and all(abs(total - summed) > len(sheet.products_across) / 2 for total in totals):
            found = f"{quoted(sheet.header[at])} is {text_of(cell)} here, but the products add up to {summed:g}."
            fix = f"Correct it, delete that column, or head it {figure} to use it instead of them."
            return [error(f"{found} {fix}", "demand", row, sheet.header[at])]
    return []


def _at_header(sheet: Sheet, at: int, message: str) -> Diagnostic:
    return error(message, "demand", sheet.header_row, sheet.header[at])
