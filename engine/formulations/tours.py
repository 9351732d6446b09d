"""Building blocks of two-index routing models: arcs, flows along them, and cuts that join them up."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping

import numpy as np
import pulp
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from engine.formulations.model import Model, Term, value_of, weighted
from engine.models.budget import Budget
from engine.models.tours import Tour

Arc = tuple[int, int]
# SciPy's maximum flow takes whole numbers only.
PRECISION = 1_000_000
LEAST_VIOLATION = 0.01


class Arcs:
    """One yes-or-no variable for each road that a vehicle may take."""

    def __init__(self, model: Model, arcs: Iterable[Arc]) -> None:
        self.model, self.used = model, model.binaries(arcs)
        self.into: dict[int, list[Arc]] = defaultdict(list)
        self.out_of: dict[int, list[Arc]] = defaultdict(list)
        for arc in self.used:
            self.out_of[arc[0]].append(arc)
            self.into[arc[1]].append(arc)

    def visit(self, site: int, times: Term) -> None:
        """Require that a site is entered and left this many times."""
        for arcs in (self.into[site], self.out_of[site]):
            self.model.require(pulp.lpSum(self.used[arc] for arc in arcs) == times)

    def length(self, matrix: np.ndarray) -> pulp.LpAffineExpression:
        """Return the total km or minutes of the arcs that are used."""
        return weighted((matrix[arc], used) for arc, used in self.used.items())

    def limit_total(
        self, most: float, gains: Mapping[int, Term], on_arc: Callable[[Arc], float] = lambda arc: 0
    ) -> None:
        """Keep a total that grows along each tour, such as load or time, within `most`.

        It grows by `gains` at a stop and by `on_arc` on a road. A gain far below zero lets it start again.
        """
        total = {arc: self.model.variable(most) for arc in self.used}
        for arc, used in self.used.items():
            self.model.require(total[arc] <= (most - on_arc(arc)) * used)
        for site, gain in gains.items():
            arriving = pulp.lpSum(total[arc] + on_arc(arc) * self.used[arc] for arc in self.into[site])
            self.model.require(pulp.lpSum(total[arc] for arc in self.out_of[site]) >= arriving + gain)

    def values(self) -> dict[Arc, float]:
        """Return the arcs that the current solution uses, with their values."""
        return {arc: value for arc, used in self.used.items() if (value := value_of(used)) > 1e-6}

    def entering(self, sites: Collection[int]) -> pulp.LpAffineExpression:
        """Return the number of used arcs that lead into a set of sites."""
        return pulp.lpSum(self.used[arc] for site in sites for arc in self.into[site] if arc[0] not in sites)

    def tours(self, bases: Collection[int]) -> tuple[Tour, ...]:
        """Read a whole solution. Loops that pass no base are left out."""
        chosen = list(self.values())
        following = dict(chosen)
        tours = []
        for base, stop in (arc for arc in chosen if arc[0] in bases):
            stops = []
            while stop not in bases:
                stops.append(stop)
                stop = following[stop]
            tours.append(Tour(base, tuple(stops)))
        return tuple(tours)


def violated_cut_sets(
    size: int, flows: Mapping[Arc, float], supply: Mapping[int, float], needs: Mapping[int, float], budget: Budget
) -> Iterator[tuple[int, frozenset[int]]]:
    """Yield each site whose need exceeds the maximum flow from the supplies, with its side of the cut."""
    arcs = {**flows, **{(size, site): amount for site, amount in supply.items()}}
    # Reversed, so that the search from the site finds the smallest set.
    ends = np.array(list(arcs), dtype=np.int32).reshape(-1, 2).T[::-1]
    amounts = np.array([math.ceil(min(amount, 100) * PRECISION) for amount in arcs.values()], dtype=np.int32)
    graph = sparse.csr_array((amounts.clip(0), tuple(ends)), shape=(size + 1, size + 1))
    covered: set[int] = set()
    for site in sorted(needs, key=lambda site: -needs[site]):
        if site in covered or needs[site] < LEAST_VIOLATION or budget.spent:
            continue
        flow = maximum_flow(graph, site, size)
        if flow.flow_value < (needs[site] - LEAST_VIOLATION) * PRECISION:
            spare = (graph - flow.flow) > 0
            cut_off = frozenset(breadth_first_order(spare, site, return_predecessors=False).tolist())
            covered |= cut_off
            yield site, cut_off
