"""Demand with a column for each site, date or product, read as one record a cell."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from engine.case import aliases
from engine.case.problems import Problem, error, has_errors, warning
from engine.case.reading.columns import Columns, Seen, asked_once, doubtful_decimals, read_column, read_columns
from engine.case.reading.dates import NO_YEAR, Month, month_of, settle_order
from engine.case.reading.grid import Cell, text_of
from engine.case.reading.header import is_derived, position_of
from engine.case.reading.history import Dated, dates_of
from engine.case.reading.limits import MOST_ROWS
from engine.case.reading.numbers import marks_shown, readings, settle_mark
from engine.case.reading.product_columns import product_heads, product_problems
from engine.case.reading.references import Directory
from engine.case.reading.sheet import Sheet
from engine.case.tables import TABLES
from engine.case.words import listed, quoted

_DEMAND = TABLES["demand"]
_UNITS = _DEMAND.columns["units"]


@dataclass(frozen=True)
class Wide:
    demand: Columns
    dated: list[Dated]
    problems: list[Problem]


def read_wide(sheet: Sheet, directories: Mapping[str, Directory]) -> Wide | None:
    """None for a table with one figure a row."""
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
        heads = product_heads(sheet, directories.get("products"), problems)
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
    demand = _records(sheet, down, along, heads, problems)
    if along == "product":
        problems += product_problems(sheet, demand, unread, is_whole=not has_errors(problems))
    if along != "date":
        return Wide(demand, dates_of(down), problems)
    year = position_of(sheet.header, aliases.YEAR)
    if year is not None and all(isinstance(day, Month) and day.year == NO_YEAR for day in heads.values()):
        _give_years(demand, dict(zip(down.rows, sheet.cells_at(year), strict=True)), problems)
        return Wide(demand, dates_of(demand), problems)
    return Wide(demand, [Dated(sheet.header_row, sheet.header[at], day) for at, day in heads.items()], problems)


def _give_years(demand: Columns, years: dict[int, Cell], problems: list[Problem]) -> None:
    """For a row a year, under the months' names."""
    for at, (row, month) in enumerate(zip(demand.rows, demand.values["date"], strict=True)):
        if dated := month_of(f"{month.month}/{text_of(years[row])}"):
            demand.values["date"][at] = dated
        else:
            problems.append(error(f"{quoted(text_of(years[row]))} is not a year. Write it like 2024.", "demand", row))


def _sites_across(sheet: Sheet, others: list[int], sites: Directory, problems: list[Problem]) -> dict[int, Any]:
    # Not `across` alone: a hospital may be called "Total Care", or have the code SD.
    heads = {at: id for at in others if (id := sites.find(sheet.header[at]))}
    for at in sheet.across:
        if at in heads or not _holds_figures(sheet.cells_at(at)):
            continue
        header = sheet.header[at]
        fault = replace(sites.why_not(header), table="demand", row=sheet.header_row, column=header)
        # A misspelt site must be put right, but a hospital outside the case need not stop the rest.
        if sites.matches(header) or any(fix.value not in heads.values() for fix in fault.fixes):
            problems.append(fault)
        else:
            message = f"{quoted(header)} is not in the sites table, so its column was not used."
            problems.append(warning(message, "demand", sheet.header_row, header))
    return heads


def _dates_across(sheet: Sheet, problems: list[Problem]) -> dict[int, Any]:
    texts = [sheet.header[at] for at in sheet.across]
    order = sheet.date_order or settle_order(texts)
    days, faults = read_column(texts, [sheet.header_row] * len(texts), _DEMAND.columns["date"], order, "demand", {})
    problems += asked_once(faults)
    return {at: day for at, day in zip(sheet.across, days, strict=True) if day is not None}


def _repeated(sheet: Sheet, heads: dict[int, Any]) -> list[Problem]:
    first: dict[Any, int] = {}
    problems = []
    for at, head in heads.items():
        if first.setdefault(head, at) != at:
            message = f"Columns {first[head] + 1} and {at + 1} are both for {head}. Keep one, or add them up."
            problems.append(error(message, "demand", sheet.header_row, sheet.header[at]))
    return problems


def _unused(sheet: Sheet, positions: list[int], along: str) -> list[Problem]:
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


def _records(sheet: Sheet, down: Columns, along: str, heads: dict[int, Any], problems: list[Problem]) -> Columns:
    is_weekly = along == "product" and "date" not in sheet.mapping
    figure = "demand" if is_weekly else "units"
    cells = {at: sheet.cells_at(at) for at in heads}
    shown = marks_shown((cell for column in cells.values() for cell in column), _UNITS)
    mark = sheet.decimal_mark or settle_mark(shown, set(), sheet.grid.separator)
    seen: Seen = {}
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
        # Or a site whose row is blank would have no demand at all.
        blank_rows = set(range(len(down.rows))) - {place for place, _, _ in figures}
        figures += [(place, heads[min(heads)], 0.0) for place in sorted(blank_rows)]
    values = {name: [column[place] for place, _, _ in figures] for name, column in down.values.items()}
    values |= {along: [head for _, head, _ in figures], figure: [value for _, _, value in figures]}
    rows = [down.rows[place] for place, _, _ in figures]
    return Columns(_DEMAND, rows, values, down.given | {along, figure}, down.unread)
