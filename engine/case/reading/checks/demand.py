"""The demand table, summed into each site's weekly totals."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from engine.case.diagnostics import Diagnostic, error, has_errors, warning
from engine.case.history import series_by_site
from engine.case.reading.cells.columns import Columns, headers_of, read_columns
from engine.case.reading.checks.cross_table import read_wide
from engine.case.reading.checks.history import as_weekly, date_problems, dates_of, is_monthly, month_problems
from engine.case.reading.checks.references import Directory, duplicate_keys, resolve_references
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import TABLES, Demand, Site
from engine.case.words import quoted

Totals = tuple[float, float | None]


def read_demand(
    sheet: Sheet, directories: Mapping[str, Directory], notes: list[str]
) -> tuple[Columns, list[Diagnostic]]:
    """Weekly figures, a history or monthly totals, in rows or as a cross table."""
    sites = directories.get("sites")
    if wide := read_wide(sheet, directories):
        demand, dated, problems = wide.demand, wide.dated, wide.problems
    else:
        demand, problems = read_columns(sheet, TABLES["demand"], may_lack=("site",))
        dated = dates_of(demand)
    problems += _give_to_one_site(demand, sheet, sites)
    problems += resolve_references(demand, directories) + duplicate_keys(demand) + _figure_problems(demand, sheet)
    if not is_monthly(dated, sheet):
        return demand, problems + date_problems(dated)
    problems += month_problems(demand, dated, sheet)
    if not has_errors(problems) and any(units is not None for units in demand.values["units"]):
        demand, found, note = as_weekly(demand)
        problems += found + _weekly_problems(demand)
        notes.append(note)
    return demand, problems


def _give_to_one_site(demand: Columns, sheet: Sheet, sites: Directory | None) -> list[Diagnostic]:
    """A table with no site column is about the site that the planner chose."""
    if "site" in demand.given:
        unused = warning(f"The table names its own sites, so it was not given to {quoted(sheet.only_site)}.", "demand")
        return [unused] if sheet.only_site else []
    if not sheet.only_site:
        fix = f"Choose the site that it is about (--demand-site), or the column, from: {headers_of(sheet)}."
        lack = "has no site column, and no header is a site's id or name" if sheet.across else "has no site column"
        return [error(f"{sheet.source} {lack}. {fix}", "demand", sheet.header_row, "site")]
    if sites and (id := sites.find(sheet.only_site)):
        demand.values["site"] = [id] * len(demand.rows)
        return []
    return [replace(sites.why_not(sheet.only_site), table="demand", column="site")] if sites else []


def _figure_problems(demand: Columns, sheet: Sheet) -> list[Diagnostic]:
    is_history = bool(demand.given & {"date", "units"}) and ("demand" not in demand.given or "date" in demand.given)
    needed = ("date", "units") if is_history else ("demand",)
    if absent := [name for name in needed if name not in demand.given]:
        needs = "It needs demand (a week), or date and units, or a column for each site, date or product (like RBC)."
        message = f"{sheet.source} has no {absent[0]} column. {needs} Its headers are {headers_of(sheet)}."
        return [error(message, "demand", sheet.header_row, absent[0])]
    if (
        is_history
        and demand.rows
        and not demand.unread
        and all(value is None for name in ("demand", "units") for value in demand.values[name])
    ):
        return [error("The units column is empty. Fill it in, or choose another.", "demand", sheet.header_row, "units")]
    problems = []
    for at, row in enumerate(demand.rows):
        # Some sites may have a weekly figure while others have a history.
        is_weekly = demand.values["demand"][at] is not None and demand.values["date"][at] is None
        for name in () if is_weekly else needed:
            if demand.values[name][at] is None and (row, name) not in demand.unread:
                problems.append(_no_figure(row, name))
    if is_history:
        problems += _counted_twice(demand)
    return problems + _weekly_problems(demand)


def _no_figure(row: int, column: str) -> Diagnostic:
    if column == "units":
        return warning("There is no figure here, so the row counts as no use.", "demand", row, column)
    return error("This cell is empty. Fill it in or leave the row out.", "demand", row, column)


def _counted_twice(demand: Columns) -> list[Diagnostic]:
    rows = list(zip(demand.rows, *(demand.values[name] for name in ("site", "date", "demand")), strict=True))
    dated = {site for _, site, date, _ in rows if date is not None}
    message = "The site also has a history, so this weekly figure would count twice. Keep one of the two."
    twice = [row for row, site, date, weekly in rows if date is None and weekly is not None and site in dated]
    return [error(message, "demand", row, "demand") for row in twice]


def _weekly_problems(demand: Columns) -> list[Diagnostic]:
    rows = [row for row in demand.dicts() if row["date"] is None] if "demand" in demand.given else []
    by_product = {row["site"] for row in rows if row["product"] is not None}
    with_deviation = {row["site"] for row in rows if row["demand_sd"] is not None}
    problems = []
    for row in rows:
        if row["site"] is None:
            continue
        if row["product"] is None and row["site"] in by_product:
            message = f"{quoted(row['site'])} also has rows by product, so this total would count twice."
            problems.append(error(f"{message} Name its product or delete it.", "demand", row["row"], "product"))
        blank = row["demand_sd"] is None and (row["row"], "demand_sd") not in demand.unread
        if blank and row["demand"] and row["site"] in with_deviation:
            message = "The site's other products have a deviation; this one counts as 0 until it is filled in."
            problems.append(warning(message, "demand", row["row"], "demand_sd"))
    return problems


def totals_by_site(demand: Sequence[Demand]) -> dict[str, Totals]:
    """Mean and deviation. Products vary independently, so their variances add."""
    rows = defaultdict(list)
    for row in demand:
        if row.date is None:
            rows[row.site].append(row)
    totals = {site: (series.weekly_mean, series.weekly_deviation) for site, series in series_by_site(demand).items()}
    for site, own in rows.items():
        deviations = [row.demand_sd for row in own if row.demand_sd is not None]
        totals[site] = (math.fsum(row.demand or 0 for row in own), math.hypot(*deviations) if deviations else None)
    return totals


def with_demand(sites: Sequence[Site], demand: Sequence[Demand]) -> tuple[tuple[Site, ...], list[Diagnostic]]:
    """The demand table wins over a site's own cells."""
    totals = totals_by_site(demand)
    summed, problems = [], []
    for site in sites:
        if site.id in totals:
            mean, deviation = totals[site.id]
            if site.demand is not None and not math.isclose(site.demand, mean):
                message = f"The demand table gives {mean:g} for this site, which replaces the {site.demand:g} here."
                problems.append(warning(message, "sites", site.row, "demand"))
            site = replace(site, demand=mean, demand_sd=site.demand_sd if deviation is None else deviation)
        summed.append(site)
    return tuple(summed), problems
