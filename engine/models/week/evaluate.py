"""The price and the figures of a week's plan. Every reported number comes from here."""

import math
from typing import Any

from engine.models.evaluation import Evaluation, Records, finite
from engine.models.week.causes import Causes
from engine.models.week.ledger import Ledger, ledger_of
from engine.models.week.plan import Plan, Trip
from engine.models.week.problem import WeekProblem
from engine.models.week.rules import broken_rules


def price(problem: WeekProblem, plan: Plan, ledger: Ledger | None = None) -> Evaluation:
    """The costs and the broken rules, without the lists."""
    ledger = ledger or ledger_of(problem, plan)
    holding = [
        (batch.site == problem.centre, problem.holding_cost(batch.site, batch.product) * units)
        for held in ledger.stock.values()
        for batch, units in held.items()
    ]
    short = [(need.urgent, problem.shortage_cost(need) * units) for need, units in ledger.short.items() if units > 0]
    costs = {
        "trucks": math.fsum(problem.trip_cost(trip) for trip in plan.trips if trip.source == problem.centre),
        "pickups": math.fsum(problem.trip_cost(trip) for trip in plan.trips if trip.source != problem.centre),
        "centre_holding": math.fsum(cost for at_centre, cost in holding if at_centre),
        "site_holding": math.fsum(cost for at_centre, cost in holding if not at_centre),
        "disposal": math.fsum(problem.disposal_cost(b.site, b.product) * n for b, n in ledger.expired.items()),
        "shortage": math.fsum(cost for urgent, cost in short if not urgent),
        "urgent_shortage": math.fsum(cost for urgent, cost in short if urgent),
    }
    broken = tuple(broken_rules(problem, plan, ledger))
    return Evaluation(objective=math.fsum(costs.values()), costs=costs, figures={}, lists={}, broken=broken)


def evaluate(problem: WeekProblem, plan: Plan) -> Evaluation:
    ledger = ledger_of(problem, plan)
    priced, lists = price(problem, plan, ledger), _decisions(problem, plan, ledger) | _outcomes(problem, plan, ledger)
    figures = {
        "trucks": sum(trip.source == problem.centre for trip in plan.trips),
        "pickups": sum(trip.source != problem.centre for trip in plan.trips),
        "ordered": sum(problem.needs.values()),
        "urgent_ordered": sum(units for need, units in problem.needs.items() if need.urgent),
        "shipped": sum(plan.shipments.values()),
        "short": sum(record["units"] for record in lists["shortages"]),
        "urgent_short": sum(record["units"] for record in lists["shortages"] if record["urgent"]),
        "expired": sum(ledger.expired.values()),
    }
    return Evaluation(
        objective=priced.objective, costs=priced.costs, figures=figures, lists=lists, broken=priced.broken
    )


def _at(problem: WeekProblem, day: int, site: int) -> dict[str, Any]:
    return {"day": day, **({"date": problem.date(day)} if problem.first_date else {}), "site": problem.id(site)}


def _leg(problem: WeekProblem, trip: Trip) -> dict[str, Any]:
    return _at(problem, trip.day, trip.site) | {
        "via": None if trip.source == problem.centre else problem.id(trip.source)
    }


def _decisions(problem: WeekProblem, plan: Plan, ledger: Ledger) -> dict[str, Records]:
    trips = (
        _leg(problem, trip)
        | {
            "units": ledger.loads.get(trip, 0),
            "truck_load": ledger.truck_loads.get(trip, 0) if trip.source == problem.centre else None,
            "km": finite(problem.travel.km[trip.source, trip.site]),
            "minutes": finite(problem.minutes(trip)),
            "cost": problem.trip_cost(trip),
        }
        for trip in sorted(plan.trips)
    )
    shipments = (
        _leg(problem, trip)
        | {"product": product, "age": problem.age(product, expiry, trip.day), "units": units, "last_day": expiry}
        for (trip, product, expiry), units in sorted(plan.shipments.items())
    )
    use = (
        _at(problem, day, site)
        | {"product": product, "age": problem.age(product, expiry, day), "units": n, "urgent": urgent}
        for ((day, site, product, urgent), expiry), n in sorted(plan.use.items())
    )
    return {"trips": tuple(trips), "shipments": tuple(shipments), "use": tuple(use)}


def _outcomes(problem: WeekProblem, plan: Plan, ledger: Ledger) -> dict[str, Records]:
    causes = Causes(problem, plan, ledger)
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
