"""The depots problem as arrays."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.tables import Vehicle
from engine.case.travel import travel_for
from engine.models.siting import FREE, Flags, Numbers, Siting, limit


@dataclass(frozen=True)
class Van:
    """A kind of van has a capacity and a cost for each km."""

    capacity: float
    """The most demand on its tour."""
    cost_per_km: float


@dataclass(frozen=True, eq=False)
class DepotsProblem(Siting):
    """This holds a depots case as arrays indexed like its `sites`."""

    @property
    def reorders(self) -> bool:
        """Whether the stock policy is reorder, and not min_stock."""
        return self.settings.policy == "reorder"

    @cached_property
    def is_depot(self) -> Flags:
        return self.has_role("depot")

    @cached_property
    def may_open(self) -> Flags:
        """Whether each site is a depot that is not barred, can be supplied and has room for its minimum stock."""
        return self.is_depot & ~self.barred & np.isfinite(self.inbound_rate) & (self.min_stock <= self.capacity)

    @cached_property
    def may_serve(self) -> Flags:
        """[hospital, depot] under the locks."""
        return self.obeying_pins(np.tile(self.may_open, (len(self), 1)))

    @cached_property
    def inbound_rate(self) -> Numbers:
        """The cost of bringing one unit from the nearest centre: nothing with no centre, infinite with no road."""
        centres, rate = self.is_centre, self.settings.inbound_cost_per_unit_km
        return rate * self.travel.km[centres].min(axis=0) if rate and centres.any() else np.zeros(len(self))

    @cached_property
    def min_stock(self) -> Numbers:
        """The stock that each depot must keep, which is 0 under the reorder policy."""
        return self.per_site("min_stock") * (not self.reorders)

    @cached_property
    def vehicles(self) -> tuple[Vehicle, ...]:
        """The mixed fleet, if there is one. Each van drives at most one tour."""
        return () if self.reorders else self.case.records(Vehicle)

    def van(self, vehicle: int | None) -> Van:
        """Return the van at this position in the vehicles table, or the standard van if there is none."""
        settings = self.settings
        if vehicle is None or not self.vehicles:
            capacity = settings.route_capacity if self.reorders else settings.van_capacity
            return Van(limit(capacity), settings.van_cost_per_km)
        own = self.vehicles[vehicle]
        return Van(own.capacity, settings.van_cost_per_km if own.cost_per_km is None else own.cost_per_km)

    @cached_property
    def vans(self) -> list[Van]:
        """Each van of a mixed fleet, or else the one kind."""
        return [self.van(number) for number in range(len(self.vehicles))] or [self.van(None)]

    @property
    def most_tours(self) -> float:
        """The most tours that max_vans and the fleet allow."""
        return min(limit(self.settings.max_vans), len(self.vehicles) or math.inf)


def depots_problem(case: Case) -> DepotsProblem:
    """Build the depots problem, or raise CaseError with everything that is wrong with the case."""
    settings = case.settings_for("depots")
    problem = DepotsProblem(case, settings, travel_for(case, settings))
    if diagnostics := [*_check_case(problem), *problem.check_demand(), *problem.lock_conflicts(may_be_direct=False)]:
        raise CaseError(diagnostics)
    return problem


def _check_case(problem: DepotsProblem) -> Iterator[Diagnostic]:
    if not problem.is_depot.any():
        yield error(
            "There is no depot site. Give each possible depot a row with the role depot.", "sites", None, "role"
        )
        return
    for hospital in problem.hospitals:
        name, pin = problem.name(hospital), int(problem.pinned_to[hospital])
        if problem.locked_open[hospital]:
            fix = "Clear the cell, or add a depot row at the same place."
            yield problem.error_at(
                hospital, f"{name} is locked as a bank, but only depot sites open here. {fix}", "bank"
            )
        if pin != FREE and not problem.is_depot[pin]:
            fault = f"{name} is to be served by {problem.name(pin)}, which is not a depot."
            yield problem.error_at(hospital, f"{fault} Name a depot, or clear the cell.", "served_by")
    if problem.reorders and problem.settings.van_capacity is None and not problem.holding_cost[problem.is_depot].all():
        message = "With no holding cost, nothing limits a lot. Give van_capacity, or a holding_cost above 0."
        yield error(message, "settings", column="van_capacity")
    if problem.reorders and problem.settings.van_capacity == 0:
        yield error("A van that carries nothing cannot deliver. Raise van_capacity.", "settings", column="van_capacity")
