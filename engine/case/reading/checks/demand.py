"""The demand table: its checks as weekly figures or as a history, and each site's weekly totals."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from engine.case.diagnostics import Diagnostic, error, has_errors, warning
from engine.case.history import Series, day_number, series_by_site
from engine.case.reading.cells.columns import Columns, headers_of, read_columns
from engine.case.reading.cells.months import Dated, as_weekly, check_months, dates_of, errors_at, is_monthly
from engine.case.reading.cells.references import Directory, duplicate_keys, resolve_references
from engine.case.reading.files.grid import MOST_HISTORY_YEARS
from engine.case.reading.frame import Context, Frame
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import TABLES, Demand, Site
from engine.case.words import quoted

Totals = tuple[float, float | None]

_YEARS = range(1990, 2100)
_NO_FIGURE = "There is no figure here, so the row counts as no use."


def read_demand(frame: Frame, context: Context) -> tuple[Columns, list[Diagnostic]]:
    """Read and check weekly figures, a history or monthly totals, in rows or as a cross table."""
    sheet, directories, notes = frame.sheet, context.directories, context.notes
    sites = directories.get("sites")
    demand, problems = read_columns(frame, TABLES["demand"], may_lack=("site",))
    dated = dates_of(demand)
    problems += _give_to_one_site(demand, sheet, sites)
    problems += resolve_references(demand, directories) + duplicate_keys(demand) + _check_figures(demand, sheet)
    if not is_monthly(dated, sheet):
        return demand, problems + _check_dates(dated)
    # A month with no figure has its own rule and its own warning.
    problems = [problem for problem in problems if problem.message != _NO_FIGURE]
    problems += check_months(demand, dated, sheet)
    if not has_errors(problems) and any(units is not None for units in demand.values["units"]):
        demand, found, note = as_weekly(demand)
        problems += found + _check_weekly_rows(demand)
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
    return [replace(sites.no_match_error(sheet.only_site), table="demand", column="site")] if sites else []


def _check_figures(demand: Columns, sheet: Sheet) -> list[Diagnostic]:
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
    return problems + _check_weekly_rows(demand)


def _no_figure(row: int, column: str) -> Diagnostic:
    if column == "units":
        return warning(_NO_FIGURE, "demand", row, column)
    return error("This cell is empty. Fill it in or leave the row out.", "demand", row, column)


def _counted_twice(demand: Columns) -> list[Diagnostic]:
    rows = list(zip(demand.rows, *(demand.values[name] for name in ("site", "date", "demand")), strict=True))
    dated = {site for _, site, date, _ in rows if date is not None}
    message = "The site also has a history, so this weekly figure would count twice. Keep one of the two."
    twice = [row for row, site, date, weekly in rows if date is None and weekly is not None and site in dated]
    return [error(message, "demand", row, "demand") for row in twice]


def _check_weekly_rows(demand: Columns) -> list[Diagnostic]:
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
    """Return each site's weekly mean and deviation. Products vary independently, so their variances add."""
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
    """Return the sites with their totals from the demand table, which win over their own cells."""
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


def _check_dates(dated: Sequence[Dated]) -> list[Diagnostic]:
    """Report dates that are of mixed kinds, too sparse, too far apart or interrupted."""
    numbered = [cell for cell in dated if isinstance(cell.day, int)]
    if 0 < len(numbered) < len(dated):
        fewer = min(numbered, [cell for cell in dated if not isinstance(cell.day, int)], key=len)
        return errors_at("The history mixes dates and day numbers. Use one kind.", fewer)
    days = sorted({cell.day for cell in dated}, key=day_number)
    if numbered and len(days) <= MOST_HISTORY_YEARS and all(day_number(day) in _YEARS for day in days):
        return errors_at(
            "These look like years. Give a row a day, a week or a month, or a weekly demand.", numbered[:1]
        )
    gaps = [(day_number(after) - day_number(before), before, after) for before, after in pairwise(days)]
    if len(gaps) > 1 and min(gap for gap, _, _ in gaps) >= 28:
        message = "The dates are four weeks or more apart, yet are not calendar months."
        return [error(f"{message} Give a row a day, a week or a month, or a weekly demand.", "demand", column="date")]
    problems = []
    if sum(gap for gap, _, _ in gaps) > 366 * MOST_HISTORY_YEARS:
        message = f"The history runs from {days[0]} to {days[-1]}; the most is {MOST_HISTORY_YEARS} years."
        problems.append(error(f"{message} Correct or remove the outlying dates.", "demand", column="date"))
    usual = sorted(gap for gap, _, _ in gaps)[len(gaps) // 2] if gaps else 0
    for gap, before, after in sorted(gaps, key=lambda found: -found[0])[:5]:
        if gap <= max(21, 10 * usual):
            break
        last = day_number(before)
        early = [cell for cell in dated if day_number(cell.day) <= last]
        beyond = min(early, [cell for cell in dated if day_number(cell.day) > last], key=len)
        # One mistyped year would add hundreds of empty days, and shrink every mean.
        if gap > 90 and len(beyond) <= max(1, len(dated) / 50):
            problems += errors_at("This date is far from the rest of the history. Correct it, or leave it out.", beyond)
        else:
            message = f"There is no row between {before} and {after}. Those {gap - 1:,} days count as no use."
            problems.append(warning(f"{message} If records are missing, keep one side only.", "demand", column="date"))
    return problems


def check_series(history: Mapping[str, Series], sites: Sequence[Site]) -> list[Diagnostic]:
    """Warn of histories that are short, or that cover only part of the period."""
    problems = []
    for site in sites:
        if (series := history.get(site.id)) and series.is_partial:
            message = f"The history of {quoted(site.label)} runs only from {series.start} to {series.end}."
            problems.append(warning(f"{message} Its demand comes from those days alone.", "sites", site.row, "demand"))
    if history and (longest := max(len(series.units) for series in history.values())) < 28:
        problems.append(warning(f"The history covers only {longest} days, so its figures are rough.", "demand"))
    return problems


def history_notes(history: Mapping[str, Series]) -> list[str]:
    """Return the note that says how weekly demand follows from the history, if there is one."""
    if not history:
        return []
    start = min((series.start for series in history.values()), key=day_number)
    end = max((series.end for series in history.values()), key=day_number)
    span = f"day {start} to day {end}" if isinstance(start, int) else f"{start} to {end}"
    return [
        f"Weekly demand comes from the history, {span}. Rows of one day add up, days with no row count as zero, "
        "and the deviation is that of the whole weeks' totals."
    ]
