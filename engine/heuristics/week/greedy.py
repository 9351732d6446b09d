"""A quick first plan, so that even a solve that is stopped at once has something to show."""

import heapq
import math
import time
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.case.case import Matrix
from engine.models.week.forced import forced_tours
from engine.models.week.ledger import plan_from_shipments
from engine.models.week.plan import Choice, Need, Plan, Shipment, Tour, Trip
from engine.models.week.problem import WeekProblem
from engine.models.week.roads import Stops

DAYS_AHEAD = 3


class _Offer(NamedTuple):
    """A truck and the pick-ups from it that save more than they cost. The best offer sorts first."""

    is_optional: bool  # A forced truck sorts before any other.
    loss: float  # The cost of the trips, less the shortage that they avoid.
    site: int


def greedy_plan(problem: WeekProblem, deadline: float = math.inf) -> Plan:
    """Day by day, send the truck that saves most, with the pick-ups that pay, and load it with the dearest needs.

    Days not reached by the deadline get only their forced trips.
    """
    packer = _Packer(problem)
    tours = forced_tours(problem)
    for day in problem.days:
        if time.monotonic() > deadline:
            break
        forced, send = [tour for tour in tours if tour.day == day], _send_tours if problem.has_tours else _send_trucks
        tours = [*(tour for tour in tours if tour.day != day), *send(_Day(problem, packer, day), forced)]
    packer.substitute_from_opening_stock()
    return plan_from_shipments(problem, packer.shipments, packer.served, tours)


def met_from_opening_stock(problem: WeekProblem) -> Counter[Choice]:
    """Count the units of each need that the site's own stock of the product ordered covers."""
    return _Packer(problem).served


class _Day:
    """What a visit to each site is still worth on one day, as its trucks are loaded one by one."""

    def __init__(self, problem: WeekProblem, packer: "_Packer", day: int) -> None:
        self.problem, self.packer, self.day, self.costs = problem, packer, day, problem.trip_costs(day)
        self.may_stop = problem.is_possible[day, :, problem.centre].copy()
        self.worth, self.due = np.zeros((2, len(self.costs)))
        self._weigh(range(len(self.costs)))

    def room_left(self, stops: Stops) -> float:
        """Return the room on a truck once it holds what its stops need today."""
        return float(self.packer.room - self.due[list(stops)].sum())

    def gain(self, stops: Stops) -> float:
        """Return what a truck and its pick-ups save, less their cost."""
        own = self.worth[list(stops)].sum() - self.problem.tour_cost(Tour(self.day, stops))
        return float(own + self._pick_ups(stops)[1].sum())

    def send(self, stops: Stops) -> Tour:
        """Load a truck for its stops and their pick-ups."""
        tour, guests = Tour(self.day, stops), self._pick_ups(stops)[0].tolist()
        pick_ups = [Trip(self.day, guest, stops[self.costs[guest, stops].argmin()]) for guest in guests]
        self.packer.load([*self.problem.stops_of(tour), *pick_ups])
        self._weigh([*stops, *guests])
        self.may_stop[list(stops)] = False
        return tour

    def _pick_ups(self, stops: Stops) -> tuple[NDArray[np.intp], Matrix]:
        """Return the sites that gain most by picking up from these stops, until the truck is full, and their gains."""
        gains = self.worth - self.costs[:, stops].min(axis=1)
        gains[list(stops)] = 0
        guests = np.flatnonzero(gains > 0)
        guests = guests[np.argsort(-gains[guests], kind="stable")]
        guests = guests[self.due[guests].cumsum() - self.due[guests] < self.room_left(stops)]
        return guests, gains[guests]

    def _weigh(self, sites: Iterable[int]) -> None:
        for site in sites:
            self.worth[site], self.due[site] = self.packer.worth(site, self.day), self.packer.due[site][self.day]


def _send_trucks(today: _Day, forced: list[Tour]) -> list[Tour]:
    """Send trucks with one stop, the best first."""

    def offer(site: int) -> _Offer:
        return _Offer(Tour(today.day, (site,)) not in forced, -today.gain((site,)), site)

    waiting, tours = sorted(map(offer, np.flatnonzero(today.may_stop).tolist())), list[Tour]()
    while waiting and len(tours) < today.problem.trucks(today.day):
        # Loading mostly makes other offers worse, so the first counts as the best if it has not changed.
        best = offer(waiting[0].site)
        if best != waiting[0]:
            heapq.heapreplace(waiting, best)
        elif best.is_optional and best.loss >= 0:
            break
        else:
            tours.append(today.send((heapq.heappop(waiting).site,)))
    return tours


def _send_tours(today: _Day, forced: list[Tour]) -> list[Tour]:
    """Grow each forced tour, and then a tour from each site in order of gain, by the stops that pay most."""
    problem = today.problem
    today.may_stop[[site for tour in forced for site in tour.stops]] = False

    def gains(stops: Stops) -> Matrix:
        extra = problem.roads.insertions(stops)
        fits = np.isfinite(extra) & today.may_stop
        return np.where(fits, today.worth - problem.settings.trip_cost_per_minute * np.where(fits, extra, 0), -math.inf)

    def grown(stops: Stops) -> Stops:
        while today.room_left(stops) > 0 and (gain := gains(stops)).max() > 0:
            at, site = divmod(int(gain.argmax()), gain.shape[1])
            stops = (*stops[:at], site, *stops[at:])
        return stops

    tours, untried = [today.send(grown(tour.stops)) for tour in forced], today.may_stop.copy()
    while len(tours) < problem.trucks(today.day):
        first_gains = np.where(untried & (today.worth > 0), gains(())[0], -math.inf)
        if first_gains[first := int(first_gains.argmax())] == -math.inf:
            break
        untried[first] = False
        if today.gain(stops := grown((first,))) > 0:
            tours.append(today.send(stops))
    return tours


class _Load(NamedTuple):
    """One product for one need. The load that goes on a truck first sorts first."""

    day: int
    is_substitute: bool
    rank: int
    loss: float  # The shortage cost of a unit, negated.
    need: Need
    product: str


class _Packer:
    def __init__(self, problem: WeekProblem) -> None:
        self.problem = problem
        self.room = int(min(problem.capacity, sum(problem.needs.values())))
        self.shipments: Counter[Shipment] = Counter()
        self.served: Counter[Choice] = Counter()
        self.unmet = dict(problem.needs)
        self.substitutes_left = {need: problem.most_substitutes(need) for need in problem.exact_units}
        self.shelves: dict[tuple[int, str], list[list[int]]] = defaultdict(list)
        for (day, batch), units in sorted(problem.arrivals.items(), key=lambda item: item[0][1]):
            self.shelves[batch.site, batch.product].append([day, batch.expiry, units])
        # By site and day: the units that are still unmet, and their shortage cost.
        shape = len(problem.case.sites), len(problem.days) + DAYS_AHEAD
        self.due, self.at_stake = np.zeros(shape).tolist(), np.zeros(shape).tolist()
        # By site and day, with all urgent needs under day 0.
        self.loads: dict[tuple[int, int], list[_Load]] = defaultdict(list)
        for need, units in problem.needs.items():
            self._add(need, units)
        for load in self._loads_from_opening_stock():
            if not load.is_substitute:
                self._take(load, load.need.site, load.day, self.unmet[load.need])

    def worth(self, site: int, day: int) -> float:
        """Estimate the shortage cost that a visit avoids. Later needs count less, as a later truck could meet them."""
        due, at_stake = self.due[site], self.at_stake[site]
        return sum(at_stake[day + ahead] / 4**ahead for ahead in range(DAYS_AHEAD) if due[day + ahead])

    def load(self, trips: list[Trip]) -> None:
        """Load one truck for its trips: urgent needs first, then the earliest, and a day's substitutes last."""
        room, today, trip_to = self.room, trips[0].day, {trip.site: trip for trip in trips}
        for day in (0, *range(today, today + DAYS_AHEAD)):
            loads = (load for site in trip_to for load in self.loads[site, day] if load.day >= today)
            for load in sorted(load for load in loads if self.unmet[load.need]):
                for expiry, units in self._take(load, self.problem.centre, today, room):
                    self.shipments[Shipment(trip_to[load.need.site], load.product, expiry)] += units
                    room -= units
                if not room:
                    return

    def substitute_from_opening_stock(self) -> None:
        """Meet what is still short with the other groups that each site has left of its own stock."""
        for load in self._loads_from_opening_stock():
            self._take(load, load.need.site, load.day, self.unmet[load.need])

    def _add(self, need: Need, units: int) -> None:
        """List the products for a need, less the substitutes that cost as much as the shortage."""
        problem, (day, site, ordered, urgent) = self.problem, need
        value = problem.shortage_cost(need)
        self.due[site][day] += units
        self.at_stake[site][day] += units * value
        for product, rank in problem.ranks(need).items():
            if not rank or problem.substitution_cost(need, product) < value:
                self.loads[site, 0 if urgent else day].append(
                    _Load(day, product != ordered, rank, -value, need, product)
                )

    def _loads_from_opening_stock(self) -> list[_Load]:
        stocked = {batch[:2] for _, batch in self.problem.arrivals}
        loads = [load for (site, _), each in self.loads.items() for load in each if (site, load.product) in stocked]
        return sorted(loads, key=lambda load: (not load.need.urgent, load.need, load))

    def _take(self, load: _Load, site: int, day: int, most: int) -> list[tuple[int, int]]:
        need, is_limited = load.need, load.rank > 0 and load.need in self.substitutes_left
        taken, wanted = [], min(most, self.unmet[need], self.substitutes_left[need] if is_limited else most)
        for arrival in self.shelves[site, load.product]:
            if not wanted:
                break
            if arrival[2] and arrival[0] <= day and arrival[1] >= load.day:
                units = min(wanted, arrival[2])
                arrival[2], wanted = arrival[2] - units, wanted - units
                self.served[Choice(need, load.product)] += units
                self.unmet[need] -= units
                self.due[need.site][load.day] -= units
                self.at_stake[need.site][load.day] += units * load.loss
                if is_limited:
                    self.substitutes_left[need] -= units
                taken.append((arrival[1], units))
        return taken
