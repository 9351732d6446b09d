"""Independent runs of the same days through every place, a slice of days at a time."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.analysis.risk.demand import Daily
from engine.analysis.risk.kernels.days import CLOSING, OPENING, TALLIES, play
from engine.analysis.risk.places import Place, Rhythm
from engine.models.siting import Numbers

SLICE_CELLS = 2_000_000


@dataclass(frozen=True)
class Runs:
    demand: Mapping[int, Daily]
    """By hospital."""
    rhythm: Rhythm
    cycles: int
    """In each run, after its warm-up."""
    seed: int

    def streams(self, run: int, hospitals: Sequence[int]) -> dict[int, np.random.Generator]:
        """Each hospital has its own, so its days do not depend on the plan or on any other hospital."""
        return {hospital: np.random.default_rng([self.seed, run, hospital]) for hospital in hospitals}

    def tally(self, run: int, places: Sequence[Place], cancel: threading.Event) -> Numbers | None:
        """[place, tally] of one run, or None if it was stopped."""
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
