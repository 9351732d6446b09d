"""A lower bound for the week that needs no solver: a Lagrangian relaxation of its flow model.

Trucks have no capacity, and three limits are paid for instead of kept: a need is met once, a unit is used once, and a
site that is served has a trip. A need that may take some substitutes may take any number. Each day then simply takes
its best trucks. Where trucks share their driving among several stops, each stop pays a part that no tour can undercut.
Any prices of 0 or more give a true bound.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.models.budget import Budget
from engine.models.siting import Numbers
from engine.models.week.evaluate import price
from engine.models.week.plan import Batch, Need, Plan
from engine.models.week.problem import WeekProblem

Indices = NDArray[np.intp]

STEPS = 200
# After this many steps with no better bound, the steps get shorter.
PATIENCE, SHRINK = 10, 0.6
# Beyond this, a single step could outlast a short time limit.
MOST_CELLS = 1_000_000


class Limits(NamedTuple):
    """One number, such as a price or a subgradient, for each constraint that is relaxed."""

    needs: Numbers  # Each need is met at most once.
    supply: Numbers  # Each unit is sent once, by product, expiry and arrival. Expiries after the plan count as one.
    opening: Numbers  # Each batch of the sites' own stock is used at most once.
    visits: Numbers  # A site that is served has a trip, by site and day.


def _largest_array(problem: WeekProblem) -> int:
    """Return the number of cells in the relaxation's largest array."""
    days, choices = len(problem.days), sum(len(problem.ranks(need)) for need in problem.needs)
    return days * max(choices, days * len({product for product, _ in problem.products}))


class LagrangianRelaxation:
    """The week's relaxed model as arrays, which can be solved at any prices. Its days count from 0."""

    def __init__(self, problem: WeekProblem) -> None:
        self._idle_cost = price(problem, Plan()).objective
        self._days = np.arange(len(problem.days))
        products = {name: n for n, name in enumerate(dict.fromkeys(name for name, _ in problem.products))}
        self._site = np.array([need.site for need in problem.needs], np.intp)
        self._units = np.array(list(problem.needs.values()), float)
        self._shortage = np.array([problem.shortage_cost(need) for need in problem.needs], float)
        self._read_choices(problem, products)
        self._read_supply(problem, products)
        self._read_opening_stock(problem)
        self._read_trips(problem)

    def _read_choices(self, problem: WeekProblem, products: dict[str, int]) -> None:
        """List each product that may meet each need, with what a unit of it saves by shipping day."""
        choices = [(n, need, product) for n, need in enumerate(problem.needs) for product in problem.ranks(need)]
        places = [(number, need.day - 1, products[product]) for number, need, product in choices]
        self._need, self._day, self._product = np.array(places, np.intp).reshape(-1, 3).T
        self._first_choice = np.flatnonzero(np.diff(self._need, prepend=-1))
        saved = self._shortage[self._need] - [problem.substitution_cost(need, product) for _, need, product in choices]
        holding = np.array([problem.holding_cost(need.site, product) for _, need, product in choices], float)
        waiting = self._day[:, None] - self._days
        self._saved = np.where(waiting >= 0, saved[:, None] - holding[:, None] * waiting, -math.inf)

    def _read_supply(self, problem: WeekProblem, products: dict[str, int]) -> None:
        days = len(self._days)
        self._supply = np.zeros((len(products), days + 1, days))
        self._lying = np.full(self._supply.shape, -math.inf)
        for (day, batch), units in problem.arrivals.items():
            if batch.site == problem.centre:
                product, expiry = products[batch.product], min(batch.expiry - 1, days)
                self._supply[product, expiry, day - 1] += units
                for leaving in range(day, min(batch.expiry, days) + 1):
                    self._lying[product, expiry, leaving - 1] = problem.lying_cost(batch, leaving)

    def _read_opening_stock(self, problem: WeekProblem) -> None:
        needs_at: dict[tuple[int, str], list[tuple[int, Need]]] = defaultdict(list)
        for number, need in enumerate(problem.needs):
            for product in problem.ranks(need):
                needs_at[need.site, product].append((number, need))
        stock: list[tuple[int, Batch]] = [key for key in problem.arrivals if key[1].site != problem.centre]
        uses = {
            (lot, number): problem.shortage_cost(need)
            - problem.substitution_cost(need, batch.product)
            + problem.lying_cost(batch, need.day)
            for lot, (day, batch) in enumerate(stock)
            for number, need in needs_at[batch.site, batch.product]
            if day <= need.day <= batch.expiry
        }
        self._opening = np.array([problem.arrivals[key] for key in stock], float)
        self._use_lot, self._use_need = np.array(list(uses), np.intp).reshape(-1, 2).T
        self._use_saves = np.array(list(uses.values()), float)

    def _read_trips(self, problem: WeekProblem) -> None:
        self._visit_shape = len(problem.case.sites), len(self._days)
        day, site, source = np.nonzero(problem.is_possible[1:])
        host = np.where(source == problem.centre, site, source)
        self._trip_visit, self._trip_truck = (end * len(self._days) + day for end in (site, host))
        sources = np.bincount(self._trip_visit, minlength=math.prod(self._visit_shape))
        self._has_choice = sources.reshape(self._visit_shape) > 1
        self._trip_cost = problem.leg_costs[source, site]
        self._trucks = np.array([problem.trucks(day) * problem.roads.max_stops for day in problem.days])
        if problem.has_tours:
            self._trip_cost[site == host] = _least_stop_costs(problem, site[site == host])

    def first_prices(self) -> Limits:
        """Return the starting prices, which are the shortage cost for each need and 0 for the rest."""
        return Limits(
            self._shortage, np.zeros_like(self._supply), np.zeros_like(self._opening), np.zeros(self._visit_shape)
        )

    def scales(self) -> Limits:
        """Return the weights of a step, which differ because some prices are for a unit and others for a visit."""
        daily_units = np.bincount(self._site, self._units, self._visit_shape[0]) / len(self._days)
        needs, supply, opening = (1 / np.maximum(units, 1) for units in (self._units, self._supply, self._opening))
        return Limits(needs, supply, opening, np.maximum(daily_units, 1)[:, None])

    def at(self, prices: Limits) -> tuple[float, Limits]:
        """Return the bound at these prices, and the amount by which the relaxed solution exceeds each limit."""
        worth, lot = self._best_choices(prices.supply)
        gain = np.maximum(worth - prices.needs[:, None], 0) * self._units[:, None]
        visit_worth = np.zeros(self._visit_shape)
        np.add.at(visit_worth, self._site, gain)
        # A visit that only one trip can make needs no price of its own: that trip earns all of it.
        visit_price = np.where(self._has_choice, prices.visits, visit_worth)
        trips_gain, trips_to = self._best_trucks(visit_price)
        visit_gain = np.maximum(visit_worth - visit_price, 0)
        served = np.where(self._has_choice, visit_gain, trips_to) > 0
        sent = ((gain > 0) & served[self._site]) * self._units[:, None]
        use_gain = self._use_saves - prices.needs[self._use_need] - prices.opening[self._use_lot]
        drawn = (use_gain > 0) * self._units[self._use_need]

        paid = prices.needs @ self._units + np.vdot(prices.supply, self._supply) + prices.opening @ self._opening
        subgradient = Limits(
            sent.sum(axis=1) + np.bincount(self._use_need, drawn, len(self._units)) - self._units,
            np.bincount(lot.ravel(), sent.ravel(), self._supply.size).reshape(self._supply.shape) - self._supply,
            np.bincount(self._use_lot, drawn, len(self._opening)) - self._opening,
            served - trips_to,
        )
        return float(self._idle_cost - paid - visit_gain.sum() - use_gain @ drawn - trips_gain), subgradient

    def _best_choices(self, prices: Numbers) -> tuple[Numbers, Indices]:
        """Return, by need and shipping day, all that the best unit of any product saves, and its index in supply."""
        at_centre, lot = self._best_lots(prices)
        worth = self._saved + at_centre
        if len(self._need) == len(self._units):
            return worth, lot
        best = np.maximum.reduceat(worth, self._first_choice)
        return best, np.maximum.reduceat(np.where(worth == best[self._need], lot, 0), self._first_choice)

    def _best_lots(self, prices: Numbers) -> tuple[Numbers, Indices]:
        """Return, by choice and shipping day, what the best unit saves at the centre and its flat index in supply."""
        unpaid, arrival = _best_so_far(np.where(self._supply > 0, -prices, -math.inf), axis=2)
        # From the latest expiry backwards, since a need may take any unit that lasts until its day.
        worth, from_last = _best_so_far((self._lying + unpaid)[:, ::-1], axis=1)
        of_need = self._product, len(self._days) - self._day
        product, expiry = self._product[:, None], len(self._days) - from_last[of_need]
        lot = np.ravel_multi_index((product, expiry, arrival[product, expiry, self._days]), self._supply.shape)
        return worth[of_need], np.asarray(lot)

    def _best_trucks(self, prices: Numbers) -> tuple[float, Numbers]:
        """Return what the best trucks earn with their pick-ups, and the number of trips by site and day."""
        gain = prices.ravel()[self._trip_visit] - self._trip_cost
        rides = (gain > 0) | (self._trip_visit == self._trip_truck)
        truck_gain = np.bincount(self._trip_truck, gain * rides, prices.size).reshape(prices.shape)
        goes = (truck_gain > 0) & ((-truck_gain).argsort(axis=0).argsort(axis=0) < self._trucks)
        made = (rides & goes.ravel()[self._trip_truck]).astype(float)
        trips_to = np.bincount(self._trip_visit, made, prices.size).reshape(prices.shape)
        return float(truck_gain[goes].sum()), trips_to.astype(float)


def _least_stop_costs(problem: WeekProblem, sites: Indices) -> Numbers:
    """Return a cost for a stop at each site, such that no tour costs less than the sum over its stops.

    A tour drives some leg into each stop, and it drives at least as far as to its farthest stop. The stronger is used.
    """
    roads = problem.roads
    shortest_leg = np.where(np.eye(len(roads.minutes), dtype=bool), math.inf, roads.minutes).min(axis=0)[sites]
    shared_way = roads.least_driving()[sites] / roads.max_stops
    return problem.settings.trip_cost_per_minute * (
        shortest_leg if shortest_leg.sum() > shared_way.sum() else shared_way
    )


def _best_so_far(values: Numbers, axis: int) -> tuple[Numbers, Indices]:
    best = np.maximum.accumulate(values, axis=axis)
    places: Indices = np.indices(values.shape, sparse=True)[axis]
    return best, np.maximum.accumulate(np.where(values == best, places, 0), axis=axis)


def quick_bound(problem: WeekProblem, cost: float, budget: Budget) -> float:
    """Return a lower bound on the week's cost by subgradient steps, or 0 if there is no time for any.

    Each direction is the mean of the subgradient and the last direction. A known plan's `cost` sizes the steps.
    """
    if budget.spent or _largest_array(problem) > MOST_CELLS:
        return 0.0
    relaxation = LagrangianRelaxation(problem)
    prices, scales = relaxation.first_prices(), relaxation.scales()
    best, step_size, stalled, direction = -np.inf, 1.0, 0, None
    for _ in range(STEPS):
        bound, subgradient = relaxation.at(prices)
        best, stalled = (bound, 0) if bound > best else (best, stalled + 1)
        if stalled == PATIENCE:
            step_size, stalled = step_size * SHRINK, 0
        slope = [np.where(at > 0, over, np.maximum(over, 0)) for at, over in zip(prices, subgradient, strict=True)]
        squared_norm = sum(np.sum(scale * part**2) for scale, part in zip(scales, slope, strict=True))
        if budget.spent or bound >= cost or not squared_norm:
            break
        direction = [(old + new) / 2 for old, new in zip(direction or slope, slope, strict=True)]
        length = step_size * (cost - bound) / squared_norm
        moves = zip(prices, scales, direction, strict=True)
        prices = Limits(*(np.maximum(at + length * scale * way, 0) for at, scale, way in moves))
    return max(0.0, best)
