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
        self.packer.load(sorted([*self.problem.stops_of(tour), *pick_ups]))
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
            self.worth[site], self.due[site] = self.packer.worth(site, self.day), self.packer.due(site, self.day)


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


class _Packer:
    def __init__(self, problem: WeekProblem) -> None:
        self.problem = problem
        self.room = int(min(problem.capacity, sum(problem.needs.values())))
        self.shipments: Counter[Shipment] = Counter()
        self.served: Counter[Choice] = Counter()
        self.unmet = dict(problem.needs)
        self.substitutes_left = {need: problem.most_substitutes(need) for need in problem.needs}
        self.needs_at: dict[int, list[Need]] = defaultdict(list)
        self.needs_on: dict[tuple[int, int], list[Need]] = defaultdict(list)
        self.value = {need: problem.shortage_cost(need) for need in problem.needs}
        self.shelves: dict[tuple[int, str], list[list[int]]] = defaultdict(list)
        for (day, batch), units in sorted(problem.arrivals.items(), key=lambda item: item[0][1]):
            self.shelves[batch.site, batch.product].append([day, batch.expiry, units])
        for need in sorted(problem.needs, key=lambda need: (not need.urgent, need)):
            self.needs_at[need.site].append(need)
            self.needs_on[need.site, need.day].append(need)
            if self.shelves[need.site, need.product]:
                self._take(need, need.product, need.site, need.day, problem.needs[need])

    def worth(self, site: int, day: int) -> float:
        """Estimate the shortage cost that a visit avoids. Later needs count less, as a later truck could meet them."""
        needs = (need for ahead in range(DAYS_AHEAD) for need in self.needs_on[site, day + ahead])
        return sum(self.value[n] * self.unmet[n] / 4 ** (n.day - day) for n in needs)

    def due(self, site: int, day: int) -> int:
        """Return the units that a site still lacks for its needs of one day."""
        return sum(self.unmet[need] for need in self.needs_on[site, day])

    def load(self, trips: list[Trip]) -> None:
        """Load one truck for its trips: urgent needs first, then the earliest, and a day's substitutes last."""
        room = self.room
        wanted = [
            (need, product, trip)
            for trip in trips
            for need in self.needs_at[trip.site]
            if need.day >= trip.day and self.unmet[need] and (need.urgent or need.day - trip.day < DAYS_AHEAD)
            for product in self._products(need)
        ]
        for need, product, trip in sorted(wanted, key=lambda load: self._turn(*load[:2])):
            if not room:
                return
            for expiry, units in self._take(need, product, self.problem.centre, trip.day, room):
                self.shipments[Shipment(trip, product, expiry)] += units
                room -= units

    def substitute_from_opening_stock(self) -> None:
        """Meet what is still short with the other groups that each site has left of its own stock."""
        stocked = {batch.site for _, batch in self.problem.arrivals}
        for site, needs in self.needs_at.items():
            for need in needs if site in stocked else ():
                for product in self._products(need):
                    self._take(need, product, site, need.day, self.unmet[need])

    def _products(self, need: Need) -> list[str]:
        """The products for a need, less the substitutes that cost as much as the shortage."""
        ranks = self.problem.ranks(need).items()
        return [p for p, rank in ranks if not rank or self.problem.substitution_cost(need, p) < self.value[need]]

    def _turn(self, need: Need, product: str) -> tuple[bool, int, bool, int, float]:
        return not need.urgent, need.day, product != need.product, self.problem.ranks(need)[product], -self.value[need]

    def _take(self, need: Need, product: str, site: int, day: int, most: int) -> list[tuple[int, int]]:
        is_limited = self.problem.ranks(need)[product] > 0
        taken, wanted = [], min(most, self.unmet[need], self.substitutes_left[need] if is_limited else most)
        for arrival in self.shelves[site, product] if wanted else ():
            if arrival[2] and arrival[0] <= day and arrival[1] >= need.day and (units := min(wanted, arrival[2])):
                arrival[2], wanted = arrival[2] - units, wanted - units
                self.served[Choice(need, product)] += units
                self.unmet[need] -= units
                self.substitutes_left[need] -= units if is_limited else 0
                taken.append((arrival[1], units))
        return taken
