"""Shortest paths, for proofs and bounds on matrices where a detour can beat the direct road."""

import numpy as np

from engine.case.case import Matrix


def shortest_from(matrix: Matrix, source: int) -> Matrix:
    """Return the shortest distances from a site, by Dijkstra. SciPy's would read a zero-length road as no road."""
    lengths = np.full(len(matrix), np.inf)
    lengths[source] = 0
    unsettled = np.ones(len(matrix), dtype=bool)
    for _ in range(len(matrix)):
        nearest = np.where(unsettled, lengths, np.inf).argmin()
        unsettled[nearest] = False
        np.minimum(lengths, lengths[nearest] + matrix[nearest], out=lengths)
    return lengths


def shortest_round_trips(matrix: Matrix, site: int) -> Matrix:
    """Return the length of the shortest way from one site to each other site and back."""
    return shortest_from(matrix, site) + shortest_from(matrix.T, site)


def shortest_way(matrix: Matrix, lengths: Matrix, source: int, target: int) -> list[int]:
    """The sites after `source`, up to `target`, given the `lengths` from `source`. Empty if there is no way."""
    way = [target] if np.isfinite(lengths[target]) else []
    while way and way[-1] != source:
        arrivals = lengths + matrix[:, way[-1]]
        # Sites at one point would lead back to each other for ever.
        arrivals[way] = np.inf
        way.append(source if arrivals[source] <= arrivals.min() + 1e-9 else int(arrivals.argmin()))
    return way[-2::-1]
