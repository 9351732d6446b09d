"""The places that hold stock, and the rhythm of their top-ups."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from engine.case.settings import Settings
from engine.models.network.problem import NetworkProblem
from engine.models.network.stock import stock_of
from engine.models.tours import Plan

# Longer lives would only make the shelves larger.
LONGEST_LIFE = 3650


@dataclass(frozen=True)
class Rhythm:
    cycle: int
    """Days from one top-up to the next."""
    life: int

    @property
    def slots(self) -> int:
        return self.life // self.cycle + 2

    @property
    def warm_up(self) -> int:
        """Cycles played before counting begins, since a run starts with nothing but fresh units."""
        return math.ceil(min(4 * self.life, 728) / self.cycle)


@dataclass(frozen=True)
class Place:
    site: int
    hospitals: tuple[int, ...]
    level: float
    """What it is topped up to, with all its products and its hospitals' own stock counted as one."""


def rhythm_of(settings: Settings) -> Rhythm:
    cycle = max(1, math.floor(7 * settings.lead_time_weeks + 0.5))
    return Rhythm(cycle, min(settings.life_on_arrival_days, LONGEST_LIFE))


def planned_places(problem: NetworkProblem, plan: Plan) -> list[Place]:
    return _places(problem, {bank: held.hospitals for bank, held in stock_of(problem, plan).items()})


def todays_places(problem: NetworkProblem) -> list[Place]:
    """Read from the case, since routes play no part and a given plan need not come with today's."""
    served, banks = defaultdict(list), problem.as_today().pinned_to
    for hospital in problem.hospitals:
        served[int(banks[hospital])].append(hospital)
    return _places(problem, served)


def _places(problem: NetworkProblem, served: Mapping[int, Sequence[int]]) -> list[Place]:
    """A place with no demand is left out: its perfect record would flatter the whole."""
    weeks, places = rhythm_of(problem.settings).cycle / 7, []
    for site, hospitals in sorted(served.items()):
        if demand := math.fsum(problem.demand[list(hospitals)]):
            safety = problem.safety_factor * problem.deviation(hospitals)
            safety += math.fsum(problem.site_stock[[hospital for hospital in hospitals if hospital != site]])
            places.append(Place(site, tuple(hospitals), demand * weeks + safety))
    return places
