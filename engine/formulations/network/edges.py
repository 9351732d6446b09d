"""The roads of a relaxed routing model, which is small enough for a large case."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
import pulp

from engine.formulations.model import Model, Term, value_of, weighted
from engine.formulations.tours import starved_sets
from engine.models.budget import Budget
from engine.models.siting import Numbers

MOST_EDGES = 4000
FEWEST_NEIGHBOURS = 8


class Edges:
    """How often a fleet drives each road, in either direction. Half-edges stand for the roads that are left out."""

    def __init__(self, model: Model, km: Numbers, most_uses: int) -> None:
        self.size, km = len(km), np.minimum(km, km.T)
        near = max(FEWEST_NEIGHBOURS, MOST_EDGES // self.size)
        horizon = np.sort(km, axis=1)[:, near] if near < self.size else np.full(self.size, np.inf)
        kept = (km < horizon) | (km < horizon[:, None])
        self.left_out = np.isfinite(km) & ~kept
        self.used = {(i, j): model.variable(most_uses) for i, j in np.argwhere(np.triu(kept)).tolist()}
        self.halves = {site: model.variable() for site in np.flatnonzero(self.left_out.any(axis=1)).tolist()}
        self.at: dict[int, dict[int, pulp.LpVariable]] = defaultdict(dict)
        for (i, j), used in self.used.items():
            self.at[i][j] = self.at[j][i] = used

    def degree(self, site: int) -> Term:
        """How often the fleet arrives at the site or leaves it."""
        return pulp.lpSum(self.at[site].values()) + self.halves.get(site, 0)

    def length(self, matrix: Numbers) -> Term:
        """The least km or minutes that the fleet drives."""
        matrix = np.minimum(matrix, matrix.T)
        beyond = matrix.min(axis=1, where=self.left_out, initial=np.inf)
        halves = weighted((beyond[site] / 2, used) for site, used in self.halves.items())
        return weighted((matrix[edge], used) for edge, used in self.used.items()) + halves

    def cuts(self, ends: Mapping[int, Term], needs: Mapping[int, Term], budget: Budget) -> Iterator[pulp.LpConstraint]:
        """Any set with a site that `needs` a visit is crossed twice, or has two `ends` of tours inside it."""
        used = {edge: value / 2 for edge, x in self.used.items() if (value := value_of(x)) > 1e-6}
        flows = used | {(j, i): value for (i, j), value in used.items()}
        supply = {s: (value_of(ends.get(s, 0)) + value_of(self.halves.get(s, 0))) / 2 for s in range(self.size)}
        for starved, sites in starved_sets(self.size, flows, supply, {s: value_of(needs[s]) for s in needs}, budget):
            crossing = pulp.lpSum(x for site in sites for other, x in self.at[site].items() if other not in sites)
            inside = pulp.lpSum(ends.get(site, 0) + self.halves.get(site, 0) for site in sites)
            yield crossing + inside >= 2 * needs[starved]
