"""The simulation's inner loops: drawing a day's use, and following one place's stock from day to day."""

import numpy as np
from numpy.typing import NDArray

from engine.jit.compiling import entry, inlined

Numbers = NDArray[np.float64]

DEMAND, ISSUED, LOST, EXPIRED, RECEIVED, AGE_DAYS, STOCK_DAYS, CYCLES, GOOD_CYCLES, OPENING, CLOSING = range(11)
TALLIES = 11
# A share of the top-up level. Less than this is the rounding of sums, not a shortage.
DUST = 1e-9


@inlined
def _issue(shelf: Numbers, wanted: float, oldest: int, newest: int, day: int, cycle: int, tally: Numbers) -> tuple:
    """Gives what could not be met, and the oldest top-up that may still have units."""
    while wanted > 0 and oldest <= newest:
        slot = oldest % len(shelf)
        taken = min(wanted, shelf[slot])
        shelf[slot] -= taken
        wanted -= taken
        tally[ISSUED] += taken
        tally[AGE_DAYS] += taken * (day - oldest * cycle)
        if shelf[slot] <= 0:
            oldest += 1
    return wanted, oldest


@entry
def play(demand: Numbers, level: float, first: int, cycle: int, life: int, shelf: Numbers, tally: Numbers) -> None:
    """Play whole cycles, from the one numbered `first`, and add what happens to `tally`."""
    oldest, held = max(0, first - len(shelf) + 1), 0.0
    for slot in range(len(shelf)):
        held += shelf[slot]
    for number in range(len(demand) // cycle):
        newest, lost = first + number, 0.0
        arriving = max(0.0, level - held)
        shelf[newest % len(shelf)] = arriving
        tally[RECEIVED] += arriving
        held += arriving
        for offset in range(cycle):
            day, wanted = newest * cycle + offset, demand[number * cycle + offset]
            unmet, oldest = _issue(shelf, wanted, oldest, newest, day, cycle, tally)
            held -= wanted - unmet
            lost += unmet
            while oldest <= newest and oldest * cycle + life - 1 <= day:
                tally[EXPIRED] += shelf[oldest % len(shelf)]
                held -= shelf[oldest % len(shelf)]
                shelf[oldest % len(shelf)] = 0.0
                oldest += 1
            if oldest > newest:
                held = 0.0
            tally[DEMAND] += wanted
            tally[STOCK_DAYS] += held
        tally[LOST] += lost
        tally[CYCLES] += 1
        tally[GOOD_CYCLES] += lost <= DUST * level
