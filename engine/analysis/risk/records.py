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
class NetworkOutcome:
    """The simulated service of a whole network, and of each place in it."""

    verdict: Verdict
    figures: Figures
    places: tuple[PlaceOutcome, ...]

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
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]


def legal_plan(result: Result) -> tuple[NetworkProblem, Plan]:
    """Return a result's problem and plan. Raise CaseError unless it is a network plan that obeys every rule."""
    if result.study != "network" or not result.has_plan:
        raise CaseError([error("Risk is measured for a network plan that obeys every rule. Make or mend one first.")])
    return network_problem(result.case), plan_from_records(result.case, result.lists, strict=True)
