"""The demand table, summed into each site's weekly totals."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from engine.case.problems import Problem, error, warning
from engine.case.reading.columns import Columns
from engine.case.tables import Demand, Site
from engine.case.words import quoted

Totals = tuple[float, float | None]


def demand_problems(demand: Columns) -> list[Problem]:
    rows = demand.dicts()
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


def totals_by_site(demand: Iterable[Demand]) -> dict[str, Totals]:
    """Mean and deviation. Products vary independently, so their variances add."""
    rows = defaultdict(list)
    for row in demand:
        rows[row.site].append(row)
    totals = {}
    for site, own in rows.items():
        deviations = [row.demand_sd for row in own if row.demand_sd is not None]
        totals[site] = (math.fsum(row.demand for row in own), math.hypot(*deviations) if deviations else None)
    return totals


def with_demand(sites: Sequence[Site], demand: Iterable[Demand]) -> tuple[tuple[Site, ...], list[Problem]]:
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
