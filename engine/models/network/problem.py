"""The network problem as arrays: who may be a bank, who may serve whom, and at what rates."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.product_demand import product_demand
from engine.case.travel import straight_km, travel_for
from engine.models.siting import FREE, Flags, Numbers, Siting, limit, tolerant


@dataclass(frozen=True, eq=False)
class NetworkProblem(Siting):
    """This holds a network case as arrays indexed like its `sites`. The centre axis follows `centres`."""

    is_today: bool = False
    """Today's hospitals keep their banks even when those are out of reach."""

    @cached_property
    def may_run_vans(self) -> Flags:
        """Whether each site's role and locks let it be a bank with vans."""
        roles = self.is_hospital | self.has_role("depot") | (self.is_centre & self.settings.centre_is_bank)
        return roles & ~self.barred & ~self.pinned_away

    @cached_property
    def may_be_direct(self) -> Flags:
        """Hospitals that pay no fixed cost, and are not counted as banks, while they run no van."""
        return self.is_hospital & self.settings.allow_direct & ~self.locked_open & ~self.pinned_away

    @cached_property
    def may_hold_stock(self) -> Flags:
        """Whether each site may be a bank or be supplied directly."""
        return self.may_run_vans | self.may_be_direct

    @cached_property
    def must_hold_stock(self) -> Flags:
        """Whether the locks make each site hold stock. Centres are left out, as they hold it only to run vans."""
        return self.must_open & self.may_hold_stock & ~self.is_centre

    @cached_property
    def may_serve(self) -> Flags:
        """[hospital, bank] under the locks and the reach. The diagonal is a hospital holding its own stock."""
        allowed = self.within_reach | self.is_today
        if self.van_emergency_rate and not self.is_today:
            allowed &= np.isfinite(self.travel.km) & np.isfinite(self.travel.km.T)
        for column, centre in enumerate(self.centres):
            on_its_supply = (self.may_supply[:, column] & ~self.is_centre) | (np.arange(len(self)) == centre)
            allowed[self.supplied_by == centre] &= on_its_supply
        by_van = allowed & self.may_run_vans & ~self.must_hold_stock[:, None]
        np.fill_diagonal(by_van, self.may_hold_stock)
        return self.obeying_pins(by_van)

    @cached_property
    def supplied_by(self) -> NDArray[np.int64]:
        """The centre that each site is pinned to, or FREE. The pin holds for a hospital on a van too."""
        pins = [self.case.index.get(site.supplied_by or "", FREE) for site in self.case.sites]
        return np.where(self.is_centre, FREE, np.array(pins, dtype=np.int64))

    @cached_property
    def may_supply(self) -> Flags:
        """[site, centre]: whether a site that holds stock may take it from that centre, by truck or by freight."""
        pins = self.supplied_by[:, None]
        allowed = (pins == FREE) | (pins == np.array(self.centres, dtype=np.int64))
        if self.truck_emergency_rate and not self.is_today:
            allowed &= np.isfinite(self.supply_km) | self.by_freight[:, None]
        return allowed

    @cached_property
    def supply_km(self) -> Numbers:
        """[site, centre]: the km there and back."""
        return self.travel.km[self.centres].T + self.travel.km[:, self.centres]

    @cached_property
    def supply_minutes(self) -> Numbers:
        """[site, centre]: a truck's minutes there and back, with its one stop."""
        minutes = self.travel.minutes
        return minutes[self.centres].T + minutes[:, self.centres] + self.settings.truck_stop_minutes

    @cached_property
    def in_truck_range(self) -> Flags:
        """[site, centre]: whether a truck can drive there and back within its shift."""
        within_shift = self.supply_minutes <= tolerant(limit(self.settings.max_truck_minutes))
        return within_shift & np.isfinite(self.supply_minutes)

    @cached_property
    def line_km(self) -> Numbers:
        """[site, centre]: the straight line. With no positions it is the road, or the longest road if there is none."""
        if (straight := straight_km(self.case, self.centres)) is not None:
            return straight.T
        km = self.travel.km
        return np.minimum(km[self.centres].T, km.max(where=np.isfinite(km), initial=0))

    @cached_property
    def is_remote(self) -> Flags:
        """The sites that no centre's truck can visit within its shift."""
        return ~self.in_truck_range.any(axis=1) & ~self.is_centre & bool(self.centres)

    @cached_property
    def by_freight(self) -> Flags:
        """The sites that are supplied by freight if they hold stock."""
        return self.is_remote & (self.settings.freight_cost is not None)

    @cached_property
    def weekly_supply(self) -> Numbers:
        """The most that each centre sends out, which is infinite where no figure is given."""
        return np.where(self.is_centre, [limit(site.weekly_supply) for site in self.case.sites], math.inf)

    @property
    def has_transfers(self) -> bool:
        """Whether centres may send each other units."""
        return self.settings.centre_transfers and len(self.centres) > 1

    def full_loads(self, demand: float) -> int:
        """The out-and-back trips that a truck stop with this weekly demand gets, beside its tour."""
        size = self.settings.truck_capacity
        return max(0, math.ceil(demand / tolerant(size)) - 1) if self.settings.split_loads and size else 0

    @cached_property
    def product_variance(self) -> Numbers:
        """[site, product]: the variance of weekly demand."""
        demand = product_demand(self.case)
        by_site = [demand.get(site.id, {}) for site in self.case.sites]
        products = list(dict.fromkeys(name for own in by_site for name in own if own[name].variance)) or [""]
        return np.array([[own[name].variance if name in own else 0.0 for name in products] for own in by_site])

    def deviation(self, sites: Sequence[int]) -> float:
        """The weekly deviation that a shared stock must cover. Each product pools with itself alone."""
        return math.fsum(np.sqrt(self.product_variance[list(sites)].sum(axis=0)))

    @cached_property
    def site_stock(self) -> Numbers:
        """The units that each hospital keeps for itself if a van serves it."""
        factor = self.settings.site_stock * self.settings.z / math.sqrt(self.settings.runs_per_week)
        return factor * np.sqrt(self.product_variance).sum(axis=1)

    @property
    def van_emergency_rate(self) -> float:
        """The weekly cost of emergencies, for each km from a bank to one of its hospitals and back."""
        return self.settings.emergency_cost_per_km * (1 - self.settings.service_level) * self.settings.runs_per_week

    @property
    def truck_emergency_rate(self) -> float:
        """The weekly cost of emergencies, for each km from a centre to a truck stop and back."""
        each_cycle = self.settings.emergency_cost_per_km * (1 - self.settings.service_level)
        return each_cycle / self.settings.lead_time_weeks if each_cycle and self.centres else 0.0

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
        """The units that one van can carry over all of a week's runs."""
        return limit(self.settings.van_capacity) * self.settings.runs_per_week

    @cached_property
    def serving_today(self) -> set[str | None]:
        """The ids of the sites that are another hospital's `current_bank`."""
        hospitals = (site for site in self.case.sites if site.role == "hospital")
        return {site.current_bank for site in hospitals if site.current_bank not in (None, site.id)}

    def centre_today(self, site: int) -> str | None:
        """The id of a site's `current_centre`, else of the nearest, which is one in truck range if there is any."""
        if (given := self.case.sites[site].current_centre) or not self.centres:
            return given
        km = np.where(self.in_truck_range[site], self.supply_km[site], math.inf)
        return self.id(self.centres[int((self.line_km[site] if self.is_remote[site] else km).argmin())])

    def as_today(self) -> "NetworkProblem":
        """Return the same problem with every hospital pinned to the place that holds its stock today."""
        sites = []
        for position, site in enumerate(self.case.sites):
            bank = site.id if site.id in self.serving_today else site.current_bank or site.id
            centre = self.centre_today(position) if bank == site.id or site.role != "hospital" else None
            sites.append(replace(site, bank=None, served_by=bank, supplied_by=centre))
        settings = replace(
            self.settings,
            allow_direct=True,
            centre_is_bank=True,
            min_banks=None,
            max_banks=None,
            max_trucks=None,
        )
        return NetworkProblem(self.case.with_same_demand(sites=tuple(sites)), settings, self.travel, is_today=True)


def network_problem(case: Case) -> NetworkProblem:
    """Build the network problem, or raise CaseError with everything that is wrong with the case."""
    settings = case.settings_for("network")
    problem = NetworkProblem(case, settings, travel_for(case, settings))
    diagnostics = [
        *_check_centres(problem),
        *problem.check_demand(),
        *problem.lock_conflicts(may_be_direct=settings.allow_direct),
        *_check_roles(problem),
    ]
    if diagnostics:
        raise CaseError(diagnostics)
    return problem


def _check_centres(problem: NetworkProblem) -> Iterator[Diagnostic]:
    settings = problem.settings
    for position, site in enumerate(problem.case.sites):
        for column in ("supplied_by", "current_centre"):
            centre = getattr(site, column)
            if centre is not None and problem.case.index.get(centre) not in problem.centres:
                yield problem.error_at(position, f'"{centre}" is not a centre. Name one, or clear the cell.', column)
    for hospital in np.flatnonzero(problem.pinned_away & (problem.supplied_by != FREE)).tolist():
        bank, centre = int(problem.pinned_to[hospital]), int(problem.supplied_by[hospital])
        other = bank if problem.is_centre[bank] else int(problem.supplied_by[bank])
        if other not in (FREE, centre):
            fault = f"{problem.name(hospital)} is to be supplied by {problem.name(centre)}, but its served_by ties it"
            message = f"{fault} to {problem.name(other)}. Clear one of the two locks."
            yield problem.error_at(hospital, message, "supplied_by")
    if problem.centres and settings.emergency_cost_per_km and not settings.lead_time_weeks:
        fault = "Emergency trips are counted for each lead time, so lead_time_weeks cannot be 0."
        yield error(f"{fault} Raise it, or set emergency_cost_per_km to 0.", "settings", column="lead_time_weeks")
    if not problem.centres and (settings.allow_direct or settings.centre_is_bank):
        yield error(
            "There is no centre. Give the site that supplies the others the role centre. To plan with no "
            "centre and no trucks, set allow_direct and centre_is_bank to no.",
            "sites",
            column="role",
        )


def _check_roles(problem: NetworkProblem) -> Iterator[Diagnostic]:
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
                fault = f'"{bank}" is not a hospital, a depot or a centre. Name one that is, or clear the cell.'
                yield problem.error_at(position, fault, column)
            elif column == "served_by" and case.site(bank).role == "centre" and not problem.settings.centre_is_bank:
                fault = "The centre may not run vans. Set centre_is_bank to yes, or clear the cell."
                yield problem.error_at(position, fault, column)
