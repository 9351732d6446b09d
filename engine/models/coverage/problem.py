"""The coverage problem, in two stages.

A = Σ (1 + interest_rate)^-t for t = 1…years, and P = A · 52 · van_cost_per_km. r(i, j) is the km from i to j and back.

1. Locate. Every blood centre is a distribution centre already. With J the new ones, c(j) the blood centre that
   supplies j, and b(h) the distribution centre that serves hospital h, minimise

       Σ_J (setup_cost + A · annual_cost + P · r(c(j), j))  +  Σ_h P · urgent_share · demand(h) · r(b(h), h)

   within the reach limits, an out-and-back visit within max_route_minutes, Σ_J setup_cost ≤ budget, and the locks.

2. Route. For each distribution centre, minimise

       A · van_annual_cost · max(1, tours)  +  P · deliveries_per_week · km

   with each product within its compartment, and each tour within max_route_minutes.

After Göçmen and Erol (2018).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.case.blood import general_product
from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.product_demand import UNNAMED, product_demand
from engine.case.travel import travel_for
from engine.case.words import quoted
from engine.models.siting import Flags, Numbers, Siting, limit, tolerant

WEEKS_A_YEAR = 52
MOST_DIRECT_LOADS = 2000


@dataclass(frozen=True, eq=False)
class Products:
    """This holds each product's van compartment and its weekly demand at each site."""

    names: tuple[str, ...]
    compartments: Numbers
    """The units of each product that fit in a van, which is infinite with no compartment."""
    weekly: Numbers
    """The weekly demand, by [site, product]."""


def products_of(case: Case, totals: Numbers) -> Products:
    """Split each site's total demand by product, in the demand table's shares, so a changed total carries over."""
    room = {product.id: limit(product.compartment) for product in case.products}
    # A group with no compartment of its own shares its product's.
    room = {name: size for name, size in room.items() if np.isfinite(size) or not general_product(name, room)}
    weekly: dict[str, Numbers] = {name: np.zeros(len(totals)) for name in room}
    for site, demand in product_demand(case).items():
        whole = sum(own.mean for own in demand.values())
        for product, own in demand.items() if whole else ():
            name = product if product in room else general_product(product, (*room, UNNAMED)) or product
            column = weekly.setdefault(name, np.zeros(len(totals)))
            column[case.index[site]] += own.mean * (totals[case.index[site]] / whole)
    weekly = weekly or {UNNAMED: np.zeros(len(totals))}
    compartments = np.array([room.get(name, np.inf) for name in weekly], dtype=float)
    return Products(tuple(weekly), compartments, np.column_stack(list(weekly.values())))


@dataclass(frozen=True, eq=False)
class CoverageProblem(Siting):
    """This holds a coverage case as arrays indexed like its `sites`. Costs are present values."""

    @cached_property
    def supplier(self) -> NDArray[np.int64]:
        """The blood centre that would supply each site, if the site were a distribution centre."""
        return self._named_or_nearest("supplied_by")

    @cached_property
    def centre_today(self) -> NDArray[np.int64]:
        """The blood centre that serves each hospital today."""
        return self._named_or_nearest("current_centre")

    def _named_or_nearest(self, column: str) -> NDArray[np.int64]:
        km = np.where(self.linked, self.round_trip_km, np.inf)[:, self.centres]
        chosen = np.array(self.centres, dtype=np.int64)[km.argmin(axis=1)]
        for hospital in self.hospitals:
            if named := getattr(self.case.sites[hospital], column):
                chosen[hospital] = self.case.index[named]
        chosen[self.centres] = self.centres
        return chosen

    @cached_property
    def has_supply_road(self) -> Flags:
        """Whether each site has a road from its `supplier` and back."""
        return self.linked[self.supplier, np.arange(len(self))]

    def supply_source(self, site: int) -> str:
        """Where a site's supply could come from, as a message about a missing road calls it."""
        if len(self.centres) == 1:
            return "the centre"
        if self.case.sites[site].supplied_by:
            return f"its supplied_by centre ({self.name(self.supplier[site])})"
        return "any centre"

    @cached_property
    def annuity(self) -> float:
        """The present value of paying 1 in each year of the horizon (A in the model)."""
        return sum((1 + self.settings.interest_rate) ** -year for year in range(1, self.settings.years + 1))

    @property
    def weekly_km_cost(self) -> float:
        """The present value of driving one km in every week of the horizon (P in the model)."""
        return self.annuity * WEEKS_A_YEAR * self.settings.van_cost_per_km

    @property
    def van_cost(self) -> float:
        """The present value of keeping one van."""
        return self.annuity * self.settings.van_annual_cost

    @property
    def tour_km_cost(self) -> float:
        """The present value of one km of a delivery tour."""
        return self.weekly_km_cost * self.settings.deliveries_per_week

    @cached_property
    def round_trip_km(self) -> Numbers:
        """The km from each site to each other and back. It is 0 where `linked` is false."""
        return np.where(self.linked, self.travel.km + self.travel.km.T, 0.0)

    @cached_property
    def linked(self) -> Flags:
        """Whether each pair of sites has a road in both directions."""
        return np.isfinite(self.travel.km + self.travel.km.T)

    @cached_property
    def opening_costs(self) -> dict[str, Numbers]:
        """The cost of opening each site, by component. Blood centres are open already, and cost nothing."""
        is_new = ~self.is_centre
        return {
            "setup": self.per_site("setup_cost") * is_new,
            "running": self.annuity * self.per_site("annual_cost") * is_new,
            "supply": self.weekly_km_cost * self.round_trip_km[self.supplier, np.arange(len(self))],
        }

    @property
    def setup_cost(self) -> Numbers:
        return self.opening_costs["setup"]

    @cached_property
    def opening_cost(self) -> Numbers:
        return np.sum(list(self.opening_costs.values()), axis=0)

    @cached_property
    def emergency_cost(self) -> Numbers:
        """[hospital, bank]: the cost of the hospital's emergency trips if that bank serves it."""
        return self.weekly_km_cost * self.settings.urgent_share * self.demand[:, None] * self.round_trip_km

    @cached_property
    def visit_minutes(self) -> Numbers:
        """[hospital, bank]: out, one stop, and back. A distribution centre needs no visit."""
        minutes = self.travel.minutes + self.travel.minutes.T + self.stop_minutes[:, None]
        np.fill_diagonal(minutes, 0)
        return minutes

    @cached_property
    def candidates(self) -> Flags:
        """Whether each site may be a distribution centre."""
        return (self.is_hospital | self.is_centre) & ~self.barred & ~self.pinned_away & self.has_supply_road

    @cached_property
    def always_open(self) -> Flags:
        """Whether each site is a distribution centre in every plan."""
        return (self.must_open | self.is_centre) & self.candidates

    @cached_property
    def links(self) -> Flags:
        """[hospital, bank]: what the roads and the locks allow, whatever the limits."""
        allowed = self.obeying_pins(self.linked & self.candidates)
        allowed[self.always_open] &= np.eye(len(self), dtype=bool)[self.always_open]
        return allowed

    @cached_property
    def choices(self) -> Flags:
        """[hospital, bank]: who may serve whom."""
        in_shift = self.visit_minutes <= tolerant(limit(self.settings.max_route_minutes))
        return self.links & self.within_reach & in_shift

    @cached_property
    def products(self) -> Products:
        return products_of(self.case, self.demand)

    @cached_property
    def per_delivery(self) -> Numbers:
        """[hospital, product]: the units needed in each delivery."""
        return self.products.weekly / self.settings.deliveries_per_week

    @cached_property
    def direct_loads(self) -> NDArray[np.int64]:
        """How many full loads each hospital needs before the rest fits in one van."""
        vans = np.ceil(self.per_delivery / self.products.compartments - 1e-12).max(axis=1)
        return (vans.clip(1, 1e9) - 1).astype(np.int64)

    def with_limits(self, **limits: float | None) -> "CoverageProblem":
        """Return the same problem with some settings replaced."""
        return replace(self, settings=replace(self.settings, **limits))  # type: ignore[arg-type]

    def as_today(self) -> "CoverageProblem":
        """Return the same problem with no reach limit, budget or lock, for pricing today's network."""
        sites = tuple(replace(site, bank=None, served_by=None, supplied_by=None) for site in self.case.sites)
        free = self.with_limits(max_reach_km=None, max_reach_minutes=None, budget=None)
        return replace(free, case=replace(self.case, sites=sites))


def coverage_problem(case: Case) -> CoverageProblem:
    """Build the coverage problem, or raise CaseError if the study cannot use the case."""
    settings = case.settings_for("coverage")
    if not any(site.role == "centre" for site in case.sites):
        message = "This study needs at least one blood centre, and the case has none. Give a site the role centre."
        raise CaseError([error(message, "sites", column="role")])
    problem = CoverageProblem(case, settings, travel_for(case, settings))
    if diagnostics := [*problem.check_demand(), *problem.lock_conflicts(may_be_direct=False), *_check_centres(problem)]:
        raise CaseError(diagnostics)
    if problem.direct_loads.sum() > MOST_DIRECT_LOADS:
        message = (
            f"The hospitals would need over {MOST_DIRECT_LOADS:,} full vans for each delivery, most of all "
            f"{problem.name(int(problem.direct_loads.argmax()))}. Check the compartments and deliveries_per_week."
        )
        raise CaseError([error(message, "products", column="compartment")])
    return problem


def _check_centres(problem: CoverageProblem) -> Iterator[Diagnostic]:
    ids = {problem.id(centre) for centre in problem.centres}
    for hospital in problem.hospitals:
        for column in ("supplied_by", "current_centre"):
            if (named := getattr(problem.case.sites[hospital], column)) and named not in ids:
                message = f"The {column} of {problem.name(hospital)} is {quoted(named)}, which is not a blood centre."
                yield problem.error_at(hospital, f"{message} Give a centre's id, or clear the cell.", column)
