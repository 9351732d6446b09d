"""The driving of the week's trucks: how long a tour takes, where a stop fits into one, and which tours there are."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from engine.case.case import Matrix

Stops = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Roads:
    """This holds the driving times and the limits of a tour. Sites are positions in the case's `sites`."""

    minutes: Matrix
    centre: int
    max_stops: int
    max_minutes: float
    stop_minutes: float

    def legs(self, stops: Sequence[int]) -> list[tuple[int, int]]:
        """Return the (from, to) pairs from the centre to the last stop."""
        return list(pairwise((self.centre, *stops)))

    def driving(self, stops: Sequence[int]) -> float:
        """Return the minutes of driving from the centre to the last stop, which are the ones that are paid for."""
        return float(sum(self.minutes[leg] for leg in self.legs(stops)))

    def duration(self, stops: Sequence[int]) -> float:
        """Return the minutes until the truck is back at the centre, its stops included."""
        return self.driving(stops) + self.stop_minutes * len(stops) + float(self.minutes[stops[-1], self.centre])

    def allows(self, stops: Sequence[int]) -> bool:
        """Return whether one truck can make these stops in this order."""
        is_short = len(stops) <= self.max_stops and self.duration(stops) <= self.max_minutes
        return is_short and math.isfinite(self.driving(stops))

    def insertions(self, stops: Sequence[int]) -> Matrix:
        """Return the extra driving of one more stop, by position and site. It is infinite where that breaks a limit."""
        extra = np.full((len(stops) + 1, len(self.minutes)), math.inf)
        if len(stops) >= self.max_stops or math.isinf(driving := self.driving(stops)):
            return extra
        path, busy = (self.centre, *stops), driving + self.stop_minutes * (len(stops) + 1)
        for position, (start, end) in enumerate(pairwise(path)):
            extra[position] = self.minutes[start] + self.minutes[:, end] - self.minutes[start, end]
        extra[-1] = self.minutes[path[-1]]
        duration = busy + extra
        duration[:-1] += self.minutes[path[-1], self.centre]
        duration[-1] += self.minutes[:, self.centre]
        extra[duration > self.max_minutes] = math.inf
        extra[:, list(path)] = math.inf
        return extra

    def least_driving(self) -> Matrix:
        """Return the least driving from the centre to each site, through as many others as a tour may stop at."""
        return _shortest(self.minutes, self.centre, self.max_stops)

    def within_reach(self) -> NDArray[np.bool_]:
        """Return a flag for each site, which is false only if no tour can stop there."""
        out, back = self.least_driving(), _shortest(self.minutes.T, self.centre, self.max_stops)
        return np.isfinite(out) & (out + self.stop_minutes + back <= self.max_minutes)

    def cheapest_tours(self, sites: Collection[int], most: int) -> list[Stops] | None:
        """Return the cheapest allowed order of each set of these sites, or None if there are more than `most`."""
        best: dict[frozenset[int], tuple[float, Stops]] = {}
        back = _shortest(self.minutes.T, self.centre, self.max_stops)
        paths: list[tuple[float, Stops]] = [(0.0, ())]
        for count in range(1, min(self.max_stops, len(sites)) + 1):
            # Of the paths through one set of sites that end at the same one, only the shortest can be of use.
            longer: dict[tuple[frozenset[int], int], tuple[float, Stops]] = {}
            for driving, stops in paths:
                reached = driving + self.minutes[stops[-1] if stops else self.centre]
                fits = np.isfinite(reached) & (reached + count * self.stop_minutes + back <= self.max_minutes)
                for site in (site for site in sites if fits[site] and site not in stops):
                    key, path = (frozenset((*stops, site)), site), (float(reached[site]), (*stops, site))
                    longer[key] = min(path, longer.get(key, path))
                if len(longer) > most * count:
                    return None
            paths = list(longer.values())
            for (visited, _), path in longer.items():
                if self.allows(path[1]):
                    best[visited] = min(path, best.get(visited, path))
            if len(best) > most:
                return None
        return [stops for _, stops in best.values()]


def _shortest(minutes: Matrix, start: int, most_legs: int) -> Matrix:
    least = minutes[start]
    for _ in range(min(most_legs, len(minutes)) - 1):
        least, before = np.minimum(least, (least[:, None] + minutes).min(axis=0)), least
        if (least == before).all():
            break
    return least
