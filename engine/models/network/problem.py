"""The network question as arrays: who may be a bank, who may serve whom, and at what rates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.case.case import Case
from engine.case.problems import CaseError, Problem, error
from engine.case.travel import travel_for
from engine.models.siting import Flags, Numbers, Siting, limit


@dataclass(frozen=True, eq=False)
class NetworkProblem(Siting):
    is_today: bool = False
    """Today's hospitals keep their banks even when those are out of reach."""

    @cached_property
    def is_centre(self) -> Flags:
        return self.has_role("centre")

    @cached_property
    def centre(self) -> int | None:
        return int(self.is_centre.argmax()) if self.is_centre.any() else None

    @cached_property
    def may_run_vans(self) -> Flags:
        roles = self.is_hospital | self.has_role("depot") | (self.is_centre & self.settings.centre_is_bank)
        return roles & ~self.barred & ~self.pinned_away

    @cached_property
    def may_be_direct(self) -> Flags:
        """Hospitals that pay no fixed cost, and are not counted as banks, while they run no van."""
        return self.is_hospital & self.settings.allow_direct & ~self.locked_open & ~self.pinned_away

    @cached_property
    def may_hold_stock(self) -> Flags:
        return self.may_run_vans | self.may_be_direct

    @cached_property
    def must_hold_stock(self) -> Flags:
        """The centre is left out: it holds stock for hospitals only when it runs a van."""
        return self.must_open & self.may_hold_stock & ~self.is_centre

    @cached_property
    def may_serve(self) -> Flags:
        """[hospital, bank] under the locks and the reach. The diagonal is a hospital holding its own stock."""
        by_van = (self.within_reach | self.is_today) & self.may_run_vans & ~self.must_hold_stock[:, None]
        np.fill_diagonal(by_van, self.may_hold_stock)
        return self.obeying_pins(by_van)

    @cached_property
    def cycle_cost(self) -> Numbers:
        """The weekly cost of working stock, for each unit of weekly demand."""
        return self.holding_cost / 2 * self.settings.cycle_stock

    @property
    def van_rate(self) -> float:
        """The weekly cost of one km of a van's tour."""
        return self.settings.van_cost_per_km * self.settings.runs_per_week

    @property
    def van_weekly_capacity(self) -> float:
        return limit(self.settings.van_capacity) * self.settings.runs_per_week

    @cached_property
    def serving_today(self) -> set[str | None]:
        """The ids of the sites that are another hospital's `current_bank`."""
        hospitals = (site for site in self.case.sites if site.role == "hospital")
        return {site.current_bank for site in hospitals if site.current_bank not in (None, site.id)}

    def as_today(self) -> "NetworkProblem":
        """The same costs and limits, with every hospital pinned to the place that holds its stock today."""
        serving = self.serving_today
        sites = tuple(
            replace(site, bank=None, served_by=site.id if site.id in serving else site.current_bank or site.id)
            for site in self.case.sites
        )
        settings = replace(
            self.settings,
            allow_direct=True,
            centre_is_bank=True,
            min_banks=None,
            max_banks=None,
            max_trucks=None,
        )
        return NetworkProblem(replace(self.case, sites=sites), settings, self.travel, is_today=True)


def network_problem(case: Case) -> NetworkProblem:
    """Raises CaseError when the case cannot be read as a network question."""
    settings = case.settings_for("network")
    problem = NetworkProblem(case, settings, travel_for(case, settings))
    faults = [
        *_centre_faults(problem),
        *problem.demand_faults(),
        *problem.lock_conflicts(may_be_direct=settings.allow_direct),
        *_role_faults(problem),
    ]
    if faults:
        raise CaseError(faults)
    return problem


def _centre_faults(problem: NetworkProblem) -> Iterator[Problem]:
    settings = problem.settings
    for extra in np.flatnonzero(problem.is_centre)[1:].tolist():
        message = f"{problem.name(extra)} is a second centre, and a network has one. Change its role to depot."
        yield problem.error_at(extra, message, "role")
    if problem.centre is None and (settings.allow_direct or settings.centre_is_bank):
        yield error(
            "There is no centre. Give the site that supplies the others the role centre. To plan with no "
            "centre and no trucks, set allow_direct and centre_is_bank to no.",
            "sites",
            column="role",
        )


def _role_faults(problem: NetworkProblem) -> Iterator[Problem]:
    """Cells that ask a site to be a bank when its role rules that out."""
    case = problem.case
    for position, site in enumerate(case.sites):
        if site.role == "irradiation" and site.bank:
            message = f"{problem.name(position)} only irradiates. Clear this cell, or make the site a depot."
            yield problem.error_at(position, message, "bank")
        for column in ("served_by", "current_bank") if site.role == "hospital" else ():
            bank = getattr(site, column)
            if bank is None:
                continue
            if bank not in case.index or case.site(bank).role == "irradiation":
                fault = f'"{bank}" is not a hospital, a depot or the centre. Name one that is, or clear the cell.'
                yield problem.error_at(position, fault, column)
            elif column == "served_by" and case.site(bank).role == "centre" and not problem.settings.centre_is_bank:
                fault = "The centre may not run vans. Set centre_is_bank to yes, or clear the cell."
                yield problem.error_at(position, fault, column)
