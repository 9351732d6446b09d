"""Choose a week's trips by simulated annealing on timetables, and turn those back into plans."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.case.case import Matrix
from engine.heuristics.chains import STEPS_A_BATCH, cooling
from engine.heuristics.week.kernels import state
from engine.heuristics.week.kernels.anneal import anneal
from engine.heuristics.week.kernels.state import NONE, Data, Timetable, Work
from engine.heuristics.week.opening_stock import with_opening_stock
from engine.jit.structs import Structs, structs
from engine.models.budget import Budget
from engine.models.week.ledger import plan_from_shipments
from engine.models.week.plan import Batch, Choice, Need, Plan, Shipment, Tour, Trip
from engine.models.week.problem import WeekProblem

Indices = NDArray[np.int64]
Arrival = tuple[int, Batch]
"""The units of a batch that reach the centre on one day."""

# Temperatures are shares of the cost of an average truck.
HOT, COLD = 0.35, 0.03
# Longer runs gain less than several short ones do.
STEPS_A_SITE_AND_DAY = 1200
STEPS_AN_ITERATION = 100
# A week with this many choices has batches of the usual size. A smaller one has longer batches, or its thread would
# mostly wait for the interpreter lock, and a larger one has shorter batches, to stop in time.
CHOICES_A_BATCH = 5000
# A run with fewer steps than this for each site and day cannot recover from a hot start, and is cooler in proportion.
# Its steps are foreseen from the choices that a usual core gets through in a second.
STEPS_TO_RECOVER, LEAST_WARMTH, CHOICES_A_SECOND = 100, 0.05, 1e8


class Timetables:
    """Translates between a week's plans and the kernels' timetables. It never changes, so threads may share it."""

    def __init__(self, problem: WeekProblem) -> None:
        self.problem = problem
        self.sites = np.flatnonzero(problem.is_possible.any(axis=(0, 2))).tolist()
        self.column = {site: column for column, site in enumerate(self.sites)}
        self._lots = _lots(problem)
        lot = structs(len(self._lots), state.Lot)
        lot.gain = [problem.lying_cost(lots[0][1], 0) for lots in self._lots]
        lot.day = [lots[0][0] for lots in self._lots]
        lot.units = [sum(problem.arrivals[each] for each in lots) for lots in self._lots]
        needs = {need: units for need, units in problem.needs.items() if need.site in self.column}
        for (need, _), units in with_opening_stock(problem).items():
            if need in needs:
                needs[need] -= units
        wanted = structs(len(needs), state.Wanted)
        wanted.units, wanted.substitutes = list(needs.values()), [problem.most_substitutes(need) for need in needs]
        ranks = [problem.ranks(need) for need in needs]
        self._choices = [Choice(need, product) for need, each in zip(needs, ranks, strict=True) for product in each]
        choice, usable, self._turns = self._choice_structs(list(needs), ranks)
        self._site, self._day = (choice[name][np.diff(choice.need, prepend=-1) > 0] for name in ("site", "day"))
        self._unit_worth = _unit_worth(choice, lot, usable, len(problem.days))
        worth = np.zeros((len(self.sites), len(problem.days) + 1, len(problem.days) + 1))
        np.add.at(worth.transpose(0, 2, 1), (self._site, self._day), self._unit_worth * wanted.units[:, None])
        trip_cost, allowed, forced = self._trip_arrays()
        minutes = problem.travel.minutes[np.ix_(self.sites, self.sites)]
        in_turn: Any = np.take(choice[:], self._turns)
        self.data = Data(
            capacity=int(min(problem.capacity, wanted.units.sum())),
            trucks=np.array([problem.trucks(day) * problem.roads.max_stops for day in (0, *problem.days)], dtype=float),
            trip_cost=trip_cost,
            allowed=allowed,
            forced=forced,
            neighbours=np.ascontiguousarray(np.argsort(minutes.T, axis=1, kind="stable")),
            worth=worth,
            wanted=wanted,
            choice=in_turn,
            lot=lot,
            usable=usable,
        )

    def work(self, seed: int | tuple[int, ...], *, logging: bool = False) -> Work:
        """Make the scratch space and the random state for one chain."""
        tally, data = structs(1, state.Tally)[0], self.data
        tally.random, tally.logging = np.random.default_rng(seed).integers(2**63), logging
        latest, room = (np.zeros(data.forced.shape, np.int64) for _ in range(2))
        # Each row of the log ends a choice, empties a lot or fills a truck.
        log = np.zeros((len(data.choice) + len(data.lot) + room.size, 4), np.int64)
        return Work(tally, latest, room, data.wanted.copy(), np.zeros(len(data.lot), np.int64), log)

    def of(self, trips: Iterable[Trip]) -> Timetable:
        """Return the timetable that makes the given trips and the forced ones.

        A site keeps one source a day. A forced trip wins over a free one, and the site's own truck over a pick-up.
        """
        timetable, problem = np.full(self.data.forced.shape, NONE), self.problem
        forced = set(problem.forced)
        possible = {trip for trip in (*trips, *problem.forced) if problem.is_possible[trip]}
        for trip in sorted(possible, key=lambda trip: (trip in forced, trip.source == problem.centre, trip)):
            day, site, carrier = self._cell(trip)
            timetable[day, site] = carrier
        days, sites = np.nonzero(timetable != NONE)
        hosts = timetable[days, sites]
        stranded = timetable[days, hosts] != hosts
        timetable[days[stranded], sites[stranded]] = NONE
        return timetable

    def unmet(self, timetable: Timetable, day: int, days: int) -> tuple[Matrix, Matrix]:
        """Return the units that a timetable leaves short on some days from `day`, and what a trip then could save.

        Both are by the site's position in the case, and by day. Later needs get no loads.
        """
        soon: Any = np.compress(self.data.choice.day < day + days, self.data.choice[:])
        data, work = self.data._replace(choice=soon), self.work(0)
        anneal(data, timetable, timetable, timetable, work, 0, 1.0)
        needs = np.flatnonzero((day <= self._day) & (self._day < day + days) & (self._unit_worth[:, day] > 0))
        cells = np.array(self.sites, np.intp)[self._site[needs]], self._day[needs] - day
        units, at_stake = np.zeros((2, len(self.problem.case.sites), days))
        np.add.at(units, cells, work.wanted.units[needs])
        np.add.at(at_stake, cells, work.wanted.units[needs] * self._unit_worth[needs, day])
        return units, at_stake

    def plan(self, timetable: Timetable) -> Plan:
        """Return the plan that the fast fill makes of a timetable."""
        work = self.work(0, logging=True)
        anneal(self.data, timetable, timetable, timetable, work, 0, 1.0)
        return self.logged_plan(timetable, work)

    def logged_plan(self, timetable: Timetable, work: Work, tours: Iterable[Tour] = ()) -> Plan:
        """Return the plan with the loads that a fill of the timetable has written to its log."""
        number, lot, day, units = work.log[: work.tally.logged].T
        choice, trips, shipments = self.data.choice, self._trips(timetable), Counter[Shipment]()
        shelves: list[Any] = [[[each[1], self.problem.arrivals[each]] for each in lots] for lots in self._lots]
        # Shipments and choices that are nearly in order make the later sorting of a large plan much quicker.
        loads = np.c_[day, choice.site[number], lot, units]
        for on, column, shelf, wanted in loads[np.lexsort(loads.T[::-1])].tolist():
            while wanted:
                batch, left = oldest = shelves[shelf][0]
                shipment, taken = Shipment(trips[on, column], batch.product, batch.expiry), min(wanted, left)
                shipments[shipment] = shipments.get(shipment, 0) + taken
                oldest[1], wanted = left - taken, wanted - taken
                if taken == left:
                    del shelves[shelf][0]
        totals = np.bincount(number, units, len(choice)).astype(int)
        order = np.lexsort((choice.first, choice.site, choice.day))
        pairs = zip(self._turns[order].tolist(), totals[order].tolist(), strict=True)
        sent = Counter({self._choices[turn]: total for turn, total in pairs if total})
        return plan_from_shipments(self.problem, shipments, with_opening_stock(self.problem, sent), tours)

    def _cell(self, trip: Trip) -> tuple[int, int, int]:
        return trip.day, self.column[trip.site], self.column[self.problem.truck_of(trip).site]

    def _trips(self, timetable: Timetable) -> dict[tuple[int, int], Trip]:
        sites, centre = self.sites, self.problem.centre
        return {
            (day, column): Trip(day, sites[column], centre if carrier == column else sites[carrier])
            for day, carriers in enumerate(timetable.tolist())
            for column, carrier in enumerate(carriers)
            if carrier != NONE
        }

    def _trip_arrays(self) -> tuple[NDArray[np.float64], NDArray[np.bool_], NDArray[np.bool_]]:
        problem, sites, own = self.problem, self.sites, np.arange(len(self.sites))
        allowed = np.ascontiguousarray(problem.is_possible[:, sites][:, :, sites])
        allowed[:, own, own] = problem.is_possible[:, sites, problem.centre]
        trip_cost = np.ascontiguousarray(problem.leg_costs[np.ix_(sites, sites)].T, dtype=float)
        trip_cost[own, own] = 0 if problem.has_tours else problem.leg_costs[problem.centre, sites]
        forced = np.zeros(allowed.shape[:2], dtype=bool)
        for trip in self.problem.forced:
            forced[self._cell(trip)[:2]] = True
        return trip_cost, allowed, forced

    def _choice_structs(
        self, needs: list[Need], ranks: list[Mapping[str, int]]
    ) -> tuple[Structs[state.Choice], Indices, Indices]:
        """Return the choices need by need, the lots that they can use, and the order in which the fill tries them.

        The greatest saving comes first, and among equals the product ordered comes before any substitute.
        """
        problem, names = self.problem, sorted({product for product, _ in self.problem.products})
        numbers = {name: number for number, name in enumerate(names)}
        rows = structs(len(self._choices), state.Choice)
        rows.need = np.repeat(np.arange(len(needs)), np.array([len(each) for each in ranks], np.intp))
        rows.rank = [rank for each in ranks for rank in each.values()]
        rows.site = np.array([self.column[need.site] for need in needs], np.intp)[rows.need]
        rows.day = np.array([need.day for need in needs], np.intp)[rows.need]
        product = np.array([numbers[name] for each in ranks for name in each], np.intp)
        saved = np.array([problem.shortage_cost(need) for need in needs], float)[rows.need]
        ranked = np.flatnonzero(rows.rank)
        saved[ranked] -= [problem.substitution_cost(*self._choices[number]) for number in ranked.tolist()]
        holding = np.array(
            [[problem.holding_cost(site, name) for name in names] for site in (*self.sites, problem.centre)]
        )
        rows.gain = saved - holding[rows.site, product] * rows.day
        rows.gain_a_day = holding[rows.site, product] - holding[-1, product]
        lots = [(numbers[batch.product], day, batch.expiry) for (day, batch), *_ in self._lots]
        of_product, arrives, expiry = np.array(lots, np.intp).reshape(-1, 3).T
        days = np.arange(len(problem.days) + 1)[:, None]
        can_use = (of_product == np.arange(len(names))[:, None, None]) & (arrives <= days) & (days <= expiry)
        counts = can_use.sum(axis=2)
        rows.end = counts.cumsum().reshape(counts.shape)[product, rows.day]
        rows.first = rows.end - counts[product, rows.day]
        is_substitute = np.diff(rows.need, prepend=-1) == 0
        turns = np.lexsort((rows.site, rows.day, product, rows.rank, is_substitute, -saved))
        return rows, np.ascontiguousarray(can_use.nonzero()[2]), turns


def _unit_worth(choice: Structs[state.Choice], lot: Structs[state.Lot], usable: Indices, days: int) -> Matrix:
    """Return the most that one unit can save, by need and day of the trip. The choices come need by need."""
    day = np.arange(days + 1)
    if not len(choice):
        return np.zeros((0, len(day)))
    lot_gains = np.where(lot.day[usable, None] <= day, lot.gain[usable, None], -np.inf)
    _, examples, span = np.unique(choice.first * (len(usable) + 1) + choice.end, return_index=True, return_inverse=True)
    runs = (lot_gains[first:end] for first, end in zip(choice.first[examples], choice.end[examples], strict=True))
    gains = np.array([run.max(axis=0, initial=-np.inf) for run in runs])[span]
    gains += choice.gain[:, None] + choice.gain_a_day[:, None] * day
    gains = np.maximum(gains, 0) * (day <= choice.day[:, None])
    return np.maximum.reduceat(gains, np.flatnonzero(np.diff(choice.need, prepend=-1)))


def _lots(problem: WeekProblem) -> list[list[Arrival]]:
    """Group the centre's arrivals into lots, sorted by soonest expiry and then by latest arrival.

    That order leaves the early units for the early trips. Batches that arrive together and outlive the plan are
    interchangeable, and form one lot.
    """
    alike, after = defaultdict(list), problem.days[-1] + 1
    for day, batch in sorted(problem.arrivals):
        if batch.site == problem.centre:
            alike[batch.product, min(batch.expiry, after), -day].append((day, batch))
    return [alike[key] for key in sorted(alike)]


def batches(data: Data, budget: Budget, hot: float, cold: float, length: int = 1) -> Iterator[tuple[int, float]]:
    """Yield the batches of steps of one annealing run, each with its temperature. A usual run has the `length` 1."""
    steps = STEPS_A_SITE_AND_DAY * data.forced[1:].size
    steps = length * (steps if budget.iterations is None else min(steps, STEPS_AN_ITERATION * budget.iterations))
    factor = min(CHOICES_A_BATCH / len(data.choice), steps / STEPS_A_BATCH)
    affordable = math.inf if budget.iterations else budget.seconds_left * CHOICES_A_SECOND / len(data.choice)
    warmth = min(1, max(LEAST_WARMTH, affordable / (STEPS_TO_RECOVER * data.forced[1:].size)))
    for batch, heat in cooling(budget, hot * warmth, cold * warmth, math.ceil(steps / factor)):
        yield math.ceil(batch * factor), heat
        budget.report(None)


def annealed(timetables: Timetables, start: Plan, budget: Budget, seed: tuple[int, ...]) -> Plan:
    """Anneal once from a plan's trips. The result may be worse, which lets a search leave a local optimum."""
    data, work, current = timetables.data, timetables.work(seed), timetables.of(start.trips)
    trial, best = current.copy(), timetables.of(())
    if not len(data.choice):
        return timetables.plan(best)
    scale = data.trip_cost.diagonal().mean() or 1.0
    anneal(data, trial, current, best, work, 0, 1.0)
    for batch, heat in batches(data, budget, HOT, COLD):
        anneal(data, trial, current, best, work, batch, heat * scale)
    return timetables.plan(best)
