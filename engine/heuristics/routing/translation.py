"""Each study's problem in the kernels' terms."""

import math
from typing import Any

import numpy as np

from engine.heuristics.routing.instance import CentreLinks, Instance, instance_from, no_limits, site_structs
from engine.heuristics.routing.kernels.state import NONE, Link, Route
from engine.jit.structs import structs
from engine.models.depots.problem import DepotsProblem
from engine.models.network.problem import NetworkProblem
from engine.models.paths import shortest_round_trips
from engine.models.siting import FREE, Numbers, limit, tolerant


def instance_of(problem: NetworkProblem | DepotsProblem) -> Instance:
    """Translate a network or depots problem for the kernels."""
    return _network(problem) if isinstance(problem, NetworkProblem) else _depots(problem)


def _network(problem: NetworkProblem) -> Instance:
    settings = problem.settings
    site = site_structs(problem)
    site.stop_minutes = problem.stop_minutes
    site.fixed_cost = problem.fixed_cost
    site.unit_cost = problem.handling_cost + problem.cycle_cost
    site.deviation_cost = problem.holding_cost * problem.safety_factor
    site.capacity = tolerant(problem.capacity)
    site.may_run_vans = problem.may_run_vans
    site.must_open = problem.must_hold_stock | (problem.is_centre & problem.may_run_vans)
    site.may_be_direct = problem.may_be_direct
    site.counted = ~problem.is_centre
    site.needs_supply = ~problem.is_centre & bool(problem.centres)
    site.by_freight = problem.by_freight
    one_truck = site.needs_supply & ~site.by_freight & (not settings.split_loads)
    site.most_demand = np.minimum(
        site.capacity, np.where(one_truck, tolerant(limit(settings.truck_capacity)), math.inf)
    )
    variances = _distinct_products(problem.product_variance)
    site.variance = variances[:, 0]

    limits = no_limits(problem)
    limits.vans_per_bank, limits.max_trucks = limit(settings.vans_per_bank), limit(settings.max_trucks)
    limits.min_banks, limits.max_banks = settings.min_banks or 0, limit(settings.max_banks)

    routes = structs(limits.first_truck + len(problem) + 1, Route)
    vans, trucks = routes[: limits.first_truck], routes[limits.first_truck :]
    vans.fixed_cost, vans.rate = settings.van_cost, problem.van_rate
    vans.capacity = tolerant(limit(settings.van_capacity)) * settings.runs_per_week
    vans.max_minutes = tolerant(limit(settings.max_route_minutes))
    trucks.fixed_cost, trucks.rate = settings.truck_cost, settings.truck_cost_per_km
    trucks.capacity = tolerant(limit(settings.truck_capacity))
    trucks.max_minutes = tolerant(limit(settings.max_truck_minutes))
    _add_working_rules(problem, site, limits)
    may_serve = problem.may_serve
    if settings.vans_per_bank == 0:
        # No step is then spent on vans. A hospital that cannot hold stock keeps its banks, to show the nearest miss.
        may_serve = np.diag(may_serve.diagonal()) | (may_serve & ~may_serve.diagonal()[:, None])
    return instance_from(problem, may_serve, site, limits, routes, _supply(problem), variances[:, 1:])


def _distinct_products(variance: Numbers) -> Numbers:
    """Join the products whose variances are in proportion at every site, since one square root prices them all."""
    totals = variance.sum(axis=0)
    if np.count_nonzero(totals) < 2:
        return variance.sum(axis=1, keepdims=True)
    shapes = variance[:, totals > 0] / totals[totals > 0]
    _, firsts, kinds = np.unique(shapes.astype(np.float32), axis=1, return_index=True, return_inverse=True)
    return shapes[:, firsts] * np.bincount(kinds.ravel(), np.sqrt(totals[totals > 0])) ** 2


def _supply(problem: NetworkProblem) -> CentreLinks:
    settings, remote = problem.settings, problem.by_freight[:, None]
    link = structs(problem.may_supply.shape, Link)
    line_km = problem.line_km if remote.any() or problem.has_transfers else np.zeros(link.shape)
    km = problem.travel.km
    round_trips = np.nan_to_num(km[problem.centres].T, posinf=0) + np.nan_to_num(km[:, problem.centres], posinf=0)
    link["fixed_cost"] = np.where(remote, settings.freight_cost or 0, problem.truck_emergency_rate * round_trips)
    link["fixed_cost"][problem.is_centre] = 0
    link["unit_cost"] = settings.freight_cost_per_unit_km * line_km * remote
    link["full_load_cost"] = settings.truck_cost + settings.truck_cost_per_km * round_trips
    link["is_barred"], link["bars_full_loads"] = ~problem.may_supply, ~problem.in_truck_range
    transfer_cost = settings.freight_cost_per_unit_km * line_km[problem.centres].T
    return CentreLinks(problem.centres, link, transfer_cost, np.where(remote, line_km, problem.supply_km))


def _add_working_rules(problem: NetworkProblem, site: Any, limits: Any) -> None:
    settings = problem.settings
    site.centre_column[problem.centres] = range(len(problem.centres))
    pins = problem.supplied_by if len(problem.centres) > 1 else np.full(len(problem), FREE)
    site.pin = np.where(pins == FREE, NONE, site.centre_column[pins])
    site.site_stock_cost = problem.holding_cost * problem.site_stock
    site.weekly_supply = tolerant(problem.weekly_supply)
    site.truck_stop_minutes = settings.truck_stop_minutes - _unavoidable_overtime(problem)
    limits.van_emergency_rate = problem.van_emergency_rate
    if settings.split_loads and settings.truck_capacity:
        limits.full_load, limits.full_load_limit = settings.truck_capacity, tolerant(settings.truck_capacity)
    limits.has_supply_limits = np.isfinite(problem.weekly_supply).any()
    limits.has_transfers = limits.has_supply_limits and problem.has_transfers
    limits.has_working_rules = any(
        (
            settings.site_stock,
            settings.emergency_cost_per_km,
            limits.full_load,
            limits.has_supply_limits,
            site.by_freight.any(),
            (pins != FREE).any(),
        )
    )


def _unavoidable_overtime(problem: NetworkProblem) -> Numbers:
    """The minutes by which a site's centre of today is beyond the shift, even by the quickest way round.

    The search forgives them. Otherwise it would chase the least overtime at any cost, and overstate today's.
    """
    overtime, settings = np.zeros(len(problem)), problem.settings
    for column, centre in enumerate(problem.centres if problem.is_today else ()):
        late = (problem.supplied_by == centre) & ~problem.in_truck_range[:, column] & ~problem.by_freight
        if late.any():
            quickest = shortest_round_trips(problem.travel.minutes, centre)[late] + settings.truck_stop_minutes
            overtime[late] = np.maximum(0, np.nan_to_num(quickest, posinf=0) - limit(settings.max_truck_minutes))
    return overtime


def _depots(problem: DepotsProblem) -> Instance:
    settings, inbound = problem.settings, np.where(problem.may_open, problem.inbound_rate, 0)
    site = site_structs(problem)
    site.fixed_cost = problem.fixed_cost + problem.min_stock * (problem.holding_cost + inbound)
    site.unit_cost = problem.handling_cost + inbound
    site.holding_cost = problem.holding_cost
    site.capacity = site.most_demand = tolerant(problem.capacity) - problem.min_stock
    site.may_run_vans = site.counted = problem.may_open
    site.must_open = problem.must_open & problem.may_open

    limits, fleet = no_limits(problem), len(problem.vehicles)
    limits.fleet, limits.first_truck = fleet, limits.first_truck + fleet
    limits.max_vans, limits.reorders = limit(settings.max_vans), problem.reorders
    limits.lot_limit, limits.safety_factor = limit(settings.van_capacity), problem.safety_factor

    routes = structs(limits.first_truck + 1, Route)
    vans = [*problem.vans, *[max(problem.vans, key=lambda van: van.capacity)] * (len(routes) - len(problem.vans))]
    routes.capacity, routes.rate = [tolerant(van.capacity) for van in vans], [van.cost_per_km for van in vans]
    routes.fixed_cost = settings.dispatch_cost + settings.order_cost * problem.reorders
    routes.max_minutes, routes.borrowed[fleet:] = math.inf, fleet > 0
    return instance_from(problem, problem.may_serve, site, limits, routes)
