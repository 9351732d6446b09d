"""The price and the figures of a coverage plan. Every reported number comes from here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from engine.models.coverage.plan import LoadedPlan, bank_of_each, length_of
from engine.models.coverage.problem import CoverageProblem
from engine.models.coverage.rules import broken_rules
from engine.models.evaluation import Evaluation, Record
from engine.models.siting import hospital_record


@dataclass(frozen=True, kw_only=True, eq=False)
class TwoStages(Evaluation):
    """Costs named `routing_…` add up to `routing_objective`, and the others to `objective`."""

    routing_objective: float
    routing_bound: float | None = None
    """No routes for these distribution centres and their hospitals cost less."""

    def to_dict(self) -> dict[str, Any]:
        """Return the evaluation as it is saved in JSON, with the routing stage's cost and bound."""
        routing = {"routing_objective": self.routing_objective, "routing_bound": self.routing_bound}
        return {"objective": self.objective, **routing, **super().to_dict()}


def evaluate(problem: CoverageProblem, plan: LoadedPlan) -> TwoStages:
    """Price any plan, legal or not."""
    bank_of = bank_of_each(problem, plan)
    banks = [_bank_record(problem, plan, bank, bank_of) for bank in plan.banks]
    routes = [_route_record(problem, plan, van) for van in range(len(plan.vans))]
    hospitals = [hospital_record(problem, hospital, bank) for hospital, bank in bank_of.items()]
    figures = _figures(banks, routes, hospitals)
    location = {name: math.fsum(costs[list(plan.banks)]) for name, costs in problem.opening_costs.items()}
    location["emergency"] = math.fsum(problem.emergency_cost[pair] for pair in bank_of.items())
    routing = {
        "routing_vans": problem.van_cost * (figures["vans"] or 0),
        "routing_driving": problem.tour_km_cost * (figures["van_km"] or 0),
    }
    costs = location | routing
    return TwoStages(
        objective=math.fsum(location.values()),
        routing_objective=math.fsum(routing.values()),
        costs=costs,
        figures=figures | {"total_cost": math.fsum(costs.values())},
        lists={"banks": tuple(banks), "routes": tuple(routes), "hospitals": tuple(hospitals)},
        broken=tuple(broken_rules(problem, plan, bank_of)),
    )


def _bank_record(problem: CoverageProblem, plan: LoadedPlan, bank: int, bank_of: dict[int, int]) -> Record:
    served = [hospital for hospital, own in bank_of.items() if own == bank]
    tours = sum(tour.base == bank for tour in plan.vans)
    return {
        "site": problem.id(bank),
        "name": problem.case.sites[bank].label,
        "kind": "centre" if problem.is_centre[bank] else "bank",
        **({"centre": problem.id(problem.supplier[bank])} if len(problem.centres) > 1 else {}),
        "hospitals": len(served),
        "demand": math.fsum(problem.demand[served]),
        "vans": max(1, tours),
        "standby_vans": int(not tours),
        "cost": float(problem.opening_cost[bank]),
    }


def _route_record(problem: CoverageProblem, plan: LoadedPlan, van: int) -> Record:
    tour, loads, products = plan.vans[van], plan.loads[van], problem.products
    km, minutes = length_of(problem, tour)
    stops = [problem.id(stop) for stop in tour.stops]
    carried = zip(products.names, loads.sum(axis=0).tolist(), products.compartments.tolist(), strict=True)
    return {
        "route": f"Van {van + 1}",
        "kind": "van",
        "base": problem.id(tour.base),
        "stops": stops,
        "km": km,
        "minutes": minutes,
        "load": float(loads.sum()),
        "cost": problem.van_cost + problem.tour_km_cost * km,
        "fill": {name: load / room for name, load, room in carried if math.isfinite(room)},
        "loads": {
            stop: dict(zip(products.names, load, strict=True)) for stop, load in zip(stops, loads.tolist(), strict=True)
        },
    }


def _figures(banks: list[Record], routes: list[Record], hospitals: Sequence[Record]) -> dict[str, float | None]:
    minutes, km = ([hospital[name] for hospital in hospitals] for name in ("emergency_minutes", "emergency_km"))
    return {
        "banks": sum(bank["kind"] == "bank" for bank in banks),
        "vans": len(routes) + sum(bank["standby_vans"] for bank in banks),
        "van_km": math.fsum(route["km"] for route in routes),
        "routing_minutes": math.fsum(route["minutes"] for route in routes),
        "total_emergency_minutes": None if None in minutes else math.fsum(minutes),
        "longest_emergency_minutes": None if None in minutes else max(minutes, default=0.0),
        "longest_emergency_km": None if None in km else max(km, default=0.0),
    }
