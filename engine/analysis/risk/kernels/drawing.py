"""Drawing from a table of chances, without a binary search for each draw."""

import numpy as np
from numpy.typing import NDArray

from engine.heuristics.compiling import entry

Numbers = NDArray[np.float64]


@entry
def look_up(draws: Numbers, values: Numbers, bounds: Numbers, guide: NDArray[np.intp]) -> None:
    """Turn uniform draws into values, in place. `guide` says where to start for each equal share of 0 to 1."""
    for day in range(len(draws)):
        at = guide[int(draws[day] * len(guide))]
        while at < len(bounds) and bounds[at] <= draws[day]:
            at += 1
        draws[day] = values[at]
