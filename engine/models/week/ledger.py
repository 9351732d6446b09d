"""Where every unit is on each day, and the plan that follows from what a method has decided."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from engine.models.week.plan import Batch, Choice, Need, Plan, Shipment, Trip, Use
from engine.models.week.problem import WeekProblem


@dataclass(frozen=True)
class Ledger:
    """A ledger records the daily stock, shortages and loads that follow from a plan."""

    stock: dict[int, dict[Batch, float]]
    """The stock at the end of each day, including what expires that night."""
    overdrawn: list[tuple[int, Batch, float]]
    """The day, batch and units wherever a plan takes more than is there."""
    short: dict[Need, float]
    substituted: dict[Need, float]
    """The units of a rank above 0 that each need is given."""
    loads: dict[Trip, float]
    """What each trip brings to its own site."""
    truck_loads: dict[Trip, float]
    """What each truck takes out of the centre, pick-ups included."""

    @property
    def expired(self) -> dict[Batch, float]:
        """The units of each batch that expire within the plan."""
        return {batch: n for day, held in self.stock.items() for batch, n in held.items() if batch.expiry == day}


def ledger_of(problem: WeekProblem, plan: Plan) -> Ledger:
    """Follow a plan day by day, and return where its units are."""
    changes: dict[int, dict[Batch, float]] = {day: defaultdict(int) for day in problem.days}
    loads: dict[Trip, float] = defaultdict(int)
    truck_loads: dict[Trip, float] = defaultdict(int)
    unmet: dict[Need, float] = dict(problem.needs)
    for (day, batch), arrived in problem.arrivals.items():
        changes[day][batch] += arrived
    for (trip, product, expiry), units in plan.shipments.items():
        changes[trip.day][Batch(problem.centre, product, expiry)] -= units
        changes[trip.day][Batch(trip.site, product, expiry)] += units
        loads[trip] += units
        truck_loads[problem.truck_of(trip)] += units
    substituted: dict[Need, float] = defaultdict(int)
    for (need, product, expiry), units in plan.use.items():
        changes[need.day][Batch(need.site, product, expiry)] -= units
        unmet[need] = unmet.get(need, 0) - units
        if problem.substitution.rank(need.product, product):
            substituted[need] += units

    stock: dict[int, dict[Batch, float]] = {}
    overdrawn = []
    for day in problem.days:
        held = {batch: units for batch, units in stock.get(day - 1, {}).items() if batch.expiry >= day}
        for batch, change in changes[day].items():
            held[batch] = held.get(batch, 0) + change
        overdrawn += [(day, batch, -units) for batch, units in held.items() if units < 0]
        stock[day] = {batch: units for batch, units in sorted(held.items()) if units > 0 and batch.expiry >= day}
    short = {need: units for need, units in sorted(unmet.items()) if units}
    return Ledger(stock, overdrawn, short, dict(substituted), dict(loads), dict(truck_loads))


def deliveries(plan: Plan) -> Iterator[tuple[Shipment, Need, float]]:
    """Yield the units of each shipment that meet each need.

    A plan does not say which shipment meets which need. Pairing the latest of each always fits.
    """
    shipped: dict[Batch, list[Shipment]] = defaultdict(list)
    for shipment in sorted(plan.shipments):
        shipped[Batch(shipment.trip.site, shipment.product, shipment.expiry)].append(shipment)
    left = dict(plan.shipments)
    for (need, product, expiry), wanted in sorted(plan.use.items(), reverse=True):
        for shipment in reversed(shipped[Batch(need.site, product, expiry)]):
            if shipment.trip.day <= need.day and (units := min(wanted, left[shipment])) > 0:
                wanted, left[shipment] = wanted - units, left[shipment] - units
                yield shipment, need, units


def plan_from_shipments(problem: WeekProblem, shipments: Mapping[Shipment, int], served: Mapping[Choice, int]) -> Plan:
    """Build a plan that meets up to `served` of each choice, oldest units first, and sends nothing unused."""
    arriving: dict[int, list[tuple[Batch, int]]] = defaultdict(list)
    for (day, batch), units in problem.arrivals.items():
        arriving[day].append((batch, units))
    for (trip, product, expiry), units in shipments.items():
        arriving[trip.day].append((Batch(trip.site, product, expiry), units))
    shelves: dict[tuple[int, str], Counter[int]] = defaultdict(Counter)
    use, used = {}, Counter[Batch]()
    for need, product in sorted(served, key=lambda choice: (choice.need.day, not choice.need.urgent, choice)):
        for day in [day for day in arriving if day <= need.day]:
            for batch, units in arriving.pop(day):
                shelves[batch.site, batch.product][batch.expiry] += units
        shelf, wanted = shelves[need.site, product], served[Choice(need, product)]
        for expiry in sorted(expiry for expiry in shelf if expiry >= need.day):
            if units := min(wanted, shelf[expiry]):
                use[Use(need, product, expiry)] = units
                used[Batch(need.site, product, expiry)] += units
                shelf[expiry] -= units
                wanted -= units

    kept = {}
    for shipment in sorted(shipments):
        batch = Batch(shipment.trip.site, shipment.product, shipment.expiry)
        if units := min(shipments[shipment], used[batch]):
            kept[shipment] = units
            used[batch] -= units
    trips = {leg for shipment in kept for leg in (shipment.trip, problem.truck_of(shipment.trip))}
    return Plan(tuple(sorted({*trips, *problem.forced})), kept, use)
