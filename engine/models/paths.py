"""Shortest paths, for proofs and bounds on matrices where a detour can beat the direct road."""

import numpy as np

from engine.case.case import Matrix


def shortest_from(matrix: Matrix, source: int) -> Matrix:
    """Dijkstra on a dense matrix. SciPy's reads a zero-length road as no road, and is slow to import."""
    lengths = np.full(len(matrix), np.inf)
    lengths[source] = 0
    unsettled = np.ones(len(matrix), dtype=bool)
    for _ in range(len(matrix)):
        nearest = np.where(unsettled, lengths, np.inf).argmin()
        unsettled[nearest] = False
        np.minimum(lengths, lengths[nearest] + matrix[nearest], out=lengths)
    return lengths


def shortest_round_trips(matrix: Matrix, site: int) -> Matrix:
    return shortest_from(matrix, site) + shortest_from(matrix.T, site)
