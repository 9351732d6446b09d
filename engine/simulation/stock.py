"""Places that keep perishable products up to a level, played through given days of demand."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from engine.jit.structs import structs
from engine.simulation import kernels
from engine.simulation.kernels import Numbers

Days = NDArray[np.float32]
"""The units wanted, by [day, place, product]."""
# A longer life changes no figure that matters, and would only make the shelves larger.
LONGEST_LIFE = 4000
# A kernel cannot be interrupted, so a run that may be stopped is played this many days at a time.
DAYS_BETWEEN_STOPS = 700
TALLIES = tuple(kernels.Tally.__annotations__)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """How one place orders and issues. `kernels.Place` explains the fields."""

    period: int = 7
    lead: int = 0
    max_order: float = math.inf
    rotate_days: int = 0
    from_bank: bool = False
    newest_first: bool = False


class Simulator:
    """One place, or a bank followed by the hospitals that draw on it, with the busiest first.

    `life` is the days that a fresh unit has on arrival, by product or by [place, product]. Each of `substitutes` is
    (patient product, donor product, rank), in the order in which they are tried.
    """

    def __init__(
        self,
        rules: Sequence[Rules],
        life: Sequence[int] | NDArray[np.int64],
        substitutes: Sequence[tuple[int, int, int]] = (),
    ) -> None:
        lives = np.minimum(life, LONGEST_LIFE)
        shape = (len(rules), lives.shape[-1])
        place, pairs = structs(len(rules), kernels.Place), structs(len(substitutes), kernels.Substitute)
        for field in fields(Rules):
            place[field.name] = [getattr(each, field.name) for each in rules]
        pairs[:] = list(substitutes)
        self._empty_shelves = structs(shape, kernels.Shelf).view(np.ndarray)
        self._empty_shelves["life"] = lives
        self._stock = kernels.Stock(
            place=place.view(np.ndarray),
            level=np.full((len(rules), place.period.max(), shape[1]), kernels.NO_ORDER),
            substitutes=pairs.view(np.ndarray),
            shelf=self._empty_shelves.copy(),
            ring=np.zeros((*shape, 1 << int(lives.max()).bit_length())),
            due=np.zeros((*shape, 1 << int(place.lead.max()).bit_length())),
            tally=structs(shape, kernels.Tally).view(np.ndarray),
            arrivals=np.zeros((0, 1, shape[1]), np.float32),
            trips=np.zeros(len(rules)),
        )
        self.day = 0

    @property
    def levels(self) -> Numbers:
        """The levels by [place, day of its period, product], to be filled in. `NO_ORDER` marks a day with none."""
        return self._stock.level

    @property
    def tally(self) -> NDArray[np.void]:
        """The running `kernels.Tally` of each [place, product]. Read one figure as `tally["expired"]`."""
        return np.asarray(self._stock.tally)

    @property
    def trips(self) -> Numbers:
        """The emergency trips that each place has called for."""
        return self._stock.trips

    @property
    def units(self) -> Numbers:
        """The units now on each shelf, by [place, product]."""
        return self._stock.shelf["units"].copy()

    def play(self, demand: Days) -> None:
        """Play some more days."""
        kernels.play(self._stock, np.ascontiguousarray(demand, np.float32), self.day)
        self.day += len(demand)

    def clear_tallies(self) -> None:
        """Start counting from today, as at the end of a warm-up."""
        self.tally.view(float).fill(0)
        self.trips.fill(0)

    def restart(self) -> None:
        """Empty the shelves and go back to day 0. The levels and tallies stay."""
        self.day = 0
        np.asarray(self._stock.shelf).view(np.uint8)[:] = self._empty_shelves.view(np.uint8)
        self._stock.ring.fill(0)
        self._stock.due.fill(0)

    def run(self, demand: Days, warm_up: int, cancel: threading.Event | None = None) -> NDArray[np.void]:
        """Start again from empty shelves, and return the tallies after the warm-up. A stop leaves them unfinished."""
        self.restart()
        self.play(demand[:warm_up])
        self.clear_tallies()
        step = DAYS_BETWEEN_STOPS if cancel else max(1, len(demand))
        for first in range(warm_up, len(demand), step):
            if cancel and cancel.is_set():
                break
            self.play(demand[first : first + step])
        return self.tally

    def arrivals(self, demand: Days) -> Days:
        """Start again from empty shelves, and return the fresh units that arrive, by [day, 0, product]."""
        usual, self._stock = self._stock, self._stock._replace(arrivals=np.zeros_like(demand[:, :1], np.float32))
        self.run(demand, 0)
        arrivals, self._stock = self._stock.arrivals, usual
        return arrivals
