"""The week's model, ready to be solved many times with some of its trips held fixed."""

import bisect
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.formulations.solver import GAP, solve_arrays
from engine.formulations.solver.arrays import Vector, arrays_of
from engine.formulations.week.flows import Flows, Group, flows_of
from engine.models.budget import Budget
from engine.models.week.ledger import deliveries, plan_from_shipments
from engine.models.week.plan import Choice, Need, Plan, Shipment, Tour, Trip
from engine.models.week.problem import WeekProblem

# A trip seldom brings units for needs further ahead than this.
DAYS_AHEAD = 3
# On the whole model the two solvers are level. On the many small subproblems of a search HiGHS is well ahead.
SOLVER = "highs"


class _FixedFlows:
    """This picks the flows of a plan that stay fixed while a few trips are chosen again."""

    def __init__(self, problem: WeekProblem, flows: Flows) -> None:
        self.problem = problem
        self.position = {key: number for number, key in enumerate(flows.sent)}
        self.site, self.day = np.array([(need.site, need.day) for need, _, _ in flows.sent]).reshape(-1, 2).T
        self.groups: dict[str, list[Group]] = defaultdict(list)
        for group in sorted(flows.groups):
            self.groups[group.product].append(group)

    def held(self, plan: Plan, open_trips: Collection[Trip]) -> tuple[NDArray[np.bool_], NDArray[np.float64]]:
        """Which `sent` flows stay as they are in the plan, and all of the plan's flows."""
        touched = [*open_trips, *(trip for trip in plan.trips if self.problem.truck_of(trip) in open_trips)]
        is_open = np.zeros((len(self.problem.case.sites), len(self.problem.days) + 1), dtype=bool)
        for trip in touched:
            is_open[trip.site, trip.day : trip.day + DAYS_AHEAD + 1] = True
        sent = self._sent(plan)
        visits = {trip[:2] for trip in touched}
        for need, _, day in sent:
            is_open[need.site, need.day] |= (day, need.site) in visits
        values = np.zeros(len(self.position))
        values[[self.position[key] for key in sent]] = list(sent.values())
        return ~is_open[self.site, self.day], values

    def _sent(self, plan: Plan) -> Counter[tuple[Need, Group, int]]:
        sent: Counter[tuple[Need, Group, int]] = Counter()
        for (trip, product, expiry), need, units in deliveries(plan):
            groups = self.groups[product]
            sent[need, groups[bisect.bisect_right(groups, (product, expiry)) - 1], trip.day] += int(units)
        return Counter({key: units for key, units in sent.items() if key in self.position})


class WeekModel:
    """This solves the model of flows.py. It does not change once built, so threads may share it."""

    def __init__(self, problem: WeekProblem, budget: Budget, within: Plan | None = None) -> None:
        """Build the whole model, for which all tours must be listed, or one with only the trips `within` a plan."""
        trips, tours = within.trips if within else problem.possible_trips, None
        if problem.has_tours:
            tours = problem.tours_of(within) if within else problem.possible_tours
            assert tours is not None, "A model without some tours would give a false bound."
        self.problem, self.flows = problem, flows_of(problem, trips, tours or (), budget)
        self.arrays = arrays_of(self.flows.model, relax=False)
        self.trips = list(self.flows.made)
        self._made, self._load = (self.arrays.columns(table.values()) for table in (self.flows.made, self.flows.load))
        self._sent, self._drawn = (self.arrays.columns(table.values()) for table in (self.flows.sent, self.flows.drawn))
        self._units = np.r_[self._sent, self._drawn, self._load]
        self._driven = self.arrays.columns(self.flows.driven.values())
        self._chosen = np.r_[self._made, self._driven]
        self._tour_numbers = {_visits(tour): number for number, tour in enumerate(self.flows.driven)}
        self._tour_days = np.array([tour.day for tour in self.flows.driven])
        self._served = self.arrays.columns(self.flows.served)
        self._fixed_flows = _FixedFlows(problem, self.flows)

    def relaxed(self, budget: Budget) -> tuple[dict[Trip, float], float]:
        """How much of each trip the linear relaxation makes, and its bound."""
        arrays = replace(self.arrays, is_integer=np.zeros_like(self.arrays.is_integer))
        values, bound = solve_arrays(arrays, budget, default=SOLVER)
        return {} if values is None else dict(zip(self.trips, values[self._made].tolist(), strict=True)), bound

    def solve(
        self,
        budget: Budget,
        around: Collection[Trip] | None = None,
        free: Collection[Trip] | None = None,
        *,
        tours: Iterable[Tour] = (),
        gap: float = GAP,
        whole: bool = False,
        keeping: Plan | None = None,
    ) -> tuple[Plan | None, float]:
        """The best plan, starting from the trips `around`, which make the `tours`.

        Given `free`, all other trips stay as they are, and so do the tours of the days with no free trip.
        Units are continuous until the trips are chosen, unless `whole`. The flows of `keeping` stay as they are,
        except near the free trips. The bound is of this restricted problem.
        """
        start, made = np.zeros(len(self.arrays.costs)), set(around or ())
        start[self._made] = [trip in made for trip in self.trips]
        fixed = self._made[[free is not None and trip not in free for trip in self.trips]] if self.trips else self._made
        if self.problem.has_tours:
            driven = map(_visits, self.problem.tours_of(Plan(tuple(made), tours=tuple(tours))))
            start[self._driven[[self._tour_numbers[key] for key in driven if key in self._tour_numbers]]] = 1
            open_days = self.problem.days if free is None else [trip.day for trip in free]
            fixed = np.r_[fixed, self._driven[~np.isin(self._tour_days, open_days)]]
        arrays = self.arrays.fixing(fixed, start[fixed])
        if keeping:
            is_held, flows = self._fixed_flows.held(keeping, {*(free or ()), *(set(keeping.trips) - made)})
            arrays = arrays.fixing(self._sent[is_held], flows[is_held])
        arrays = arrays.with_integer(self._units, True) if whole else arrays
        # Branching on served days shortens a proof manyfold, but only slows a small subproblem.
        arrays = arrays if free is None else arrays.with_integer(self._served, False)
        hint = None if around is None or whole else (self._chosen, start[self._chosen])
        values, bound = solve_arrays(arrays, budget, start=hint, gap=gap, default=SOLVER, lean=free is not None)
        if values is None:
            return None, bound
        if np.abs(values - values.round())[self._units].max(initial=0) > 1e-4:
            rounded = self.arrays.fixing(self._chosen, values[self._chosen].round()).with_integer(self._units, True)
            whole_values, _ = solve_arrays(rounded, budget.at_most(2), gap=gap, default=SOLVER)
            values = values if whole_values is None else whole_values
        return self._plan(values), bound

    def _plan(self, values: Vector) -> Plan:
        """Rounding down keeps every limit, so even a solution with parts of units gives a legal plan."""
        units = np.floor(values + 1e-4).astype(int)
        served: Counter[Choice] = Counter()
        for (need, batch), drawn in _positive(self.flows.drawn, units[self._drawn]):
            served[Choice(need, batch.product)] += drawn
        room: dict[tuple[int, int], dict[Trip, int]] = defaultdict(dict)
        for trip, load in _positive(self.flows.load, units[self._load] * (values[self._made] > 0.5)):
            room[trip.site, trip.day][trip] = load
        shelves = {group: [list(arrival) for arrival in arrivals] for group, arrivals in self.flows.groups.items()}
        shipments: Counter[Shipment] = Counter()
        sent = _positive(self.flows.sent, units[self._sent])
        for (need, group, day), wanted in sorted(sent, key=lambda item: (item[0][2], not item[0][0].urgent)):
            for shipment, count in _pack(group, shelves[group], room[need.site, day], wanted):
                shipments[shipment] += count
                served[Choice(need, group.product)] += count
        tours = [tour for tour, driven in zip(self.flows.driven, values[self._driven], strict=True) if driven > 0.5]
        return plan_from_shipments(self.problem, shipments, served, tours)


def _visits(tour: Tour) -> tuple[int, frozenset[int]]:
    """The model has one order for each set of stops, and it is no dearer than any other."""
    return tour.day, frozenset(tour.stops)


def _positive(keys: Mapping[Any, Any], units: Any) -> list[tuple[Any, int]]:
    return [(key, count) for key, count in zip(keys, units.tolist(), strict=True) if count > 0]


def _pack(group: Group, shelf: list[list[int]], room: dict[Trip, int], wanted: int) -> Iterable[tuple[Shipment, int]]:
    """Take a group's oldest units that have arrived, onto the trips that have room."""
    for trip in room:
        for arrival in shelf:
            day, expiry, left = arrival
            if day <= trip.day and (units := min(wanted, left, room[trip])):
                arrival[2], room[trip], wanted = left - units, room[trip] - units, wanted - units
                yield Shipment(trip, group.product, expiry), units
