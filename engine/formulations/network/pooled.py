"""A lower bound for large networks, from a model that does not say which bank serves which hospital.

Vans    Undirected edges x at the cheaper direction's km. Each site has its degree, and by cuts added as needed
        every set S of sites holds a hub or is entered:  x(δ(S)) + 2·hub(S) ≥ 2·(1 − lone[h])  for h in S.
        Edges beyond a site's nearest few are replaced by half-edges at half the least that such an edge costs.
Stock   A bank that could gather a variance of at most W has √V ≥ V/√W. So a hospital pays at least its
        variance over the best √W on offer, product by product, or its own deviation if it stands alone.
        Where stops are charged for the hubs that are open, the chord starts at the hub's own variance, not at 0.
Stops   A van's stop pays for its stock on site, its emergency trips and its share of any freight. Where that depends
        on the bank, cuts charge it for the cheapest hub that is open.
Trucks  See `pooled_trucks`.
Supply  The centres' weekly supplies, and so their transfers, are left out.
"""

from collections.abc import Iterator

import numpy as np
import pulp

from engine.formulations.model import Model, Term, value_of, weighted
from engine.formulations.network.banks import Banks, pooled_variances, van_stop_costs
from engine.formulations.network.edges import Edges
from engine.formulations.network.pooled_trucks import PooledTrucks
from engine.models.budget import Budget
from engine.models.network.problem import NetworkProblem
from engine.models.siting import Flags, Numbers


class PooledModel:
    def __init__(self, problem: NetworkProblem) -> None:
        self.problem, self.model = problem, Model()
        self.banks = Banks(self.model, problem)
        self._cover_hospitals()
        self.vans = Edges(self.model, np.where(van_roads(problem, self.banks.by_van), problem.travel.km, np.inf), 2)
        self.trucks = PooledTrucks(self.banks)
        self.dearer: dict[int, tuple[pulp.LpVariable, Numbers]] = {}
        """What a van's stop pays above its cheapest bank's price, and how much that would be at each bank."""
        self.model.setObjective(self.banks.fixed_costs() + self._van_cost() + self._stock_cost() + self.trucks.cost)

    def cuts(self, budget: Budget) -> Iterator[pulp.LpConstraint]:
        """Constraints that the solution now in the variables breaks."""
        banks = self.banks
        needs = {hospital: 1 - banks.lone.get(hospital, 0) for hospital in self.problem.hospitals}
        yield from self.vans.cuts({bank: 2 * hub for bank, hub in banks.hub.items()}, needs, budget)
        yield from self.trucks.cuts(budget)
        yield from self._open_bank_cuts()

    def _open_bank_cuts(self) -> Iterator[pulp.LpConstraint]:
        """Benders cuts for facility location: a stop pays any price, less what each open hub would save on it."""
        banks, is_open = self.banks, np.zeros(len(self.problem))
        is_open[list(banks.hub)] = [value_of(hub) for hub in banks.hub.values()]
        for hospital, (paid, prices) in self.dearer.items():
            by_van = 1 - banks.holds(hospital)
            order = np.flatnonzero(np.isfinite(prices))
            order = order[prices[order].argsort()]
            enough = min(int(np.searchsorted(is_open[order].cumsum(), value_of(by_van) - 1e-6)), len(order) - 1)
            price = float(prices[order[enough]])
            least = price * by_van - weighted((price - prices[b], banks.hub[b]) for b in order[:enough].tolist())
            if value_of(least) > value_of(paid) * 1.001 + 1e-4:
                yield paid >= least

    def _cover_hospitals(self) -> None:
        problem, banks = self.problem, self.banks
        all_hubs = set(banks.hub)
        for hospital in problem.hospitals:
            hubs = np.flatnonzero(banks.by_van[hospital]).tolist()
            # With no reach or lock to narrow the choice, the cuts say as much.
            if len(all_hubs - {hospital}) > len(hubs) or not hubs:
                self.model.require(pulp.lpSum(banks.hub[bank] for bank in hubs) + banks.holds(hospital) >= 1)
        room = weighted((banks.room[bank], hub) for bank, hub in banks.hub.items())
        alone = weighted((problem.demand[site], lone) for site, lone in banks.lone.items())
        self.model.require(room + alone >= problem.demand.sum())

    def _van_cost(self) -> Term:
        problem, banks = self.problem, self.banks
        for site in range(len(problem)):
            self.model.require(self.vans.degree(site) == 2 * banks.van_visits(site))
        return problem.van_rate * self.vans.length(problem.travel.km)

    def _stock_cost(self) -> Term:
        """What each hospital pays at the least: as a van's stop, as a hub, or standing alone."""
        problem, banks, settings = self.problem, self.banks, self.problem.settings
        unit, deviation = problem.handling_cost + problem.cycle_cost, problem.holding_cost * problem.safety_factor
        if problem.by_freight.any():
            unit = unit + settings.freight_cost_per_unit_km * banks.supply.least(problem.line_km, problem.by_freight)
        by_open_hub = problem.van_emergency_rate or problem.by_freight.any()
        offers, alone, as_hub = np.outer(problem.demand, unit), unit * problem.demand, unit * problem.demand
        for variance in pooled_variances(problem):
            start = variance if by_open_hub else np.zeros(len(problem))
            end = np.maximum(most_variance(problem, variance, banks.room), start + 1e-12)
            slope = deviation / (np.sqrt(start) + np.sqrt(end))
            offers += np.outer(variance, slope)
            as_hub += deviation * np.sqrt(start) + slope * (variance - start)
            alone += deviation * np.sqrt(variance)
        prices = np.where(banks.by_van, offers + van_stop_costs(problem), np.inf)
        as_stop = np.where(banks.by_van.any(axis=1), prices.min(axis=1), 0)
        if by_open_hub:
            choosers = np.flatnonzero(banks.by_van.sum(axis=1) > 1).tolist()
            self.dearer = {h: (self.model.variable(), prices[h] - as_stop[h]) for h in choosers}
        return (
            float(as_stop.sum())
            + weighted((alone[h] - as_stop[h], banks.lone.get(h, 0)) for h in problem.hospitals)
            + weighted((as_hub[h] - as_stop[h], banks.hub.get(h, 0)) for h in problem.hospitals)
            + pulp.lpSum(paid for paid, _ in self.dearer.values())
        )


def van_roads(problem: NetworkProblem, by_van: Flags) -> Flags:
    """The roads that a van could take: between a hospital and its bank, or two hospitals that share one."""
    choices = by_van.astype(np.float32)
    roads = (by_van | by_van.T | (choices @ choices.T > 0)) & np.isfinite(problem.travel.km)
    np.fill_diagonal(roads, False)
    return roads


def most_variance(problem: NetworkProblem, variance: Numbers, room: Numbers) -> Numbers:
    """For each bank, an upper limit on the variance that it could gather: a fractional knapsack."""
    demand = np.maximum(problem.demand, 1e-12)
    order = np.argsort(-variance / demand, kind="stable")
    taken = problem.may_serve[order] * demand[order, None]
    before = taken.cumsum(axis=0) - taken
    shares = np.clip((room - before) / demand[order, None], 0, 1) * problem.may_serve[order]
    return variance[order] @ shares
