"""Which hospitals a bank would serve if each paid it a given price (Shen, Coullard and Daskin 2003).

A bank's catchment is the set of hospitals on its vans. Its cost here is all that depends on that set but for driving:
handling, stock, freight by the unit and emergency trips. Three things make it a lower bound on the true cost:

- The products' deviations are added up at each hospital. By Minkowski's inequality that pools at least as well.
- The square root gives way to its chords. Being concave, the broken line is the least of the chords at every point.
- Under each chord the best catchment is a knapsack, of which the last hospital may be taken in part.
"""

import numpy as np
from scipy import sparse

from engine.formulations.network.banks import Banks, unit_costs, van_stop_costs
from engine.models.siting import Numbers, limit, tolerant

CHORDS = 24
# One chord covers the pools whose deviation is below this share of the largest that the bank could have.
SMALLEST_POOL = 0.1


class Catchments:
    """This finds each bank's best catchment. A pair is a hospital and a bank whose van could serve it."""

    def __init__(self, banks: Banks) -> None:
        problem = banks.problem
        self._sites, self.banks = len(problem), np.array(list(banks.hub), dtype=np.intp)
        position, self.hospital = np.nonzero(banks.by_van[:, self.banks].T)
        self.bank = self.banks[position]
        """With `hospital`, the two ends of each pair. A bank's pairs lie together."""
        self._starts = np.searchsorted(position, np.arange(len(self.banks) + 1))
        variance, unit = np.sqrt(problem.product_variance).sum(axis=1) ** 2, unit_costs(banks)
        self.demand, self._variance = problem.demand[self.hospital], variance[self.hospital]
        self._stop_cost = van_stop_costs(problem)[self.hospital, self.bank] + self.demand * unit[self.bank]
        self._room = (banks.room - problem.demand)[self.banks].clip(0)
        if np.isfinite(fleet := limit(problem.settings.vans_per_bank) * tolerant(problem.van_weekly_capacity)):
            self._room = np.minimum(self._room, fleet)

        own = variance[self.banks, None]
        highest = np.sqrt(own + np.bincount(position, self._variance, len(self.banks))[:, None] + 1e-12)
        lowest = np.maximum(np.sqrt(own), SMALLEST_POOL * highest)
        ends = np.hstack([np.sqrt(own), lowest * (highest / lowest) ** np.linspace(0, 1, CHORDS)])
        rate = (problem.holding_cost * problem.safety_factor)[self.banks, None]
        self._slopes = rate / (ends[:, :-1] + ends[:, 1:])
        at_own = rate * ends[:, :-1] + self._slopes * (own - ends[:, :-1] ** 2)
        self._bases = at_own + (unit * problem.demand)[self.banks, None]
        """[bank, chord]: the cost of the bank's own demand. Each unit of variance adds `_slopes` to it."""

    def __len__(self) -> int:
        return len(self.hospital)

    def least_prices(self) -> Numbers:
        """For each site, about the least that it would add to any bank's cost."""
        flattest = np.repeat(self._slopes[:, -1], np.diff(self._starts))
        prices = np.full(self._sites, np.inf)
        np.minimum.at(prices, self.hospital, self._stop_cost + flattest * self._variance)
        return np.where(np.isfinite(prices), prices, 0)

    def best(self, prices: Numbers) -> tuple[sparse.csc_array, Numbers]:
        """The catchments, as [pair, bank], whose cost less the prices of their pairs is least, and their costs."""
        shares, costs = np.zeros(len(self)), self._bases.min(axis=1)
        gains = prices - self._stop_cost
        for n, (slopes, bases) in enumerate(zip(self._slopes, self._bases, strict=True)):
            span = slice(self._starts[n], self._starts[n + 1])
            pairs = span.start + np.flatnonzero(gains[span] > slopes[-1] * self._variance[span])
            if not len(pairs):
                continue
            profits = gains[pairs] - np.outer(slopes, self._variance[pairs])
            taken = _knapsacks(profits, self.demand[pairs], self._room[n])
            chord = (bases - (profits * taken).sum(axis=1)).argmin()
            shares[pairs] = taken[chord]
            costs[n] = bases[chord] + taken[chord] @ (self._stop_cost[pairs] + slopes[chord] * self._variance[pairs])
        catchments = sparse.csc_array((shares, np.arange(len(self)), self._starts.copy()), (len(self), len(costs)))
        catchments.eliminate_zeros()
        return catchments, costs


def _knapsacks(profits: Numbers, weights: Numbers, room: float) -> Numbers:
    """For each row of profits, the share of each item in the best fractional knapsack."""
    if weights.sum() <= room:
        return (profits > 0).astype(float)
    divisors = np.maximum(weights, 1e-12)
    order = np.argsort(-profits / divisors, axis=1)
    shares = np.empty_like(profits)
    excess = weights[order].cumsum(axis=1) - room
    np.put_along_axis(shares, order, 1 - (excess / divisors[order]).clip(0, 1), axis=1)
    return shares * (profits > 0)
