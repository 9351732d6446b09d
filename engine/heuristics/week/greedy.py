"""A quick first plan, so that even a solve that is stopped at once has something to show."""

import heapq
import math
import time
from collections import Counter, defaultdict
from itertools import starmap
from typing import NamedTuple

import numpy as np

from engine.models.week.forced import forced_tours
from engine.models.week.ledger import plan_from_shipments
from engine.models.week.plan import Choice, Need, Plan, Shipment, Tour, Trip
from engine.models.week.problem import WeekProblem

DAYS_AHEAD = 3


class _Offer(NamedTuple):
    """A truck and the pick-ups from it that save more than they cost. The best offer sorts first."""

    is_optional: bool  # A forced truck sorts before any other.
    loss: float  # The cost of the trips, less the shortage that they avoid.
    order: int  # The truck's position in the day's list, which breaks ties.
    truck: Trip
    trips: list[Trip]


def greedy_plan(problem: WeekProblem, deadline: float = math.inf) -> Plan:
    """Day by day, send the truck that saves most, with the pick-ups that pay, and load it with the dearest needs.

    Days not reached by the deadline get only their forced trips.
    """
    packer = _Packer(problem)
    trips_by_truck: dict[int, dict[Trip, list[Trip]]] = defaultdict(lambda: defaultdict(list))
    for trip in problem.possible_trips:
        trips_by_truck[trip.day][problem.truck_of(trip)].append(trip)
    tours = forced_tours(problem) if problem.has_tours else []
    for day in problem.days:
        if time.monotonic() > deadline:
            break
        if problem.has_tours:
            driven = _send_tours(problem, packer, day, trips_by_truck[day], [t for t in tours if t.day == day])
            tours = [*(tour for tour in tours if tour.day != day), *driven]
        else:
            _send_trucks(problem, packer, day, trips_by_truck[day])
    packer.substitute_from_opening_stock()
    return plan_from_shipments(problem, packer.shipments, packer.served, tours)


def met_from_opening_stock(problem: WeekProblem) -> Counter[Choice]:
    """Count the units of each need that the site's own stock of the product ordered covers."""
    return _Packer(problem).served


def _send_trucks(problem: WeekProblem, packer: "_Packer", day: int, trips_by_truck: dict[Trip, list[Trip]]) -> None:
    worth = {site: packer.worth(site, day) for site in packer.needs_at}
    cost = {trip: problem.trip_cost(trip) for trips in trips_by_truck.values() for trip in trips}

    def offer(order: int, truck: Trip) -> _Offer:
        gains = {trip: worth.get(trip.site, 0) - cost[trip] for trip in trips_by_truck[truck]}
        taken = [trip for trip, gain in gains.items() if trip == truck or gain > 0]
        return _Offer(truck not in problem.forced, -sum(gains[trip] for trip in taken), order, truck, taken)

    waiting, sent = sorted(starmap(offer, enumerate(trips_by_truck))), 0
    while waiting and sent < problem.trucks(day):
        # Loading only makes other offers worse, so the first is the best if it has not changed.
        best = offer(waiting[0].order, waiting[0].truck)
        if best != waiting[0]:
            heapq.heapreplace(waiting, best)
            continue
        if best.is_optional and best.loss >= 0:
            return
        packer.load(heapq.heappop(waiting).trips)
        worth |= {trip.site: packer.worth(trip.site, day) for trip in best.trips}
        sent += 1


def _send_tours(
    problem: WeekProblem, packer: "_Packer", day: int, trips_by_truck: dict[Trip, list[Trip]], forced: list[Tour]
) -> list[Tour]:
    """Grow each forced tour, and then a tour from each site in order of gain, by the stops that pay most."""
    roads, rate, sites = problem.roads, problem.settings.trip_cost_per_minute, range(len(problem.case.sites))
    worth = np.array([packer.worth(site, day) for site in sites], dtype=float)
    is_open = np.array([Trip(day, site, problem.centre) in trips_by_truck for site in sites])
    is_open[[site for tour in forced for site in tour.stops]] = False

    def gains(stops: tuple[int, ...]) -> np.ndarray:
        extra = roads.insertions(stops)
        fits = np.isfinite(extra) & is_open
        return np.where(fits, worth - rate * np.where(fits, extra, 0), -math.inf)

    def grown(stops: tuple[int, ...]) -> tuple[int, ...]:
        while sum(packer.due(site, day) for site in stops) < packer.room and (gain := gains(stops)).max() > 0:
            at, site = divmod(int(gain.argmax()), len(sites))
            stops = (*stops[:at], site, *stops[at:])
        return stops

    def send(stops: tuple[int, ...], *, is_forced: bool) -> bool:
        trips = {site: Trip(day, site, problem.centre) for site in stops}
        gain = worth[list(stops)].sum() - problem.tour_cost(Tour(day, stops))
        offered = [trip for stop in trips.values() for trip in trips_by_truck.get(stop, ())]
        for trip in sorted(offered, key=problem.trip_cost):
            if trip.site not in trips and (saved := worth[trip.site] - problem.trip_cost(trip)) > 0:
                trips[trip.site], gain = trip, gain + saved
        if gain <= 0 and not is_forced:
            return False
        packer.load(list(trips.values()))
        worth[list(trips)], is_open[list(stops)] = [packer.worth(site, day) for site in trips], False
        return True

    tours, untried = [], np.ones(len(sites), dtype=bool)
    for tour in forced:
        tours.append(Tour(day, grown(tour.stops)))
        send(tours[-1].stops, is_forced=True)
    while len(tours) < problem.trucks(day):
        first_gains = np.where(untried & (worth > 0), gains(())[0], -math.inf)
        if first_gains[first := int(first_gains.argmax())] == -math.inf:
            break
        untried[first] = False
        if send(stops := grown((first,)), is_forced=False):
            tours.append(Tour(day, stops))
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
        self.value = {need: problem.shortage_cost(need) for need in problem.needs}
        self.shelves: dict[tuple[int, str], list[list[int]]] = defaultdict(list)
        for (day, batch), units in sorted(problem.arrivals.items(), key=lambda item: item[0][1]):
            self.shelves[batch.site, batch.product].append([day, batch.expiry, units])
        for need in sorted(problem.needs, key=lambda need: (not need.urgent, need)):
            self.needs_at[need.site].append(need)
            self._take(need, need.product, need.site, need.day, problem.needs[need])

    def worth(self, site: int, day: int) -> float:
        """Estimate the shortage cost that a visit avoids. Later needs count less, as a later truck could meet them."""
        needs = (need for need in self.needs_at[site] if 0 <= need.day - day < DAYS_AHEAD)
        return sum(self.value[n] * self.unmet[n] / 4 ** (n.day - day) for n in needs)

    def due(self, site: int, day: int) -> int:
        """Return the units that a site still lacks for its needs of one day."""
        return sum(self.unmet[need] for need in self.needs_at[site] if need.day == day)

    def load(self, trips: list[Trip]) -> None:
        """Load one truck for its trips: urgent needs first, then the earliest, and a day's substitutes last."""
        room = self.room
        wanted = [
            (need, product, trip)
            for trip in trips
            for need in self.needs_at[trip.site]
            if need.day >= trip.day and (need.urgent or need.day - trip.day < DAYS_AHEAD)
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
        for site, needs in self.needs_at.items():
            for need in needs:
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
