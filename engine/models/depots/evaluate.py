"""The price and the figures of a depots plan. Every reported number comes from here.

Under min_stock a tour makes one trip. Under reorder, with demand D, variance V and K the cost of a trip,
    Q = min(van_capacity, √(2·D·K / holding_cost))
    cost = K·D/Q + holding_cost·(Q/2 + z·√(lead_time_weeks·V))
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from engine.models.depots.problem import DepotsProblem, Van
from engine.models.depots.rules import broken_rules
from engine.models.evaluation import Evaluation, Record
from engine.models.siting import limit
from engine.models.tours import Plan, Tour

COMPONENTS = ("dispatch", "ordering", "routing", "cycle_stock", "safety_stock")


@dataclass(frozen=True)
class Lots:
    """This says how much a tour delivers at a time, how often, and at what weekly cost."""

    size: float
    trips: float | None
    """None when trips are free, so that deliveries are continuous."""
    safety_stock: float
    costs: dict[str, float]


def lots_of(problem: DepotsProblem, depot: int, van: Van, km: float, demand: float, variance: float) -> Lots:
    """Return the cheapest lot size for a tour of this length and demand, with its costs."""
    settings, driving = problem.settings, van.cost_per_km * km
    if not problem.reorders:
        return Lots(demand, 1, 0.0, {"dispatch": settings.dispatch_cost, "routing": driving})
    if demand == 0:
        return Lots(0.0, 0, 0.0, {})
    holding, trip = float(problem.holding_cost[depot]), settings.dispatch_cost + settings.order_cost + driving
    size = min(limit(settings.van_capacity), math.sqrt(2 * demand * trip / holding) if holding else math.inf)
    trips, safety_stock = demand / size if size else 0.0, problem.safety_factor * math.sqrt(variance)
    amounts = (settings.dispatch_cost * trips, settings.order_cost * trips, driving * trips)
    costs = dict(zip(COMPONENTS, (*amounts, holding * size / 2, holding * safety_stock), strict=True))
    return Lots(size, trips or None, safety_stock, costs)


def evaluate(problem: DepotsProblem, plan: Plan) -> Evaluation:
    """Price any plan, legal or not. A missing road adds nothing, and is listed as broken."""
    lots = [_lots(problem, tour) for tour in plan.vans]
    served: dict[int, list[int]] = {depot: [] for depot in sorted({*plan.banks, *(tour.base for tour in plan.vans)})}
    for tour in plan.vans:
        served[tour.base] += tour.stops
    demands = {depot: math.fsum(problem.demand[hospitals]) for depot, hospitals in served.items()}
    at_depots = {depot: _depot_costs(problem, depot, demand) for depot, demand in demands.items()}

    names = (
        "fixed",
        "handling",
        "inbound",
        *(COMPONENTS if problem.reorders else ("min_stock", "dispatch", "routing")),
    )
    parts = [*at_depots.values(), *(lot.costs for lot in lots)]
    costs = {name: math.fsum(part.get(name, 0.0) for part in parts) for name in names}
    routes = [_route_record(problem, number, *both) for number, both in enumerate(zip(plan.vans, lots, strict=True), 1)]
    banks = [
        {
            "site": problem.id(depot),
            "name": problem.case.sites[depot].label,
            "kind": "bank",
            "hospitals": len(served[depot]),
            "demand": demand,
            "min_stock": float(problem.min_stock[depot]),
            "received": demand + float(problem.min_stock[depot]),
            "vans": sum(tour.base == depot for tour in plan.vans),
            "cost": math.fsum(at_depots[depot].values()),
        }
        for depot, demand in demands.items()
    ]
    return Evaluation(
        objective=math.fsum(costs.values()),
        costs=costs,
        figures=_figures(banks, routes),
        lists={"banks": tuple(banks), "routes": tuple(routes), "hospitals": _hospital_records(problem, plan, routes)},
        broken=tuple(broken_rules(problem, plan, demands)),
    )


def _lots(problem: DepotsProblem, tour: Tour) -> Lots:
    stops = list(tour.stops)
    demand, variance = math.fsum(problem.demand[stops]), math.fsum(problem.variance[stops])
    return lots_of(problem, tour.base, problem.van(tour.vehicle), tour.along(problem.travel.km), demand, variance)


def _depot_costs(problem: DepotsProblem, depot: int, demand: float) -> dict[str, float]:
    inbound_rate = problem.inbound_rate[depot] if math.isfinite(problem.inbound_rate[depot]) else 0.0
    return {
        "fixed": problem.fixed_cost[depot],
        "handling": problem.handling_cost[depot] * demand,
        "inbound": inbound_rate * (demand + problem.min_stock[depot]),
        "min_stock": problem.holding_cost[depot] * problem.min_stock[depot],
    }


def _route_record(problem: DepotsProblem, number: int, tour: Tour, lots: Lots) -> Record:
    demand = math.fsum(problem.demand[list(tour.stops)])
    record: dict[str, Any] = {
        "route": f"Van {number}",
        "kind": "van",
        "base": problem.id(tour.base),
        "stops": [problem.id(stop) for stop in tour.stops],
    }
    if problem.vehicles:
        record["vehicle"] = None if tour.vehicle is None else problem.vehicles[tour.vehicle].id
    return record | {
        "km": tour.along(problem.travel.km),
        "demand": demand,
        "lot_size": lots.size,
        "trips": lots.trips,
        "safety_stock": lots.safety_stock,
        "reorder_point": problem.settings.lead_time_weeks * demand + lots.safety_stock if problem.reorders else None,
        "cost": math.fsum(lots.costs.values()),
    }


def _hospital_records(problem: DepotsProblem, plan: Plan, routes: list[Record]) -> tuple[Record, ...]:
    visits = sorted((stop, number) for number, tour in enumerate(plan.vans) for stop in tour.stops)
    return tuple(
        {
            "site": problem.id(hospital),
            "name": problem.case.sites[hospital].label,
            "bank": routes[number]["base"],
            "route": routes[number]["route"],
            "demand": float(problem.demand[hospital]),
            "lot_share": routes[number]["lot_size"] * float(problem.demand[hospital]) / (routes[number]["demand"] or 1),
        }
        for hospital, number in visits
    )


def _figures(banks: Sequence[Record], routes: list[Record]) -> dict[str, float | None]:
    are_counted = all(route["trips"] is not None for route in routes)
    return {
        "banks": len(banks),
        "vans": len(routes),
        "trips": math.fsum(route["trips"] for route in routes) if are_counted else None,
        "van_km": math.fsum(route["trips"] * route["km"] for route in routes) if are_counted else None,
        "safety_stock": math.fsum(route["safety_stock"] for route in routes),
        "min_stock": math.fsum(bank["min_stock"] for bank in banks),
    }
