"""Where every unit is on each day, and the plan that follows from what a method has decided."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass

from engine.models.siting import tolerant
from engine.models.week.plan import Batch, Choice, Need, Plan, Shipment, Tour, Trip, Use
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
    """What a truck unloads at each stop, pick-ups included."""

    def load_of(self, stops: Iterable[Trip]) -> float:
        """Return what a truck with these stops takes out of the centre."""
        return sum(self.truck_loads.get(stop, 0) for stop in stops)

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


def plan_from_shipments(
    problem: WeekProblem, shipments: Mapping[Shipment, int], served: Mapping[Choice, int], tours: Iterable[Tour] = ()
) -> Plan:
    """Build a plan that meets up to `served` of each choice, oldest units first, and makes no needless trip."""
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
    trips.update(problem.forced)
    driven = sorted(tour for tour in (_shortened(problem, tour, trips) for tour in tours) if tour.stops)
    trips.update(stop for tour in driven for stop in problem.stops_of(tour))
    return Plan(tuple(sorted(trips)), kept, use, tuple(driven))


def _shortened(problem: WeekProblem, tour: Tour, needed: Collection[Trip]) -> Tour:
    """Leave out the stops that are not needed, unless the way through them is shorter."""
    roads, stops = problem.roads, tour.stops
    idle = [stop.site for stop in problem.stops_of(tour) if stop not in needed]
    if len(idle) == len(stops):
        return Tour(tour.day, ())
    for left_out in (idle, *([site] for site in idle)):
        fewer = tuple(site for site in stops if site not in left_out)
        if roads.allows(fewer) and roads.driving(fewer) <= tolerant(roads.driving(stops)):
            stops = fewer
    return Tour(tour.day, stops)
