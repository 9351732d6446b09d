"""From what a method decided to a plan that obeys the rules of use."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from engine.models.week.plan import Batch, Need, Plan, Shipment, Use
from engine.models.week.problem import WeekProblem


def settled(problem: WeekProblem, shipments: Mapping[Shipment, int], served: Mapping[Need, int]) -> Plan:
    """Meet up to `served` of each need, oldest first. Units left unused stay at the centre, as do idle trips."""
    arriving: dict[int, list[tuple[Batch, int]]] = defaultdict(list)
    for (day, batch), units in problem.arrivals.items():
        arriving[day].append((batch, units))
    for (trip, product, expiry), units in shipments.items():
        arriving[trip.day].append((Batch(trip.site, product, expiry), units))
    shelves: dict[tuple[int, str], Counter[int]] = defaultdict(Counter)
    use, used = {}, Counter[Batch]()
    for need in sorted(served, key=lambda need: (need.day, not need.urgent, need)):
        for day in [day for day in arriving if day <= need.day]:
            for batch, units in arriving.pop(day):
                shelves[batch.site, batch.product][batch.expiry] += units
        shelf, wanted = shelves[need.site, need.product], served[need]
        for expiry in sorted(expiry for expiry in shelf if expiry >= need.day):
            if units := min(wanted, shelf[expiry]):
                use[Use(need, expiry)] = units
                used[Batch(need.site, need.product, expiry)] += units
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
