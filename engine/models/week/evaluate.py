"""The price and the figures of a week's plan. Every reported number comes from here."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import accumulate
from typing import Any

import numpy as np

from engine.case.case import Matrix
from engine.models.evaluation import Evaluation, Record, Records, finite
from engine.models.week.ledger import Ledger, deliveries, ledger_of
from engine.models.week.plan import Batch, Need, Plan, Shipment, Tour, Trip
from engine.models.week.problem import WeekProblem
from engine.models.week.rules import broken_rules

NO_SUPPLY, NO_TRUCK, TRIP_DEARER, NO_DEMAND = "no supply", "no truck", "trip dearer than the shortage", "no demand"


class _Causes:
    """This explains why a plan leaves needs short and lets units expire."""

    def __init__(self, problem: WeekProblem, plan: Plan, ledger: Ledger) -> None:
        self.problem, self.ledger, self.made = problem, ledger, set(plan.trips)
        self.tours = problem.tours_of(plan)
        self.spare = self._spare_batches()
        self.first_spare, self.choices = cache(self._first_spare), cache(self._choices)
        self.suppliable: dict[int, list[Need]] = defaultdict(list)
        self.wanting: dict[str, list[Need]] = defaultdict(list)
        for need, units in ledger.short.items():
            for product in self.choices(need):
                self.wanting[product].append(need)
            if units > 0 and self._first_spare_for(need) <= need.day:
                self.suppliable[need.site].append(need)
        self.too_dear = self._open_days()

    def of_shortage(self, need: Need) -> str | None:
        """Return why a need goes short, or None if no single cause is certain."""
        first = self._first_spare_for(need)
        if first > need.day:
            return NO_SUPPLY
        days = [too_dear for day, too_dear in self.too_dear[need.site].items() if first <= day <= need.day]
        if not days:
            return NO_TRUCK
        return TRIP_DEARER if all(days) else None

    def of_expiry(self, batch: Batch) -> str | None:
        """Return why a batch expires: either there was no demand, or the reason why a need for it went short."""
        problem = self.problem
        arrival = min(day for day in problem.days if batch in self.ledger.stock[day])
        wanting = [
            need
            for need in self.wanting[batch.product]
            if arrival <= need.day <= batch.expiry and batch.site in (problem.centre, need.site)
        ]
        # An order that came when none of the batch was left, before more of it arrived, could not have had it.
        causes = (cause for need in wanting if (cause := self.of_shortage(need)) != NO_SUPPLY)
        return next(causes, NO_DEMAND if batch.site == problem.centre or not wanting else None)

    def _choices(self, need: Need) -> dict[str, float]:
        """The products that could still meet a unit of a need, and what each would save."""
        problem, shortage = self.problem, self.problem.shortage_cost(need)
        if not problem.substitution.is_on:
            return {need.product: shortage}
        has_room = self.ledger.substituted.get(need, 0) < problem.most_substitutes(need)
        ranks = problem.ranks(need) if need in problem.needs else {need.product: 0}
        saved = {product: shortage - problem.substitution_cost(need, product) for product in ranks}
        return {product: gain for product, gain in saved.items() if not ranks[product] or (has_room and gain > 0)}

    def _first_spare_for(self, need: Need) -> float:
        return min(self.first_spare(product, need.day) for product in self.choices(need))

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
        problem, days = self.problem, defaultdict[int, dict[int, bool]](dict)
        for day in problem.days if self.suppliable else ():
            stop_costs, costs = self._stop_costs(day), problem.trip_costs(day)
            for _, site, source in (trip for trip in self.made if trip.day == day and problem.is_possible[trip]):
                costs[site, source] = 0
            costs += stop_costs
            costs[:, problem.centre] = np.where(problem.is_possible[day, :, problem.centre], stop_costs, math.inf)
            cheapest = costs.min(axis=1).tolist()
            for site in (site for site in self.suppliable if cheapest[site] < math.inf):
                days[site][day] = not any(total > cheapest[site] for total in accumulate(self._savings(site, day)))
        return days

    def _stop_costs(self, day: int) -> Matrix:
        """For each site, what it would add to have a truck with room stop there, which is infinite if none can."""
        problem, tours = self.problem, [tour for tour in self.tours if tour.day == day]
        offered = [*tours, Tour(day, ())] if len(tours) < problem.trucks(day) else tours
        with_room = [tour for tour in offered if self.ledger.load_of(problem.stops_of(tour)) < problem.capacity]
        extra = np.full(len(problem.case.sites), math.inf)
        for tour in with_room:
            extra = np.minimum(extra, problem.roads.insertions(tour.stops).min(axis=0))
        for tour in tours:
            extra[list(tour.stops)] = 0 if tour in with_room else math.inf
        extra[np.isfinite(extra)] *= problem.settings.trip_cost_per_minute
        return extra

    def _savings(self, site: int, day: int) -> Iterator[float]:
        """Yield the most that a visit on a day could save on each of the site's shortages."""
        for need in (need for need in self.suppliable[site] if day <= need.day):
            gains = (gain for item, gain in self.choices(need).items() if self.first_spare(item, need.day) <= day)
            yield max(gains, default=0) * self.ledger.short[need]


def price(problem: WeekProblem, plan: Plan, ledger: Ledger | None = None) -> Evaluation:
    """Return a plan's costs and broken rules, without the figures and lists that take longer to build."""
    ledger = ledger or ledger_of(problem, plan)
    holding = [
        (batch.site == problem.centre, problem.holding_cost(batch.site, batch.product) * units)
        for held in ledger.stock.values()
        for batch, units in held.items()
    ]
    short = [(need.urgent, problem.shortage_cost(need) * units) for need, units in ledger.short.items() if units > 0]
    costs = {
        "trucks": math.fsum(problem.tour_cost(tour) for tour in problem.tours_of(plan)),
        "pickups": math.fsum(problem.trip_cost(trip) for trip in plan.trips if trip.source != problem.centre),
        "centre_holding": math.fsum(cost for at_centre, cost in holding if at_centre),
        "site_holding": math.fsum(cost for at_centre, cost in holding if not at_centre),
        "disposal": math.fsum(problem.disposal_cost(b.site, b.product) * n for b, n in ledger.expired.items()),
        "shortage": math.fsum(cost for urgent, cost in short if not urgent),
        "urgent_shortage": math.fsum(cost for urgent, cost in short if urgent),
    }
    if problem.substitution.is_on:
        costs["substitution"] = math.fsum(problem.substitution_cost(u.need, u.product) * n for u, n in plan.use.items())
    broken = tuple(broken_rules(problem, plan, ledger))
    return Evaluation(objective=math.fsum(costs.values()), costs=costs, figures={}, lists={}, broken=broken)


def evaluate(problem: WeekProblem, plan: Plan) -> Evaluation:
    """Price any plan, legal or not, and list its trips, shortages, expiries and stock."""
    ledger = ledger_of(problem, plan)
    priced, lists = price(problem, plan, ledger), _decisions(problem, plan, ledger) | _outcomes(problem, plan, ledger)
    figures = {
        "trucks": len(problem.tours_of(plan)),
        "pickups": sum(trip.source != problem.centre for trip in plan.trips),
        "ordered": sum(problem.needs.values()),
        "urgent_ordered": sum(units for need, units in problem.needs.items() if need.urgent),
        "shipped": sum(plan.shipments.values()),
        "short": sum(record["units"] for record in lists["shortages"]),
        "urgent_short": sum(record["units"] for record in lists["shortages"] if record["urgent"]),
        "expired": sum(ledger.expired.values()),
    }
    if problem.has_tours:
        figures["stops"] = len(plan.trips) - figures["pickups"]
    if problem.substitution.is_on:
        figures["substituted"] = sum(units for use, units in plan.use.items() if use.product != use.need.product)
    return Evaluation(
        objective=priced.objective, costs=priced.costs, figures=figures, lists=lists, broken=priced.broken
    )


def _at(problem: WeekProblem, day: int, site: int) -> dict[str, Any]:
    return {"day": day, **({"date": problem.date(day)} if problem.first_date else {}), "site": problem.id(site)}


def _leg(problem: WeekProblem, trip: Trip) -> dict[str, Any]:
    return _at(problem, trip.day, trip.site) | {
        "via": None if trip.source == problem.centre else problem.id(trip.source)
    }


def _replaced_products(plan: Plan) -> dict[Shipment, dict[str, float]]:
    """For each shipment that holds substitutes, how many of its units stand in for each product ordered."""
    replaced: dict[Shipment, dict[str, float]] = defaultdict(dict)
    for shipment, need, units in deliveries(plan):
        if need.product != shipment.product:
            replaced[shipment][need.product] = replaced[shipment].get(need.product, 0) + units
    return replaced


def _trip_records(problem: WeekProblem, plan: Plan, ledger: Ledger) -> Iterator[Record]:
    """Yield each truck's stops in order, each with the leg that leads to it, and then the pick-ups."""

    def record(trip: Trip, start: int, truck: int | None = None, stop: int | None = None) -> dict[str, Any]:
        return _leg(problem, trip) | {
            "truck": truck,
            "stop": stop,
            "units": ledger.loads.get(trip, 0),
            "truck_load": ledger.truck_loads.get(trip, 0) if trip.source == problem.centre else None,
            "km": finite(problem.travel.km[start, trip.site]),
            "minutes": finite(problem.travel.minutes[start, trip.site]),
            "cost": problem.leg_cost(start, trip.site),
        }

    roads, trucks = problem.roads, Counter[int]()
    for day, stops in problem.tours_of(plan):
        trucks[day] += 1
        for stop, (start, site) in enumerate(roads.legs(stops)):
            arrives = roads.driving(stops[: stop + 1]) + stop * roads.stop_minutes
            times = {"arrives": finite(arrives), "tour_minutes": finite(roads.duration(stops))}
            yield record(Trip(day, site, problem.centre), start, trucks[day], stop) | times
    for trip in sorted(trip for trip in plan.trips if trip.source != problem.centre):
        yield record(trip, trip.source) | {"arrives": None, "tour_minutes": None}


def _decisions(problem: WeekProblem, plan: Plan, ledger: Ledger) -> dict[str, Records]:
    trips = sorted(_trip_records(problem, plan, ledger), key=lambda record: record["day"])
    replaced = _replaced_products(plan) if problem.substitution.is_on else {}
    shipments = (
        _leg(problem, trip)
        | {"product": product, "age": problem.age(product, expiry, trip.day), "units": units, "last_day": expiry}
        | ({"use_by": problem.date(expiry)} if problem.first_date else {})
        | ({"stands_in_for": replaced.get(Shipment(trip, product, expiry))} if replaced else {})
        for (trip, product, expiry), units in sorted(plan.shipments.items())
    )
    use = (
        _at(problem, day, site)
        | {"product": product, "age": problem.age(product, expiry, day), "units": n, "urgent": urgent}
        | {"ordered": ordered}
        for ((day, site, ordered, urgent), product, expiry), n in sorted(plan.use.items())
    )
    return {"trips": tuple(trips), "shipments": tuple(shipments), "use": tuple(use)}


def _outcomes(problem: WeekProblem, plan: Plan, ledger: Ledger) -> dict[str, Records]:
    causes = _Causes(problem, plan, ledger)
    shortages = (
        _at(problem, need.day, need.site)
        | {"product": need.product, "units": units, "urgent": need.urgent}
        | {"cost": problem.shortage_cost(need) * units, "cause": causes.of_shortage(need)}
        for need, units in sorted(ledger.short.items(), key=lambda item: not item[0].urgent)
        if units > 0
    )
    expiries = (
        _at(problem, batch.expiry, batch.site)
        | {"product": batch.product, "units": units}
        | {"cost": problem.disposal_cost(batch.site, batch.product) * units, "cause": causes.of_expiry(batch)}
        for batch, units in ledger.expired.items()
    )
    closing_stock = (
        _at(problem, day, batch.site) | {"product": batch.product, "days_left": batch.expiry - day, "units": units}
        for day, held in ledger.stock.items()
        for batch, units in held.items()
    )
    return {"shortages": tuple(shortages), "expiries": tuple(expiries), "closing_stock": tuple(closing_stock)}
