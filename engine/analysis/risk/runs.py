"""Independent runs of the same days through every place, a slice of days at a time."""

import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.analysis.risk.figures import Count
from engine.analysis.risk.places import Network, Place, set_levels
from engine.models.siting import Numbers
from engine.simulation.stock import Days, Simulator

SLICE_CELLS = 2_000_000
LONGEST_WARM_UP_DAYS = 728
# Enough cycles to see this many shortages at the promised level, which fixes their rate within about 10%.
SHORTAGES, MOST_DAYS = 400, 400_000
# In a large case each level is tried on fewer cycles, so that one try of them all plays about this many product-days.
SEARCH_CELLS, FEWEST_SEARCH_CYCLES = 10_000_000, 200
WIDENINGS = 6
# No run has this number, so levels are chosen on other days than those that judge them.
SEARCH_RUN = 40

Stocked = tuple[Place, Simulator]


@dataclass(frozen=True)
class Runs:
    """The demand, length and seed that all the runs of one simulation share."""

    network: Network
    cycles: int
    """In each run, after its warm-up."""
    warm_up: int
    """The cycles played before counting begins, since a run starts with nothing but fresh units."""
    seed: int
    cancel: threading.Event

    def count(self, run: int, stocked: Sequence[Stocked]) -> Numbers | None:
        """Simulate one run and return its counts by [place, product, Count], or None if it was stopped."""
        streams = self._streams(run, list(self.network.daily))
        for _, simulator in stocked:
            simulator.restart()
        for first, cycles in self._slices():
            if first == self.warm_up:
                opening = [simulator.units.sum(axis=0) for _, simulator in stocked]
                for _, simulator in stocked:
                    simulator.clear_tallies()
            days = {hospital: self._draw(hospital, rng, cycles) for hospital, rng in streams.items()}
            for place, simulator in stocked:
                if self.cancel.is_set():
                    return None
                simulator.play(_by_shelf(place, days))
        return np.array([_counts(*each, units) for each, units in zip(stocked, opening, strict=True)])

    def levels_needed(self, place: Place, promise: float) -> Numbers | None:
        """Return each product's least level that reaches the promise, or None if the work was stopped.

        It is the planned level if that will do, else a whole number, and infinite if none will. It is found by
        playing the days again, since units that expire in mid-cycle defeat any formula.
        """
        network, cycle = self.network, self.network.cycle
        affordable = max(FEWEST_SEARCH_CYCLES, SEARCH_CELLS // (size_of(network) * cycle))
        cycles = self.warm_up + min(math.ceil(SHORTAGES / (1 - promise)), MOST_DAYS // cycle, affordable)
        streams = self._streams(SEARCH_RUN, place.hospitals)
        days = _by_shelf(place, {hospital: self._draw(hospital, rng, cycles) for hospital, rng in streams.items()})
        simulator = network.simulator(place, network.problem.settings.rotate_days)
        step = np.ceil(place.deviation * math.sqrt(cycle / 7) / 4 + 0.5)
        # Each product's `low` is known to fail, and its `high` to do. All products are tried at once.
        low, high, trial = np.floor(place.levels), np.full(len(step), np.inf), place.levels
        for tries in range(1000):
            set_levels(simulator, trial)
            own = simulator.run(days, self.warm_up * cycle, self.cancel)[0]
            if self.cancel.is_set():
                return None
            will_do = own["good_cycles"] >= promise * own["cycles"]
            high = np.where(will_do, np.minimum(high, trial), high)
            low = np.where(will_do, low, np.maximum(low, np.floor(trial)))
            is_widening, is_halving = np.isinf(high) & (tries < WIDENINGS), np.isfinite(high) & (high - low > 1)
            if not (is_widening | is_halving).any():
                break
            settled = np.where(np.isinf(high), place.levels, high)
            wider = low + step * 4.0 ** min(tries, WIDENINGS)
            trial = np.select([is_widening, is_halving], [wider, np.floor((low + high) / 2)], settled)
        return high

    def _streams(self, run: int, hospitals: Sequence[int]) -> dict[int, np.random.Generator]:
        """Each hospital has a generator of its own, so that its days do not depend on the plan."""
        return {hospital: np.random.default_rng([self.seed, run, hospital]) for hospital in hospitals}

    def _draw(self, hospital: int, rng: np.random.Generator, cycles: int) -> Days:
        days = np.zeros((cycles * self.network.cycle, len(self.network.products)), np.float32)
        for column, daily in self.network.daily[hospital].items():
            days[:, column] = daily.draw(rng, len(days))
        return days

    def _slices(self) -> Iterator[tuple[int, int]]:
        step = max(1, SLICE_CELLS // (size_of(self.network) * self.network.cycle))
        for begin, end in ((0, self.warm_up), (self.warm_up, self.warm_up + self.cycles)):
            for first in range(begin, end, step):
                yield first, min(step, end - first)


def size_of(network: Network) -> int:
    """Return the number of products at all hospitals."""
    return len(network.daily) * len(network.products)


def warm_up_cycles(network: Network, places: Sequence[Place]) -> int:
    """Return the cycles after which the ages of the units no longer show that a run began with fresh ones."""
    return math.ceil(min(4 * max(place.lives.max() for place in places), LONGEST_WARM_UP_DAYS) / network.cycle)


def _by_shelf(place: Place, days: Mapping[int, Days]) -> Days:
    """A hospital that keeps no stock of its own uses the place's shelves."""
    pooled = np.zeros(days[place.hospitals[0]].shape)
    for hospital in (hospital for hospital in place.hospitals if hospital not in place.on_site):
        pooled += days[hospital]
    return np.stack([pooled, *(days[hospital] for hospital in place.on_site)], axis=1, dtype=np.float32)


def _counts(place: Place, simulator: Simulator, opening: Numbers) -> Numbers:
    """Add up the tallies of a place and its hospitals, by [product, Count]."""
    tally, counts = simulator.tally, np.zeros((len(opening), len(Count)))
    for count, name in _SUMS.items():
        counts[:, count] = tally[name].sum(axis=0)
    counts[:, Count.AGE_DAYS] = place.lives * counts[:, Count.ISSUED] - tally["days_left"].sum(axis=0)
    # A product that nobody here uses is left out: its perfect record would flatter the rest.
    counts[:, Count.CYCLES] = tally["cycles"][0] * (place.demand > 0)
    counts[:, Count.GOOD_CYCLES] = tally["good_cycles"][0] * (place.demand > 0)
    counts[:, Count.OPENING], counts[:, Count.CLOSING] = opening, simulator.units.sum(axis=0)
    # One trip may bring several products, so it is shared between them by the days on which each was needed.
    needed = tally["short_days"][1:].sum(axis=0)
    counts[:, Count.TRIPS] = simulator.trips[1:].sum() * needed / max(1, needed.sum())
    return counts


_SUMS = {
    Count.DEMAND: "demand", Count.ISSUED: "issued", Count.LOST: "short", Count.EXPIRED: "expired",
    Count.RECEIVED: "bought", Count.STOCK_DAYS: "kept", Count.SUBSTITUTED: "substituted",
    Count.FETCHED: "emergency_units",
}  # fmt: skip
