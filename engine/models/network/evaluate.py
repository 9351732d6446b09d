"""The price and the figures of a network plan. Every reported number comes from here."""

import math
from collections import defaultdict
from typing import Any

from engine.models.evaluation import Evaluation
from engine.models.hospital_record import hospital_record
from engine.models.network.problem import NetworkProblem
from engine.models.network.rules import broken_rules
from engine.models.network.stock import Stock, stock_of, tour_minutes, truck_load, van_load
from engine.models.tours import Plan, Tour

Record = dict[str, Any]


def evaluate(problem: NetworkProblem, plan: Plan) -> Evaluation:
    """Price any plan, legal or not. A leg with no road adds nothing, and is listed as broken."""
    stock = stock_of(problem, plan)
    banks = [_bank_record(problem, bank, held) for bank, held in stock.items()]
    routes = _route_records(problem, plan, stock)
    hospitals = _hospital_records(problem, stock)
    costs = _costs(problem, plan, stock)
    return Evaluation(
        objective=math.fsum(costs.values()),
        costs=costs,
        figures=_figures(banks, routes, hospitals),
        lists={"banks": tuple(banks), "routes": tuple(routes), "hospitals": tuple(hospitals)},
        broken=tuple(broken_rules(problem, plan, stock)),
    )


def _costs(problem: NetworkProblem, plan: Plan, stock: dict[int, Stock]) -> dict[str, float]:
    settings = problem.settings
    at_banks = [_bank_costs(problem, bank, held) for bank, held in stock.items()]
    components = ("fixed", "handling", "safety_stock", "cycle_stock")
    return {name: math.fsum(costs[name] for costs in at_banks) for name in components} | {
        "vehicles": float(settings.truck_cost * len(plan.trucks) + settings.van_cost * len(plan.vans)),
        "weekly_routing": settings.truck_cost_per_km * math.fsum(t.along(problem.travel.km) for t in plan.trucks),
        "daily_routing": problem.van_rate * math.fsum(tour.along(problem.travel.km) for tour in plan.vans),
    }


def _bank_costs(problem: NetworkProblem, bank: int, held: Stock) -> dict[str, float]:
    return {
        "fixed": problem.fixed_cost[bank] if held.kind == "bank" else 0.0,
        "handling": problem.handling_cost[bank] * held.demand,
        "safety_stock": problem.holding_cost[bank] * problem.safety_factor * math.sqrt(held.variance),
        "cycle_stock": problem.cycle_cost[bank] * held.demand,
    }


def _bank_record(problem: NetworkProblem, bank: int, held: Stock) -> Record:
    return {
        "site": problem.id(bank),
        "name": problem.case.sites[bank].label,
        "kind": held.kind,
        "hospitals": len(held.hospitals),
        "demand": held.demand,
        "demand_sd": math.sqrt(held.variance),
        "safety_stock": problem.safety_factor * math.sqrt(held.variance),
        "vans": held.vans,
        "cost": math.fsum(_bank_costs(problem, bank, held).values()),
    }


def _route_records(problem: NetworkProblem, plan: Plan, stock: dict[int, Stock]) -> list[Record]:
    settings = problem.settings

    def record(kind: str, number: int, tour: Tour, load: float, fixed_cost: float, rate: float) -> Record:
        km = tour.along(problem.travel.km)
        return {
            "route": f"{kind.capitalize()} {number}",
            "kind": kind,
            "base": problem.id(tour.base),
            "stops": [problem.id(stop) for stop in tour.stops],
            "km": km,
            "minutes": tour_minutes(problem, tour),
            "load": load,
            "cost": fixed_cost + rate * km,
        }

    return [
        record("van", number, tour, van_load(problem, tour), settings.van_cost, problem.van_rate)
        for number, tour in enumerate(plan.vans, 1)
    ] + [
        record("truck", number, tour, truck_load(tour, stock), settings.truck_cost, settings.truck_cost_per_km)
        for number, tour in enumerate(plan.trucks, 1)
    ]


def _hospital_records(problem: NetworkProblem, stock: dict[int, Stock]) -> list[Record]:
    served = sorted((hospital, bank) for bank, held in stock.items() for hospital in held.hospitals)
    return [hospital_record(problem, hospital, bank) for hospital, bank in served]


def _figures(banks: list[Record], routes: list[Record], hospitals: list[Record]) -> dict[str, float | None]:
    by_kind = defaultdict(list)
    for record in banks + routes:
        by_kind[record["kind"]].append(record)
    drives = [hospital["emergency_minutes"] for hospital in hospitals]
    return {
        "banks": len(by_kind["bank"]),
        "direct_hospitals": len(by_kind["direct"]),
        "vans": len(by_kind["van"]),
        "trucks": len(by_kind["truck"]),
        "van_km": math.fsum(route["km"] for route in by_kind["van"]),
        "truck_km": math.fsum(route["km"] for route in by_kind["truck"]),
        "safety_stock": math.fsum(bank["safety_stock"] for bank in banks),
        "longest_emergency_minutes": None if None in drives else max(drives, default=0.0),
    }
