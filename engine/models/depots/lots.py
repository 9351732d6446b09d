"""What one tour orders, holds and costs in a week.

Under min_stock a tour makes one trip. Under reorder, with demand D, variance V and K the cost of a trip,
    Q = min(van_capacity, √(2·D·K / holding_cost))
    cost = K·D/Q + holding_cost·(Q/2 + z·√(lead_time_weeks·V))
"""

import math
from dataclasses import dataclass

from engine.models.depots.problem import DepotsProblem, Van
from engine.models.siting import limit

COMPONENTS = ("dispatch", "ordering", "routing", "cycle_stock", "safety_stock")


@dataclass(frozen=True)
class Lots:
    size: float
    trips: float | None
    """None when trips are free, so that deliveries are continuous."""
    safety_stock: float
    costs: dict[str, float]


def lots_of(problem: DepotsProblem, depot: int, van: Van, km: float, demand: float, variance: float) -> Lots:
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
