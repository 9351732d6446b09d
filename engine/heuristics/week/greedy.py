"""A first plan in a few milliseconds, so that even a solve that is stopped at once has something to show."""

from collections import Counter, defaultdict

from engine.models.week.plan import Need, Plan, Shipment, Trip
from engine.models.week.problem import WeekProblem
from engine.models.week.settling import settled

DAYS_AHEAD = 3


def greedy_plan(problem: WeekProblem) -> Plan:
    """Day by day, send the truck that saves most, with the pick-ups that pay, and load it with the dearest needs."""
    packer = _Packer(problem)
    riders: dict[int, dict[Trip, list[Trip]]] = defaultdict(lambda: defaultdict(list))
    for trip in problem.possible_trips:
        riders[trip.day][problem.truck_of(trip)].append(trip)
    for day in problem.days:
        waiting, sent = riders[day], 0
        while waiting and sent < problem.trucks(day):
            worth = {site: packer.worth(site, day) for site in packer.needs_at}
            offers = {truck: _offer(problem, worth, truck, trips) for truck, trips in waiting.items()}
            truck = max(offers, key=lambda truck: (truck in problem.forced, offers[truck][0]))
            if offers[truck][0] <= 0 and truck not in problem.forced:
                break
            packer.load(offers[truck][1])
            del waiting[truck]
            sent += 1
    return settled(problem, packer.shipments, packer.served)


def met_from_opening_stock(problem: WeekProblem) -> Counter[Need]:
    return _Packer(problem).served


def _offer(problem: WeekProblem, worth: dict[int, float], truck: Trip, trips: list[Trip]) -> tuple[float, list[Trip]]:
    gains = {trip: worth.get(trip.site, 0) - problem.trip_cost(trip) for trip in trips}
    taken = [trip for trip in trips if trip == truck or gains[trip] > 0]
    return sum(gains[trip] for trip in taken), taken


class _Packer:
    def __init__(self, problem: WeekProblem) -> None:
        self.problem = problem
        self.shipments: Counter[Shipment] = Counter()
        self.served: Counter[Need] = Counter()
        self.needs_at: dict[int, list[Need]] = defaultdict(list)
        self.value = {need: problem.shortage_cost(need) for need in problem.needs}
        self.shelves: dict[tuple[int, str], list[list[int]]] = defaultdict(list)
        for (day, batch), units in sorted(problem.arrivals.items(), key=lambda item: item[0][1]):
            self.shelves[batch.site, batch.product].append([day, batch.expiry, units])
        for need in sorted(problem.needs, key=lambda need: (not need.urgent, need)):
            self.needs_at[need.site].append(need)
            self._take(need, need.site, need.day, problem.needs[need])

    def worth(self, site: int, day: int) -> float:
        """Later needs count for less, since a later truck could meet them."""
        needs = (need for need in self.needs_at[site] if 0 <= need.day - day < DAYS_AHEAD)
        return sum(self.value[n] * (self.problem.needs[n] - self.served[n]) / 4 ** (n.day - day) for n in needs)

    def load(self, trips: list[Trip]) -> None:
        room = int(min(self.problem.capacity, sum(self.problem.needs.values())))
        wanted = [(need, trip) for trip in trips for need in self.needs_at[trip.site] if need.day >= trip.day]
        for need, trip in sorted(wanted, key=lambda pair: (not pair[0].urgent, pair[0].day, -self.value[pair[0]])):
            if need.urgent or need.day - trip.day < DAYS_AHEAD:
                for expiry, units in self._take(need, self.problem.centre, trip.day, room):
                    self.shipments[Shipment(trip, need.product, expiry)] += units
                    room -= units

    def _take(self, need: Need, site: int, day: int, most: int) -> list[tuple[int, int]]:
        taken, wanted = [], min(most, self.problem.needs[need] - self.served[need])
        for arrival in self.shelves[site, need.product]:
            if arrival[0] <= day and arrival[1] >= need.day and (units := min(wanted, arrival[2])):
                arrival[2], wanted = arrival[2] - units, wanted - units
                self.served[need] += units
                taken.append((arrival[1], units))
        return taken
