"""Why an order goes short or a unit expires, where that can be shown from the plan itself."""

import math
from collections import Counter, defaultdict

from engine.models.week.ledger import Ledger
from engine.models.week.plan import Batch, Need, Plan, Trip
from engine.models.week.problem import WeekProblem

NO_SUPPLY, NO_TRUCK, TRIP_DEARER, NO_DEMAND = "no supply", "no truck", "trip dearer than the shortage", "no demand"


class Causes:
    def __init__(self, problem: WeekProblem, plan: Plan, ledger: Ledger) -> None:
        self.problem, self.ledger, self.made = problem, ledger, set(plan.trips)
        self.trucks_used = Counter(trip.day for trip in self.made if trip.source == problem.centre)
        self.options: dict[int, list[Trip]] = defaultdict(list)
        for trip in problem.possible_trips:
            self.options[trip.site].append(trip)
        self.spare = self._spare_batches()
        self.suppliable: dict[int, list[Need]] = defaultdict(list)
        for need in (need for need, units in ledger.short.items() if units > 0 and self._first_spare(need) <= need.day):
            self.suppliable[need.site].append(need)

    def of_shortage(self, need: Need) -> str | None:
        first = self._first_spare(need)
        if first > need.day:
            return NO_SUPPLY
        trips = [trip for trip in self.options[need.site] if first <= trip.day <= need.day and self._has_room(trip)]
        if not trips:
            return NO_TRUCK
        return TRIP_DEARER if all(self._extra_cost(trip) >= self._most_saved(trip) for trip in trips) else None

    def of_expiry(self, batch: Batch) -> str | None:
        """Nobody who could have had the units went short; or else the reason why they did."""
        problem = self.problem
        arrival = min(day for day in problem.days if batch in self.ledger.stock[day])
        wanting = [
            need
            for need in self.ledger.short
            if need.product == batch.product and arrival <= need.day <= batch.expiry
            if batch.site in (problem.centre, need.site)
        ]
        # An order that came when none of the batch was left, before more of it arrived, could not have had it.
        causes = [cause for need in wanting if (cause := self.of_shortage(need)) != NO_SUPPLY]
        return causes[0] if causes else NO_DEMAND if batch.site == problem.centre or not wanting else None

    def _spare_batches(self) -> dict[str, list[tuple[int, int]]]:
        """For each product, the first day and the expiry of the centre's batches that are never all sent."""
        stock, spare = self.ledger.stock, defaultdict(list)
        for batch in {*self.ledger.expired, *stock[self.problem.days[-1]]}:
            day = min(batch.expiry, self.problem.days[-1])
            while batch in stock.get(day - 1, ()):
                day -= 1
            if batch.site == self.problem.centre:
                spare[batch.product].append((day, batch.expiry))
        return spare

    def _first_spare(self, need: Need) -> float:
        return min((first for first, expiry in self.spare[need.product] if expiry >= need.day), default=math.inf)

    def _has_room(self, trip: Trip) -> bool:
        truck = self.problem.truck_of(trip)
        is_there = truck in self.made or self.trucks_used[trip.day] < self.problem.trucks(trip.day)
        return is_there and self.ledger.truck_loads.get(truck, 0) < self.problem.capacity

    def _extra_cost(self, trip: Trip) -> float:
        return sum(self.problem.trip_cost(leg) for leg in {trip, self.problem.truck_of(trip)} - self.made)

    def _most_saved(self, trip: Trip) -> float:
        needs = (need for need in self.suppliable[trip.site] if self._first_spare(need) <= trip.day <= need.day)
        return sum(self.problem.shortage_cost(need) * self.ledger.short[need] for need in needs)
