"""What a simulation finds, and the plan that it is run on."""

from dataclasses import dataclass
from typing import Any, Literal

from engine.analysis.risk.figures import Figures
from engine.case.diagnostics import CaseError, error
from engine.models.network.problem import NetworkProblem, network_problem
from engine.models.tours import Plan, plan_from_records
from engine.studies.result import Result

Verdict = Literal["met", "short", "close"]
"""Close means that chance can explain the difference from the promise."""


@dataclass(frozen=True)
class PlaceOutcome:
    """The simulated service of one place that holds stock."""

    site: str
    name: str
    hospitals: int
    stock: float
    verdict: Verdict
    stock_needed: int | None
    """For a place that is short. None if no stock is enough, or if the work was stopped first."""
    figures: Figures


@dataclass(frozen=True)
class ProductOutcome:
    """The simulated service of one product, at all the places that use it."""

    product: str
    life_on_arrival_days: int
    """The shortest, where it differs by place."""
    verdict: Verdict
    figures: Figures


@dataclass(frozen=True)
class Raise:
    """One top-up level that is too low for the promise."""

    site: str
    name: str
    product: str
    level: float
    level_needed: int
    weekly_cost: float


@dataclass(frozen=True, kw_only=True)
class Gap:
    """The stock that would bring a plan up to its promise, and the cost of holding it."""

    units: float
    weekly_cost: float
    currency: str
    raises: tuple[Raise, ...]
    beyond_stock: tuple[str, ...]
    """The products for which no level is enough at some place. Those levels are left as they are."""
    figures: Figures
    """Of the plan with the raised levels, over the same days."""


@dataclass(frozen=True)
class NetworkOutcome:
    """The simulated service of a whole network, and of each place in it."""

    verdict: Verdict
    figures: Figures
    places: tuple[PlaceOutcome, ...]
    products: tuple[ProductOutcome, ...]

    @property
    def misses_promise(self) -> bool:
        """Whether the whole, a place or a product is clearly below the promised service level."""
        return self.verdict == "short" or bool(self.short or self.short_products)

    @property
    def short_products(self) -> list[ProductOutcome]:
        """The products that fall short of the promised service level, the worst first."""
        short = (product for product in self.products if product.verdict == "short")
        return sorted(short, key=lambda product: product.figures.service_level.value)

    @property
    def short(self) -> list[PlaceOutcome]:
        """The places that fall short of the promised service level, the worst first."""
        short = (place for place in self.places if place.verdict == "short")
        return sorted(short, key=lambda place: place.figures.service_level.value)

    @property
    def stock(self) -> float:
        return sum(place.stock for place in self.places)


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """The outcomes of the proposed network and today's over the same random days."""

    seed: int
    years: float
    """Those played, which are fewer than asked for if it was stopped."""
    stopped: bool
    cycle_days: int
    promised: float
    settings: dict[str, Any]
    proposal: NetworkOutcome
    today: NetworkOutcome | None
    gap: Gap | None
    """None if the plan keeps its promise, or if the work was stopped first."""
    without_rotation: Figures | None
    """The plan over the same days with `rotate_days` at 0. None if nothing is rotated."""
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]


def legal_plan(result: Result) -> tuple[NetworkProblem, Plan]:
    """Return a result's problem and plan. Raise CaseError unless it is a network plan that obeys every rule."""
    if result.study != "network" or not result.has_plan:
        raise CaseError([error("Risk is measured for a network plan that obeys every rule. Make or mend one first.")])
    return network_problem(result.case), plan_from_records(result.case, result.lists, strict=True)
