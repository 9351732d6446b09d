"""Demand that the planner did not give: a total shared out by size, and missing deviations."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import Any

from engine.case.diagnostics import Diagnostic, error, warning
from engine.case.settings import SETTINGS
from engine.case.tables import Site

SETTINGS_USED = ("total_demand", "demand_cv")


@dataclass(frozen=True)
class Estimates:
    """The demand figures that were worked out, with the notes and warnings that say so."""

    cells: Mapping[str, Mapping[str, float]]
    """The estimated values, by site id and then by column."""
    notes: tuple[str, ...]
    problems: tuple[Diagnostic, ...]


def estimate(sites: Sequence[Site], settings: Mapping[str, Any]) -> Estimates:
    """Share the setting total_demand out among the hospitals, and fill in missing deviations."""
    total, cv = (settings.get(name, SETTINGS[name].default) for name in SETTINGS_USED)
    hospitals = [site for site in sites if site.role == "hospital"]
    shares, notes, problems = ({}, [], []) if total is None else _share_out(hospitals, total)
    cells = {id: {"demand": share} for id, share in shares.items()}
    hospitals = [replace(site, demand=shares[site.id]) if site.id in shares else site for site in hospitals]
    lacking = {site.id: site.demand for site in hospitals if site.demand and site.demand_sd is None}
    for id, mean in lacking.items():
        # Chance alone gives a count the square root of its mean, which is more than the share at a small hospital.
        cells.setdefault(id, {})["demand_sd"] = max(cv * mean, math.sqrt(mean))
    if lacking:
        notes.append(
            f"The weekly deviation of {_count(len(lacking))} is an estimate: {100 * cv:g}% of the mean "
            "(the setting demand_cv), and at least the mean's square root."
        )
        problems.append(warning(f"{notes[-1]} Safety stock depends on it.", "sites", column="demand_sd"))
    return Estimates(cells, tuple(notes), tuple(problems))


def _share_out(hospitals: Sequence[Site], total: float) -> tuple[dict[str, float], list[str], list[Diagnostic]]:
    sharing = [site for site in hospitals if site.demand is None]
    if not sharing:
        return {}, [], [warning("total_demand was not used: every hospital has a demand of its own.", "settings")]
    rest = total - math.fsum(site.demand or 0 for site in hospitals)
    if rest < 0:
        message = f"total_demand is {total:,g}, but the hospitals' own figures already add up to {total - rest:,g}."
        return {}, [], [error(f"{message} Raise it.", "settings")]
    known = [site.size for site in hospitals if site.size is not None]
    if not known:
        note = f"Demand is an estimate: {rest:,.10g} units a week, shared equally among {_count(len(sharing))}."
        advice = "No hospital has a size. A size column, such as beds, would give a truer plan."
        shares = dict.fromkeys((site.id for site in sharing), rest / len(sharing))
        return shares, [note], [warning(f"{note} {advice}", "sites", column="size")]
    usual = median(known)
    sizes = {site.id: usual if site.size is None else site.size for site in sharing}
    if not (whole := math.fsum(sizes.values())):
        message = "total_demand is shared out by size, but every size is 0. Choose another size column, such as beds."
        return {}, [], [error(message, "sites", column="size")]
    note = f"Demand is an estimate: {rest:,.10g} units a week, shared out by size among {_count(len(sharing))}."
    message = f"The hospital has no size, so its share of demand is that of the median size, {usual:g}."
    problems = [warning(message, "sites", site.row, "size") for site in sharing if site.size is None]
    if problems:
        note += f" The median size, {usual:g}, stands in at {_count(len(problems))} with none."
    return {id: rest * size / whole for id, size in sizes.items()}, [note], problems


def _count(hospitals: int) -> str:
    return "1 hospital" if hospitals == 1 else f"{hospitals:,} hospitals"
