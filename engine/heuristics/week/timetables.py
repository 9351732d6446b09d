"""Choose a week's trips by simulated annealing on timetables, and turn those back into plans."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from engine.heuristics.chains import cooling
from engine.heuristics.week.greedy import met_from_opening_stock
from engine.heuristics.week.kernels import state
from engine.heuristics.week.kernels.anneal import anneal
from engine.heuristics.week.kernels.state import NONE, Data, Timetable, Work
from engine.jit.structs import Structs, structs
from engine.models.budget import Budget
from engine.models.week.ledger import plan_from_shipments
from engine.models.week.plan import Batch, Choice, Need, Plan, Shipment, Tour, Trip
from engine.models.week.problem import WeekProblem

Arrival = tuple[int, Batch]
"""The units of a batch that reach the centre on one day."""

# Temperatures are shares of the cost of an average truck.
HOT, COLD = 0.35, 0.03
# Longer runs gain less than several short ones do.
STEPS_A_SITE_AND_DAY = 1200
STEPS_AN_ITERATION = 100


class Timetables:
    """Translates between a week's plans and the kernels' timetables. It never changes, so threads may share it."""

    def __init__(self, problem: WeekProblem) -> None:
        self.problem, self._at_hand = problem, met_from_opening_stock(problem)
        self.sites = np.flatnonzero(problem.is_possible.any(axis=(0, 2))).tolist()
        self.column = {site: column for column, site in enumerate(self.sites)}
        wanted = Counter({need: n for need, n in problem.needs.items() if need.site in self.column})
        wanted -= Counter({need: units for (need, _), units in self._at_hand.items()})
        self._choices = sorted((Choice(need, p) for need in wanted for p in problem.ranks(need)), key=self._turn)
        self._lots = _lots(problem)
        choice, usable = self._choice_structs({need: number for number, need in enumerate(wanted)})
        at_first = structs(len(wanted), state.Wanted)
        for number, (need, units) in enumerate(wanted.items()):
            at_first[number] = units, problem.most_substitutes(need)
        lot = structs(len(self._lots), state.Lot)
        for number, lots in enumerate(self._lots):
            day, batch = lots[0]
            lot[number] = (problem.lying_cost(batch, 0), day, sum(problem.arrivals[each] for each in lots))
        trip_cost, allowed, forced = self._trip_arrays()
        minutes = problem.travel.minutes[np.ix_(self.sites, self.sites)]
        self.data = Data(
            capacity=int(min(problem.capacity, wanted.total())),
            trucks=np.array([problem.trucks(day) * problem.roads.max_stops for day in (0, *problem.days)], dtype=float),
            trip_cost=trip_cost,
            allowed=allowed,
            forced=forced,
            neighbours=np.ascontiguousarray(np.argsort(minutes.T, axis=1, kind="stable")),
            wanted=at_first,
            choice=choice,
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

    def plan(self, timetable: Timetable) -> Plan:
        """Return the plan that the fast fill makes of a timetable."""
        work = self.work(0, logging=True)
        anneal(self.data, timetable, timetable, timetable, work, 0, 1.0)
        return self.logged_plan(timetable, work)

    def logged_plan(self, timetable: Timetable, work: Work, tours: Iterable[Tour] = ()) -> Plan:
        """Return the plan with the loads that a fill of the timetable has written to its log."""
        shipments, served, left = Counter[Shipment](), self._at_hand.copy(), dict(self.problem.arrivals)
        for choice_number, lot_number, day, wanted in work.log[: work.tally.logged].tolist():
            need, product = choice = self._choices[choice_number]
            served[choice] += wanted
            trip = self._trip(timetable, day, self.column[need.site])
            for lot in self._lots[lot_number]:
                if units := min(wanted, left[lot]):
                    shipments[Shipment(trip, product, lot[1].expiry)] += units
                    left[lot], wanted = left[lot] - units, wanted - units
        return plan_from_shipments(self.problem, shipments, served, tours)

    def _saved(self, choice: Choice) -> float:
        return self.problem.shortage_cost(choice.need) - self.problem.substitution_cost(*choice)

    def _turn(self, choice: Choice) -> tuple[float, bool, int, str, Need]:
        """Sort the greatest saving first, and among equals the product ordered before any substitute."""
        need, product = choice
        return -self._saved(choice), product != need.product, self.problem.ranks(need)[product], product, need

    def _cell(self, trip: Trip) -> tuple[int, int, int]:
        return trip.day, self.column[trip.site], self.column[self.problem.truck_of(trip).site]

    def _trip(self, timetable: Timetable, day: int, column: int) -> Trip:
        carrier = timetable[day, column]
        return Trip(day, self.sites[column], self.problem.centre if carrier == column else self.sites[carrier])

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

    def _choice_structs(self, numbers: dict[Need, int]) -> tuple[Structs[state.Choice], NDArray[np.int64]]:
        problem, by_product = self.problem, defaultdict(list)
        for number, ((day, batch), *_) in enumerate(self._lots):
            by_product[batch.product].append((number, day, batch.expiry))
        usable, spans = list[int](), {}
        for product, day in dict.fromkeys((product, need.day) for need, product in self._choices):
            first = len(usable)
            usable += [number for number, arrives, expiry in by_product[product] if arrives <= day <= expiry]
            spans[product, day] = first, len(usable)
        rows = structs(len(self._choices), state.Choice)
        for number, choice in enumerate(self._choices):
            need, product = choice
            at_site, at_centre = (problem.holding_cost(site, product) for site in (need.site, problem.centre))
            gains = self._saved(choice) - at_site * need.day, at_site - at_centre
            which = self.column[need.site], need.day, numbers[need], problem.ranks(need)[product]
            rows[number] = (*gains, *which, *spans[product, need.day])
        return rows, np.array(usable, dtype=np.int64)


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


def annealing_steps(data: Data, budget: Budget) -> int:
    """Return the number of steps of one annealing run."""
    steps = STEPS_A_SITE_AND_DAY * data.forced[1:].size
    return steps if budget.iterations is None else min(steps, STEPS_AN_ITERATION * budget.iterations)


def annealed(timetables: Timetables, start: Plan, budget: Budget, seed: tuple[int, ...], warmth: float = 1.0) -> Plan:
    """Anneal once from a plan. The result may be worse than the start, which lets a search leave a local optimum."""
    data, work = timetables.data, timetables.work(seed)
    if not len(data.choice):
        return start
    scale = data.trip_cost.diagonal().mean() or 1.0
    trial, current, best = timetables.of(start.trips), timetables.of(start.trips), timetables.of(())
    for batch, heat in cooling(budget, HOT, COLD, annealing_steps(data, budget)):
        anneal(data, trial, current, best, work, batch, heat * scale * warmth)
        budget.report(None)
    return timetables.plan(best)
