"""What the design studies share: sites as arrays, and the planner's locks on them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from engine.case.case import Case
from engine.case.diagnostics import Diagnostic, error, warning
from engine.case.settings import Settings
from engine.case.tables import Site
from engine.case.travel import Travel
from engine.models.evaluation import finite

Numbers = NDArray[np.float64]
Flags = NDArray[np.bool_]
Bound = TypeVar("Bound", float, Numbers)
FREE = -1


def limit(value: float | None) -> float:
    """Return a limit as a number, which is infinite if the limit is not set."""
    return math.inf if value is None else value


def named(site: Site) -> str:
    """Return a site's name for messages, or its role and id, since a bare id such as "7" reads as a number."""
    return site.name or f"{site.role.capitalize()} {site.id}"


@dataclass(frozen=True, eq=False)
class Siting:
    """This base of the problems holds the sites' figures and locks, in arrays indexed like the case's `sites`."""

    case: Case
    settings: Settings
    travel: Travel

    def __len__(self) -> int:
        return len(self.case.sites)

    def id(self, site: int) -> str:
        """Return the id of the site at this position."""
        return self.case.sites[site].id

    def name(self, site: int) -> str:
        """Return the site's name as messages give it."""
        return named(self.case.sites[site])

    def error_at(self, site: int, message: str, column: str | None = None) -> Diagnostic:
        """Return an error that points to the site's row in the sites table."""
        return error(message, "sites", self.case.sites[site].row, column)

    def has_role(self, role: str) -> Flags:
        """Return whether each site has the role."""
        return np.array([site.role == role for site in self.case.sites], dtype=bool)

    def per_site(self, setting: str) -> Numbers:
        """Return a setting's value at each site. A site's own cell overrides the general setting."""
        general = limit(getattr(self.settings, setting))
        cells = (getattr(site, setting) for site in self.case.sites)
        return np.array([general if cell is None else cell for cell in cells], dtype=float)

    @cached_property
    def is_centre(self) -> Flags:
        return self.has_role("centre")

    @cached_property
    def centres(self) -> list[int]:
        return np.flatnonzero(self.is_centre).tolist()

    @cached_property
    def is_hospital(self) -> Flags:
        return self.has_role("hospital")

    @cached_property
    def hospitals(self) -> list[int]:
        return np.flatnonzero(self.is_hospital).tolist()

    @cached_property
    def demand(self) -> Numbers:
        return np.array([site.demand or 0.0 for site in self.case.sites]) * self.is_hospital

    @cached_property
    def variance(self) -> Numbers:
        """The variance of each hospital's weekly demand."""
        return np.array([site.demand_sd or 0.0 for site in self.case.sites]) ** 2 * self.is_hospital

    @cached_property
    def fixed_cost(self) -> Numbers:
        return self.per_site("fixed_cost") * ~self.is_centre

    @cached_property
    def handling_cost(self) -> Numbers:
        return self.per_site("handling_cost")

    @cached_property
    def holding_cost(self) -> Numbers:
        return self.per_site("holding_cost")

    @cached_property
    def capacity(self) -> Numbers:
        return self.per_site("capacity")

    @cached_property
    def stop_minutes(self) -> Numbers:
        return self.per_site("stop_minutes")

    @cached_property
    def safety_factor(self) -> float:
        """Safety stock for each unit of weekly standard deviation."""
        return self.settings.z * math.sqrt(self.settings.lead_time_weeks)

    @cached_property
    def locked_open(self) -> Flags:
        """Whether each site's `bank` cell says yes."""
        return np.array([site.bank is True for site in self.case.sites], dtype=bool)

    @cached_property
    def barred(self) -> Flags:
        """Whether each site's `bank` cell says no."""
        return np.array([site.bank is False for site in self.case.sites], dtype=bool)

    @cached_property
    def pinned_to(self) -> NDArray[np.int64]:
        """The bank that must serve each hospital, or FREE."""
        banks = [self.case.index.get(site.served_by or "", FREE) for site in self.case.sites]
        return np.where(self.is_hospital, np.array(banks, dtype=np.int64), FREE)

    @cached_property
    def pinned_away(self) -> Flags:
        """Whether each hospital must be served by a site other than itself."""
        return (self.pinned_to != FREE) & (self.pinned_to != np.arange(len(self)))

    @cached_property
    def must_open(self) -> Flags:
        """Whether each site is locked open or has a hospital pinned to it."""
        opened = self.locked_open.copy()
        opened[self.pinned_to[self.pinned_to != FREE]] = True
        return opened

    @cached_property
    def within_reach(self) -> Flags:
        """[hospital, bank]: whether the straight drive from the bank keeps the reach limits."""
        near = self.travel.km <= tolerant(limit(self.settings.max_reach_km))
        return (near & (self.travel.minutes <= tolerant(limit(self.settings.max_reach_minutes)))).T

    def obeying_pins(self, choices: Flags) -> Flags:
        """Return the [hospital, bank] choices without those that `served_by` rules out."""
        pins = self.pinned_to[:, None]
        return choices & self.is_hospital[:, None] & ((pins == FREE) | (pins == np.arange(len(self))))

    def lock_conflicts(self, *, may_be_direct: bool) -> Iterator[Diagnostic]:
        """Yield an error for each pair of locks that contradict each other, whatever the costs and limits."""
        for hospital in np.flatnonzero(self.pinned_to != FREE).tolist():
            bank = int(self.pinned_to[hospital])
            pin = f"{self.name(hospital)} is to be served by {self.name(bank)}"
            if bank != hospital and self.locked_open[hospital]:
                fault = "but is itself locked as a bank, and a bank serves itself"
            elif self.barred[bank] and not (bank == hospital and may_be_direct):
                fault = "which is barred from being a bank"
            elif self.pinned_away[bank]:
                fault = "which is itself to be served by another bank"
            else:
                continue
            yield self.error_at(hospital, f"{pin}, {fault}. Clear one of the two locks.", "served_by")

    def idle_demand(self) -> Iterator[Diagnostic]:
        """Yield a warning for each site whose demand is ignored because it is not a hospital."""
        for site in self.case.sites:
            if site.role != "hospital" and site.demand:
                yield warning(
                    f"{named(site)} is not a hospital, so its demand is left out.", "sites", site.row, "demand"
                )

    def check_demand(self) -> Iterator[Diagnostic]:
        """Yield an error if there is no hospital, or if a hospital's demand is blank."""
        sites = self.case.sites
        blank = [hospital for hospital in self.hospitals if sites[hospital].demand is None]
        if not self.hospitals:
            yield error("There is no hospital. Give at least one site the role hospital.", "sites", column="role")
        elif len(blank) == len(self.hospitals):
            fix = "Add a demand column in units a week, or a demand table."
            yield error(f"No hospital has any demand. {fix}", "sites", column="demand")
        else:
            for hospital in blank:
                message = f"{self.name(hospital)} has no demand. Enter its units a week, or 0."
                yield self.error_at(hospital, message, "demand")


def tolerant(bound: Bound) -> Bound:
    """Widen a limit by half of what `exceeds` forgives, so that what a method accepts also passes evaluate()."""
    return bound * (1 + 5e-11) + 5e-8


def hospital_record(problem: Siting, hospital: int, bank: int) -> dict[str, Any]:
    """Return a hospital's record, with its bank and the emergency drive from there."""
    return {
        "site": problem.id(hospital),
        "name": problem.case.sites[hospital].label,
        "bank": problem.id(bank),
        "demand": float(problem.demand[hospital]),
        "emergency_km": finite(problem.travel.km[bank, hospital]),
        "emergency_minutes": finite(problem.travel.minutes[bank, hospital]),
    }
