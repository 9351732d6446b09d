"""What a simulation finds."""

from dataclasses import dataclass
from typing import Any, Literal

from engine.analysis.risk.figures import Figures

Verdict = Literal["met", "short", "close"]
"""Close means that chance can explain the difference from the promise."""


@dataclass(frozen=True)
class PlaceOutcome:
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
    verdict: Verdict
    figures: Figures
    places: tuple[PlaceOutcome, ...]

    @property
    def short(self) -> list[PlaceOutcome]:
        """The worst first."""
        short = (place for place in self.places if place.verdict == "short")
        return sorted(short, key=lambda place: place.figures.service_level.value)

    @property
    def stock(self) -> float:
        return sum(place.stock for place in self.places)


@dataclass(frozen=True, kw_only=True)
class Simulation:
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
