"""The price and the figures of a network plan. Every reported number comes from here."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from engine.models.evaluation import Evaluation, Record, finite
from engine.models.network.problem import NetworkProblem
from engine.models.network.rules import broken_rules
from engine.models.network.stock import (
    BankStock,
    Transfer,
    centre_demand,
    cheapest_transfers,
    full_load_trips,
    stock_of,
    tour_minutes,
    truck_load,
    truck_minutes,
    van_load,
)
from engine.models.siting import hospital_record
from engine.models.tours import Plan, Tour


def evaluate(problem: NetworkProblem, plan: Plan) -> Evaluation:
    """Price any plan, legal or not. A leg with no road adds nothing, and is listed as broken."""
    stock = stock_of(problem, plan)
    transfers = cheapest_transfers(problem, centre_demand(problem, stock))
    lists = {
        "banks": [_bank_record(problem, bank, held) for bank, held in stock.items()],
        "routes": [*_tour_records(problem, plan, stock), *_freight_records(problem, plan, stock)],
        "hospitals": _hospital_records(problem, stock),
        "centres": [_centre_record(problem, centre, stock, transfers) for centre in problem.centres],
        "centre_transfers": [_transfer_record(problem, transfer) for transfer in transfers],
    }
    costs = _costs(problem, plan, stock) | _working_costs(problem, plan, lists)
    return Evaluation(
        objective=math.fsum(costs.values()),
        costs=costs,
        figures=_figures(problem, lists),
        lists={name: tuple(records) for name, records in lists.items()},
        broken=tuple(broken_rules(problem, plan, stock)),
    )


def _costs(problem: NetworkProblem, plan: Plan, stock: dict[int, BankStock]) -> dict[str, float]:
    settings, trucks = problem.settings, [*plan.trucks, *full_load_trips(stock)]
    at_banks = [_bank_costs(problem, bank, held) for bank, held in stock.items()]
    components = ("fixed", "handling", "safety_stock", "cycle_stock")
    return {name: math.fsum(costs[name] for costs in at_banks) for name in components} | {
        "vehicles": float(settings.truck_cost * len(trucks) + settings.van_cost * len(plan.vans)),
        "weekly_routing": settings.truck_cost_per_km * _km(problem, trucks),
        "daily_routing": problem.van_rate * _km(problem, plan.vans),
    }


def _working_costs(problem: NetworkProblem, plan: Plan, lists: dict[str, list[Record]]) -> dict[str, float]:
    """The components of the working rules, each only where its rule is on."""
    settings, costs = problem.settings, {}
    if settings.site_stock:
        stops = [stop for tour in plan.vans for stop in tour.stops]
        costs["site_stock"] = math.fsum((problem.holding_cost * problem.site_stock)[stops])
    if settings.emergency_cost_per_km:
        by_van, by_truck = (
            _km(problem, [Tour(tour.base, (stop,)) for tour in fleet for stop in tour.stops])
            for fleet in (plan.vans, plan.trucks)
        )
        costs["emergency"] = problem.van_emergency_rate * by_van + problem.truck_emergency_rate * by_truck
    if settings.freight_cost is not None or plan.freight:
        costs["freight"] = math.fsum(route["cost"] for route in lists["routes"] if route["kind"] == "freight")
    if problem.has_transfers:
        costs["centre_transfers"] = math.fsum(transfer["cost"] for transfer in lists["centre_transfers"])
    return costs


def _km(problem: NetworkProblem, tours: Sequence[Tour]) -> float:
    return math.fsum(tour.along(problem.travel.km) for tour in tours)


def _bank_costs(problem: NetworkProblem, bank: int, held: BankStock) -> dict[str, float]:
    return {
        "fixed": problem.fixed_cost[bank] if held.kind == "bank" else 0.0,
        "handling": problem.handling_cost[bank] * held.demand,
        "safety_stock": problem.holding_cost[bank] * problem.safety_factor * held.deviation,
        "cycle_stock": problem.cycle_cost[bank] * held.demand,
    }


def _bank_record(problem: NetworkProblem, bank: int, held: BankStock) -> Record:
    return {
        "site": problem.id(bank),
        "name": problem.case.sites[bank].label,
        "kind": held.kind,
        "hospitals": len(held.hospitals),
        "demand": held.demand,
        "demand_sd": math.sqrt(math.fsum(problem.variance[list(held.hospitals)])),
        "safety_stock": problem.safety_factor * held.deviation,
        "vans": held.vans,
        "cost": math.fsum(_bank_costs(problem, bank, held).values()),
        "centre": None if held.centre is None else problem.id(held.centre),
        "supply": held.supply,
    }


def _route_record(problem: NetworkProblem, kind: str, number: int, tour: Tour, **figures: float | None) -> Record:
    return {
        "route": f"{kind.replace('_', ' ').capitalize()} {number}",
        "kind": kind,
        "base": problem.id(tour.base),
        "stops": [problem.id(stop) for stop in tour.stops],
        **figures,
    }


def _tour_records(problem: NetworkProblem, plan: Plan, stock: dict[int, BankStock]) -> Iterator[Record]:
    settings = problem.settings
    for number, tour in enumerate(plan.vans, 1):
        km, minutes, load = tour.along(problem.travel.km), tour_minutes(problem, tour), van_load(problem, tour)
        cost = settings.van_cost + problem.van_rate * km
        yield _route_record(problem, "van", number, tour, km=km, minutes=minutes, load=load, cost=cost)
    for kind, tours in (("truck", plan.trucks), ("full_load", full_load_trips(stock))):
        for number, tour in enumerate(tours, 1):
            km, minutes = tour.along(problem.travel.km), truck_minutes(problem, tour)
            load = truck_load(problem, tour, stock) if kind == "truck" else settings.truck_capacity or 0.0
            cost = settings.truck_cost + settings.truck_cost_per_km * km
            yield _route_record(problem, kind, number, tour, km=km, minutes=minutes, load=load, cost=cost)


def _freight_records(problem: NetworkProblem, plan: Plan, stock: dict[int, BankStock]) -> Iterator[Record]:
    settings = problem.settings
    for number, trip in enumerate(plan.freight, 1):
        site = trip.stops[0]
        km = float(problem.line_km[site, problem.centres.index(trip.base)]) if problem.is_centre[trip.base] else 0.0
        load = stock[site].demand if site in stock else 0.0
        cost = (settings.freight_cost or 0.0) + settings.freight_cost_per_unit_km * load * km
        yield _route_record(problem, "freight", number, trip, km=km, minutes=None, load=load, cost=cost)


def _hospital_records(problem: NetworkProblem, stock: dict[int, BankStock]) -> list[Record]:
    def record(hospital: int, bank: int) -> Record:
        centre = stock[bank].centre
        return hospital_record(problem, hospital, bank) | {
            "centre": None if centre is None else problem.id(centre),
            "site_stock": 0.0 if hospital == bank else float(problem.site_stock[hospital]),
        }

    served = sorted((hospital, bank) for bank, held in stock.items() for hospital in held.hospitals)
    return [record(hospital, bank) for hospital, bank in served]


def _centre_record(
    problem: NetworkProblem, centre: int, stock: dict[int, BankStock], transfers: list[Transfer]
) -> Record:
    supplied = [held for held in stock.values() if held.centre == centre]
    return {
        "site": problem.id(centre),
        "name": problem.case.sites[centre].label,
        "weekly_supply": finite(problem.weekly_supply[centre]),
        "hospitals": sum(len(held.hospitals) for held in supplied),
        "demand": math.fsum(held.demand for held in supplied),
        "received": math.fsum(transfer.units for transfer in transfers if transfer.target == centre),
        "sent_on": math.fsum(transfer.units for transfer in transfers if transfer.source == centre),
    }


def _transfer_record(problem: NetworkProblem, transfer: Transfer) -> Record:
    return {
        "from": problem.id(transfer.source),
        "to": problem.id(transfer.target),
        "units": transfer.units,
        "km": transfer.km,
        "cost": problem.settings.freight_cost_per_unit_km * transfer.units * transfer.km,
    }


def _figures(problem: NetworkProblem, lists: dict[str, list[Record]]) -> dict[str, float | None]:
    places, routes = Counter(bank["kind"] for bank in lists["banks"]), defaultdict(list)
    for route in lists["routes"]:
        routes[route["kind"]].append(route)
    trucks = routes["truck"] + routes["full_load"]
    drives = [hospital["emergency_minutes"] for hospital in lists["hospitals"]]
    return {
        "banks": places["bank"],
        "direct_hospitals": places["direct"],
        "vans": len(routes["van"]),
        "trucks": len(trucks),
        "van_km": math.fsum(route["km"] for route in routes["van"]),
        "truck_km": math.fsum(route["km"] for route in trucks),
        "safety_stock": math.fsum(bank["safety_stock"] for bank in lists["banks"]),
        "longest_emergency_minutes": None if None in drives else max(drives, default=0.0),
        "longest_van_minutes": max((route["minutes"] for route in routes["van"]), default=0.0),
        "longest_truck_minutes": max((route["minutes"] for route in trucks), default=0.0),
        "full_loads": len(routes["full_load"]),
        "freight_sites": len(routes["freight"]),
        "remote_hospitals": int((problem.is_remote & problem.is_hospital).sum()),
        "site_stock": math.fsum(hospital["site_stock"] for hospital in lists["hospitals"]),
        "transferred_units": math.fsum(transfer["units"] for transfer in lists["centre_transfers"]),
    }
