"""Independent runs of the same days through every place, a slice of days at a time."""

import math
import threading
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.analysis.risk.kernels import CLOSING, OPENING, TALLIES, play
from engine.case.settings import Settings
from engine.models.network.problem import NetworkProblem
from engine.models.network.stock import stock_of
from engine.models.siting import Numbers
from engine.models.tours import Plan
from engine.simulation.demand import Daily

# Longer lives would only make the shelves larger.
LONGEST_LIFE = 3650
SLICE_CELLS = 2_000_000


@dataclass(frozen=True)
class Rhythm:
    """The replenishment cycle and the shelf life on arrival, both in days."""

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
    """A site that holds stock, with the hospitals that draw on it."""

    site: int
    hospitals: tuple[int, ...]
    level: float
    """What it is topped up to, with all its products and its hospitals' own stock counted as one."""


def rhythm_of(settings: Settings) -> Rhythm:
    """Return the replenishment cycle and shelf life that the settings give, in whole days."""
    cycle = max(1, math.floor(7 * settings.lead_time_weeks + 0.5))
    return Rhythm(cycle, min(settings.life_on_arrival_days, LONGEST_LIFE))


def planned_places(problem: NetworkProblem, plan: Plan) -> list[Place]:
    """Return the places that hold stock in a plan."""
    return _places(problem, {bank: held.hospitals for bank, held in stock_of(problem, plan).items()})


def todays_places(problem: NetworkProblem) -> list[Place]:
    """Return the places that hold stock today. They come from the case, since routes play no part."""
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


@dataclass(frozen=True)
class Runs:
    """The demand, length and seed that all the runs of one simulation share."""

    demand: Mapping[int, Daily]
    """By hospital."""
    rhythm: Rhythm
    cycles: int
    """In each run, after its warm-up."""
    seed: int

    def streams(self, run: int, hospitals: Sequence[int]) -> dict[int, np.random.Generator]:
        """Return a generator for each hospital, so that its days depend on neither the plan nor other hospitals."""
        return {hospital: np.random.default_rng([self.seed, run, hospital]) for hospital in hospitals}

    def tally(self, run: int, places: Sequence[Place], cancel: threading.Event) -> Numbers | None:
        """Simulate one run and return its tallies, indexed by [place, tally], or None if it was stopped."""
        rhythm, streams = self.rhythm, self.streams(run, list(self.demand))
        shelves, tallies = np.zeros((len(places), rhythm.slots)), np.zeros((len(places), TALLIES))
        for first, cycles in self._slices():
            if cancel.is_set():
                return None
            if first == rhythm.warm_up:
                tallies[:] = 0
                tallies[:, OPENING] = shelves.sum(axis=1)
            days = {site: self.demand[site].draw(rng, cycles * rhythm.cycle) for site, rng in streams.items()}
            for place, shelf, tally in zip(places, shelves, tallies, strict=True):
                wanted = np.sum([days[hospital] for hospital in place.hospitals], axis=0)
                play(wanted, place.level, first, rhythm.cycle, rhythm.life, shelf, tally)
        tallies[:, CLOSING] = shelves.sum(axis=1)
        return tallies

    def _slices(self) -> Iterator[tuple[int, int]]:
        step, start = max(1, SLICE_CELLS // (len(self.demand) * self.rhythm.cycle)), self.rhythm.warm_up
        for begin, end in ((0, start), (start, start + self.cycles)):
            for first in range(begin, end, step):
                yield first, min(step, end - first)
