"""The trips of a quick first plan, so that even a solve that is stopped at once has something to show."""

import math

import numpy as np

from engine.case.case import Matrix
from engine.heuristics.week.kernels.state import NONE
from engine.heuristics.week.timetables import Timetables
from engine.models.week.forced import forced_tours
from engine.models.week.plan import Plan, Tour, Trip
from engine.models.week.problem import WeekProblem
from engine.models.week.roads import Stops

# How much a visit's own day and the next ones count. Later needs count less, as a later truck could meet them.
WEIGHTS = np.array([1, 0.1, 0.01])
# How much room the units of those days are given on the truck.
ROOM_WEIGHTS = np.array([1, 1, 0.5])
# A day gets no more trucks once this many that looked best have proved not to pay.
MOST_MISSES = 20


def greedy_trips(timetables: Timetables) -> Plan:
    """Day by day, send the truck that saves most, with the pick-ups that pay. The plan has no loads yet."""
    problem, forced = timetables.problem, forced_tours(timetables.problem)
    trips, tours, trucks = list(problem.forced), list[Tour](), timetables.of(())
    for day in problem.days:
        today = _Day(problem, day, *timetables.unmet(trucks, day, len(WEIGHTS)))
        today.send_trucks([tour.stops for tour in forced if tour.day == day])
        trips, tours = trips + today.trips, tours + today.tours
        trucks[day] = [timetables.column.get(today.first_stops.get(site, NONE), NONE) for site in timetables.sites]
    return Plan(tuple(sorted(set(trips))), tours=tuple(tours))


class _Day:
    """What a visit to each site is still worth on one day, as its trucks are sent one by one."""

    def __init__(self, problem: WeekProblem, day: int, units: Matrix, at_stake: Matrix) -> None:
        self.problem, self.day, self.capacity = problem, day, problem.capacity
        self.costs, self.may_stop = problem.trip_costs(day), problem.is_possible[day, :, problem.centre].copy()
        self.costs[:, problem.centre] = math.inf
        self.worth, self.due = at_stake @ WEIGHTS, units @ ROOM_WEIGHTS
        gains = np.maximum(self.worth[:, None] - self.costs, 0)
        # By host: what all the sites that would pick up there gain, and the room that they need.
        self.guests_gain, self.guests_due = gains.sum(axis=0), self.due @ (gains > 0)
        self.trips: list[Trip] = []
        self.tours: list[Tour] = []
        self.first_stops: dict[int, int] = {}
        """The truck of each site that is served, known by its first stop."""

    def send_trucks(self, forced: list[Stops]) -> None:
        """Grow each forced tour, and then a tour from each site in order of gain, by the stops that pay most."""
        self.may_stop[[site for stops in forced for site in stops]] = False
        for stops in forced:
            self._send(self._grown(stops))
        # The stops of a tour share the way to the first.
        first_costs, misses = self._stop_costs(())[0] / self.problem.roads.max_stops, 0
        while len(self.tours) < self.problem.trucks(self.day) and misses < MOST_MISSES:
            share = np.minimum(1, np.maximum(self.capacity - self.due, 0) / np.maximum(self.guests_due, 1))
            saved = self.worth + share * self.guests_gain
            gains = np.where(self.may_stop & (saved > 1e-6), saved - first_costs, -math.inf)
            if gains[first := int(gains.argmax())] <= (-math.inf if self.problem.has_tours else 0):
                break
            first_costs[first] = math.inf
            if self._gain(stops := self._grown((first,))) > 0:
                self._send(stops)
            else:
                misses += 1

    def _stop_costs(self, stops: Stops) -> Matrix:
        """Return the cost of one more stop, by position and site. It is infinite where that is not possible."""
        extra = self.problem.roads.insertions(stops)
        fits = np.isfinite(extra) & self.may_stop
        return np.where(fits, self.problem.settings.trip_cost_per_minute * np.where(fits, extra, 0), math.inf)

    def _room_left(self, stops: Stops) -> float:
        return float(self.capacity - self.due[list(stops)].sum())

    def _grown(self, stops: Stops) -> Stops:
        while len(stops) < self.problem.roads.max_stops and self._room_left(stops) > 0:
            gains = self.worth - self._stop_costs(stops)
            at, site = divmod(int(gains.argmax()), gains.shape[1])
            if gains[at, site] <= 0:
                break
            stops = (*stops[:at], site, *stops[at:])
        return stops

    def _gain(self, stops: Stops) -> float:
        """Return what a truck and its pick-ups save, less their cost."""
        own = self.worth[list(stops)].sum() - self.problem.tour_cost(Tour(self.day, stops))
        return float(own + self._pick_ups(stops)[1].sum())

    def _pick_ups(self, stops: Stops) -> tuple[list[int], Matrix]:
        """Return the sites whose pick-ups from these stops pay best, until the truck is full, and their gains."""
        costs = self.costs[:, stops].min(axis=1)
        gains = self.worth - costs
        gains[list(stops)] = 0
        guests = np.flatnonzero(gains > 0)
        guests = guests[np.argsort(costs[guests] / self.worth[guests], kind="stable")]
        guests = guests[self.due[guests].cumsum() - self.due[guests] < self._room_left(stops)]
        return guests.tolist(), gains[guests]

    def _send(self, stops: Stops) -> None:
        """Add a truck and its pick-ups."""
        guests, tour = self._pick_ups(stops)[0], Tour(self.day, stops)
        hosts = self.costs[guests][:, stops].argmin(axis=1).tolist()
        self.tours.append(tour)
        self.trips += self.problem.stops_of(tour)
        self.trips += [Trip(self.day, guest, stops[host]) for guest, host in zip(guests, hosts, strict=True)]
        served = [*stops, *guests]
        gains = np.maximum(self.worth[served, None] - self.costs[served], 0)
        self.guests_gain -= gains.sum(axis=0)
        self.guests_due -= self.due[served] @ (gains > 0)
        self.first_stops |= dict.fromkeys(served, stops[0])
        self.worth[served], self.due[served], self.may_stop[served] = 0, 0, False
