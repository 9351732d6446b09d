"""Why an order goes short or a unit expires, where that can be shown from the plan itself."""

import math
from collections import Counter, defaultdict
from functools import cache

from engine.models.week.ledger import Ledger
from engine.models.week.plan import Batch, Need, Plan, Trip
from engine.models.week.problem import WeekProblem

NO_SUPPLY, NO_TRUCK, TRIP_DEARER, NO_DEMAND = "no supply", "no truck", "trip dearer than the shortage", "no demand"


class Causes:
    def __init__(self, problem: WeekProblem, plan: Plan, ledger: Ledger) -> None:
        self.problem, self.ledger, self.made = problem, ledger, set(plan.trips)
        self.trucks_used = Counter(trip.day for trip in self.made if trip.source == problem.centre)
        self.spare = self._spare_batches()
        self.first_spare = cache(self._first_spare)
        self.suppliable: dict[int, list[Need]] = defaultdict(list)
        for need, units in ledger.short.items():
            if units > 0 and self.first_spare(need.product, need.day) <= need.day:
                self.suppliable[need.site].append(need)
        self.too_dear = self._open_days()

    def of_shortage(self, need: Need) -> str | None:
        first = self.first_spare(need.product, need.day)
        if first > need.day:
            return NO_SUPPLY
        days = [too_dear for day, too_dear in self.too_dear[need.site].items() if first <= day <= need.day]
        if not days:
            return NO_TRUCK
        return TRIP_DEARER if all(days) else None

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

    def _first_spare(self, product: str, day: int) -> float:
        return min((first for first, expiry in self.spare[product] if expiry >= day), default=math.inf)

    def _open_days(self) -> dict[int, dict[int, bool]]:
        """For each site that is short, the days on which a trip has room, and whether every such trip is too dear."""
        cheapest: dict[tuple[int, int], float] = {}
        has_room = cache(self._has_room)
        for trip in self.problem.possible_trips:
            if trip.site in self.suppliable and has_room(self.problem.truck_of(trip)):
                visit = trip.site, trip.day
                cheapest[visit] = min(cheapest.get(visit, math.inf), self._extra_cost(trip))
        days: dict[int, dict[int, bool]] = defaultdict(dict)
        for (site, day), cost in cheapest.items():
            days[site][day] = cost >= self._most_saved(site, day)
        return days

    def _has_room(self, truck: Trip) -> bool:
        is_there = truck in self.made or self.trucks_used[truck.day] < self.problem.trucks(truck.day)
        return is_there and self.ledger.truck_loads.get(truck, 0) < self.problem.capacity

    def _extra_cost(self, trip: Trip) -> float:
        return sum(self.problem.trip_cost(leg) for leg in {trip, self.problem.truck_of(trip)} - self.made)

    def _most_saved(self, site: int, day: int) -> float:
        needs = (need for need in self.suppliable[site] if self.first_spare(need.product, need.day) <= day <= need.day)
        return sum(self.problem.shortage_cost(need) * self.ledger.short[need] for need in needs)
