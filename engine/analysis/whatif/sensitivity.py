"""Özkök's (2013) thirteen instances on any case: each driver lowered and raised in turn, and what follows from them."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from engine.analysis.ranking import total_of
from engine.analysis.whatif.batch import Options, SolvedVariant, Variant, priced, solve_all
from engine.analysis.whatif.changes import changed, variables_of
from engine.analysis.whatif.scenarios import BASE
from engine.case.case import Case
from engine.case.diagnostics import CaseError
from engine.models.budget import Watch, step_of
from engine.studies.result import Result
from engine.studies.solving import reprice

# The thesis's low and high levels, relative to its middle ones.
LEVELS = {
    "holding_factor": (1 / 3, 3),
    "routing_factor": (0.5, 2),
    "fixed_factor": (0.5, 2),
    "demand_factor": (0.5, 2),
    "deviation_factor": (1 / 3, 5 / 3),
    "shortage_factor": (0.5, 2),
    "stock_factor": (0.8, 1.2),
    "supply_factor": (0.8, 1.2),
}
# The chance of a stock-out, relative to the case's: the thesis's 95% and 99% round its 97%.
RISK_LEVELS = (5 / 3, 1 / 3)
# This time limit suits a case of a hundred sites.
SECONDS_A_SCENARIO = 1.5
STEADY_SHARE = 0.8
FURTHEST_FACTOR = 64


@dataclass(frozen=True, eq=False)
class Driver:
    """One input of the sensitivity analysis, with the results at its low and high levels."""

    name: str
    label: str
    low: SolvedVariant
    high: SolvedVariant
    break_even: float | None
    """The value, nearest to the case's, at which the base plan as it is stops beating today. None if none was met."""


@dataclass(frozen=True, eq=False)
class Regret:
    """What it costs to keep the chosen plan in one scenario, instead of that scenario's best plan."""

    point: SolvedVariant
    kept: Result | None
    """The base plan in that scenario, or failing that its banks with new routes. None if they cannot serve."""

    @property
    def amount(self) -> float | None:
        if self.kept is None or not self.point.result.has_plan:
            return None
        return max(0.0, total_of(self.kept) - total_of(self.point.result))


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """The results of lowering and raising each driver in turn."""

    base: SolvedVariant
    drivers: tuple[Driver, ...]
    """The driver that moves the total most comes first."""
    regrets: tuple[Regret, ...]
    """There are none in a study that chooses no banks."""
    chosen: Result
    """The plan whose regret and break-evens these are. The search may have found a better one for `base`."""

    @property
    def points(self) -> list[SolvedVariant]:
        return [self.base, *(point for driver in self.drivers for point in (driver.low, driver.high))]

    @property
    def open_shares(self) -> dict[str, float]:
        """For each site that is ever a bank, the share of the solved scenarios in which it is; the steadiest first."""
        results = [point.result for point in self.points if point.result.has_plan]
        counts = Counter(bank for result in results for bank in banks_of(result))
        return {bank: count / len(results) for bank, count in counts.most_common()}

    @property
    def steady_banks(self) -> list[str]:
        return [bank for bank, share in self.open_shares.items() if share >= STEADY_SHARE]


def banks_of(result: Result) -> list[str]:
    """Return the ids of the banks that a plan opens."""
    return [bank["site"] for bank in result.lists.get("banks", ()) if bank["kind"] == "bank"]


def sensitivity(
    study: str, case: Case, options: Options, *, start: Result | None = None, watch: Watch | None = None
) -> Sensitivity:
    """Solve the case with each driver low and high. Regrets and break-evens are those of `start`, if it is given."""
    watch, labels, levels = watch or Watch(), variables_of(study), _levels(study, case)
    variants = [Variant(BASE, case)]
    for name, value in ((name, value) for name, pair in levels.items() for value in pair):
        shown = f"{value:.1%}" if name == "service_level" else f"× {value:.2g}"
        variants.append(Variant(f"{labels[name]} {shown}", *changed(case, study, {name: value}), 1, (0,)))
    base, *points = solve_all(study, variants, options, start, step_of(watch, 0, 1, "Solving the scenarios"))
    chosen = (start and priced(start, case)) or base.result
    drivers = [
        Driver(name, labels[name], low, high, _break_even(chosen, case, name))
        for name, low, high in zip(levels, points[::2], points[1::2], strict=True)
    ]
    drivers.sort(key=lambda driver: -_swing(base, driver))
    has_banks = "banks" in chosen.lists and not watch.cancel.is_set()
    return Sensitivity(base, tuple(drivers), _regrets(chosen, points, options, watch) if has_banks else (), chosen)


def _levels(study: str, case: Case) -> dict[str, tuple[float, float]]:
    settings, known = case.settings_for(study), variables_of(study)
    levels = {name: pair for name, pair in LEVELS.items() if name in known}
    if all(site.weekly_supply is None for site in case.sites):
        levels.pop("supply_factor", None)
    for name in ("holding_factor", "shortage_factor") if study == "week" else ():
        levels[name] = (levels[name][0] * getattr(settings, name), levels[name][1] * getattr(settings, name))
    if "service_level" in known:
        low, high = (max(0.5, round(1 - (1 - settings.service_level) * risk, 12)) for risk in RISK_LEVELS)
        levels["service_level"] = (low, high)
    return levels


def _swing(base: SolvedVariant, driver: Driver) -> float:
    totals = [total_of(point.result) for point in (base, driver.low, driver.high) if point.result.has_plan]
    return max(totals, default=0) - min(totals, default=0)


def _break_even(chosen: Result, case: Case, name: str) -> float | None:
    """Find by bisection where the saving ends. Both networks keep their routes, and limits are ignored."""
    if chosen.today is None or not chosen.has_plan:
        return None
    risk = 1 - case.settings_for(chosen.study).service_level

    def value(factor: float) -> float:
        return max(0.5, 1 - risk * factor) if name == "service_level" else factor

    def saves(factor: float) -> bool:
        repriced = reprice(chosen, changed(case, chosen.study, {name: value(factor)})[0])
        return repriced.today is not None and total_of(repriced) < math.fsum(repriced.today.costs.values())

    try:
        ends = [end for end in (1 / FURTHEST_FACTOR, FURTHEST_FACTOR) if not saves(end)] if saves(1) else []
    except CaseError:
        return None
    if not ends:
        return None
    inside, outside = 1.0, ends[0]
    for _ in range(14):
        middle = math.sqrt(inside * outside)
        inside, outside = (middle, outside) if saves(middle) else (inside, middle)
    return value(math.sqrt(inside * outside))


def _regrets(chosen: Result, points: list[SolvedVariant], options: Options, watch: Watch) -> tuple[Regret, ...]:
    kept = {point: priced(chosen, point.result.case) for point in points}
    to_reroute = [point for point in points if kept[point] is None and point.result.has_plan]
    if to_reroute:
        variants = [Variant(point.name, _with_only_banks_of(point.result.case, chosen)) for point in to_reroute]
        solved = solve_all(chosen.study, variants, options, chosen, step_of(watch, 0, 1, "Rerouting the chosen banks"))
        kept |= {point: s.result if s.result.has_plan else None for point, s in zip(to_reroute, solved, strict=True)}
    return tuple(Regret(point, result) for point, result in kept.items())


def _with_only_banks_of(case: Case, chosen: Result) -> Case:
    banks = set(banks_of(chosen))

    def locked(site: Any) -> Any:
        return replace(site, bank=site.id in banks) if site.role in ("hospital", "depot") else site

    return replace(case, sites=tuple(map(locked, case.sites)))
