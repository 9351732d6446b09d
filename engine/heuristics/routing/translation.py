"""Each study's problem in the kernels' terms."""

import math

import numpy as np

from engine.heuristics.records import records
from engine.heuristics.routing.instance import Instance, instance_from, no_limits, site_records
from engine.heuristics.routing.kernels.state import NONE, ROUTE
from engine.models.depots.problem import DepotsProblem
from engine.models.network.problem import NetworkProblem
from engine.models.siting import limit, tolerant


def instance_of(problem: NetworkProblem | DepotsProblem) -> Instance:
    return _network(problem) if isinstance(problem, NetworkProblem) else _depots(problem)


def _network(problem: NetworkProblem) -> Instance:
    settings = problem.settings
    site = site_records(problem)
    site.stop_minutes = problem.stop_minutes
    site.fixed_cost = problem.fixed_cost
    site.unit_cost = problem.handling_cost + problem.cycle_cost
    site.deviation_cost = problem.holding_cost * problem.safety_factor
    site.capacity = tolerant(problem.capacity)
    site.may_run_vans = problem.may_run_vans
    site.must_open = problem.must_hold_stock | (problem.is_centre & problem.may_run_vans)
    site.free_alone = problem.may_be_direct
    site.counted = ~problem.is_centre
    site.needs_truck = ~problem.is_centre & (problem.centre is not None)

    limits = no_limits(problem)
    limits.centre = NONE if problem.centre is None else problem.centre
    limits.vans_per_bank, limits.max_trucks = limit(settings.vans_per_bank), limit(settings.max_trucks)
    limits.min_banks, limits.max_banks = settings.min_banks or 0, limit(settings.max_banks)

    routes = records(limits.first_truck + len(problem) + 1, ROUTE)
    vans, trucks = routes[: limits.first_truck], routes[limits.first_truck :]
    vans.fixed_cost, vans.rate = settings.van_cost, problem.van_rate
    vans.capacity = tolerant(limit(settings.van_capacity)) * settings.runs_per_week
    vans.max_minutes = tolerant(limit(settings.max_route_minutes))
    trucks.fixed_cost, trucks.rate = settings.truck_cost, settings.truck_cost_per_km
    trucks.capacity, trucks.max_minutes = tolerant(limit(settings.truck_capacity)), math.inf
    return instance_from(problem, problem.may_serve, site, limits, routes)


def _depots(problem: DepotsProblem) -> Instance:
    settings, inbound = problem.settings, np.where(problem.may_open, problem.inbound_rate, 0)
    site = site_records(problem)
    site.fixed_cost = problem.fixed_cost + problem.min_stock * (problem.holding_cost + inbound)
    site.unit_cost = problem.handling_cost + inbound
    site.holding_cost = problem.holding_cost
    site.capacity = tolerant(problem.capacity) - problem.min_stock
    site.may_run_vans = site.counted = problem.may_open
    site.must_open = problem.must_open & problem.may_open

    limits, fleet = no_limits(problem), len(problem.vehicles)
    limits.fleet, limits.first_truck = fleet, limits.first_truck + fleet
    limits.max_vans, limits.reorders = limit(settings.max_vans), problem.reorders
    limits.lot_limit, limits.safety_factor = limit(settings.van_capacity), problem.safety_factor

    routes = records(limits.first_truck + 1, ROUTE)
    vans = [*problem.vans, *[max(problem.vans, key=lambda van: van.capacity)] * (len(routes) - len(problem.vans))]
    routes.capacity, routes.rate = [tolerant(van.capacity) for van in vans], [van.cost_per_km for van in vans]
    routes.fixed_cost = settings.dispatch_cost + settings.order_cost * problem.reorders
    routes.max_minutes, routes.borrowed[fleet:] = math.inf, fleet > 0
    return instance_from(problem, problem.may_serve, site, limits, routes)
