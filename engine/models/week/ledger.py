"""Where every unit is at the end of each day, under a plan."""

from collections import defaultdict
from dataclasses import dataclass

from engine.models.week.plan import Batch, Need, Plan, Trip
from engine.models.week.problem import WeekProblem


@dataclass(frozen=True)
class Ledger:
    stock: dict[int, dict[Batch, float]]
    """At the end of each day, with what expires that night."""
    overdrawn: list[tuple[int, Batch, float]]
    """The day, batch and units wherever a plan takes more than is there."""
    short: dict[Need, float]
    loads: dict[Trip, float]
    """What each trip brings to its own site."""
    truck_loads: dict[Trip, float]
    """What each truck takes out of the centre, pick-ups included."""

    @property
    def expired(self) -> dict[Batch, float]:
        return {batch: n for day, held in self.stock.items() for batch, n in held.items() if batch.expiry == day}


def ledger_of(problem: WeekProblem, plan: Plan) -> Ledger:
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
    for (need, expiry), units in plan.use.items():
        changes[need.day][Batch(need.site, need.product, expiry)] -= units
        unmet[need] = unmet.get(need, 0) - units

    stock: dict[int, dict[Batch, float]] = {}
    overdrawn = []
    for day in problem.days:
        held = {batch: units for batch, units in stock.get(day - 1, {}).items() if batch.expiry >= day}
        for batch, change in changes[day].items():
            held[batch] = held.get(batch, 0) + change
        overdrawn += [(day, batch, -units) for batch, units in held.items() if units < 0]
        stock[day] = {batch: units for batch, units in sorted(held.items()) if units > 0 and batch.expiry >= day}
    return Ledger(stock, overdrawn, {need: n for need, n in sorted(unmet.items()) if n}, dict(loads), dict(truck_loads))
