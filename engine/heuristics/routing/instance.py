"""A study's problem, translated into the arrays that the kernels read."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.heuristics.routing.kernels.state import LIMITS, NONE, ROUTE, SITE, Data
from engine.models.network.problem import NetworkProblem
from engine.models.siting import Flags, Numbers, Siting, limit, tolerant

NEAR_SITES = 400
NEAR_BANKS = 24
# Up to this size no route is skipped on the guess that a detour cannot save anything.
SMALL = 16


@dataclass(frozen=True, eq=False)
class Instance:
    data: Data
    routes: Any
    """Every route slot, empty, with its vehicle's rates and limits."""
    unavoidable: float
    """Cost that every plan pays, which must not set the temperature."""
    trucks_only: bool = False


def records(count: int, dtype: np.dtype[Any]) -> Any:
    return np.zeros(count, dtype).view(np.recarray)


def network_instance(problem: NetworkProblem) -> Instance:
    settings = problem.settings
    site = _sites(problem)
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

    data = _data(problem, site, problem.may_serve)
    limits = data.limits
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

    unavoidable = site.unit_cost[problem.may_hold_stock].min() * problem.demand.sum()
    return Instance(data, routes, unavoidable, trucks_only=bool(problem.must_hold_stock[problem.hospitals].all()))


def _sites(problem: Siting) -> Any:
    site = records(len(problem), SITE)
    site.demand, site.variance, site.is_hospital = problem.demand, problem.variance, problem.is_hospital
    return site


def _data(problem: Siting, site: Any, may_serve: Flags) -> Data:
    if not may_serve[problem.hospitals].any(axis=1).all():
        # The kernels do not check their indices, and would crash.
        raise ValueError("Every hospital needs a bank that may serve it. Look for obstacles first.")
    roads = np.isfinite(problem.travel.km)
    limits = records(1, LIMITS)[0]
    limits.no_road = 4 * (len(problem) + 2) * max(problem.travel.km.max(where=roads, initial=0), 1e-6)
    km = np.where(roads, problem.travel.km, limits.no_road)
    minutes = np.where(roads, problem.travel.minutes, 0.0)
    km_to = km if np.array_equal(km, km.T) else np.ascontiguousarray(km.T)
    round_trips = km + km_to
    np.fill_diagonal(round_trips, -1)
    near = _nearest(round_trips, NEAR_SITES)

    limits.per_unit = 1 / (problem.demand[problem.hospitals].mean() or 1)
    typical_leg = np.take_along_axis(minutes, near[:, :6], axis=1).mean()
    limits.per_minute = 1 / (site.stop_minutes.mean() + typical_leg or 1)
    limits.shortcut = 1e300 if len(problem) <= SMALL else 0
    limits.blink = max(0.01, 0.5 / len(problem))
    limits.first_truck = len(problem.hospitals) + 3

    np.fill_diagonal(round_trips, math.inf)
    round_trips[~may_serve] = math.inf
    near_banks = _nearest(round_trips, min(NEAR_BANKS, max(1, int(site.may_run_vans.sum()))))
    near_banks[np.isinf(np.take_along_axis(round_trips, near_banks, axis=1))] = NONE
    return Data(
        limits=limits,
        site=site,
        km=np.ascontiguousarray(km),
        km_to=np.ascontiguousarray(km_to),
        minutes=np.ascontiguousarray(minutes),
        may_serve=np.array(may_serve, order="C"),
        near=near,
        near_banks=near_banks,
        hospitals=np.array(problem.hospitals, dtype=np.int64),
        candidates=np.flatnonzero(site.may_run_vans).astype(np.int64),
    )


def _nearest(distances: Numbers, count: int) -> Any:
    """For each row, the columns of its smallest values, in order."""
    count = min(count, len(distances))
    columns = np.sort(np.argpartition(distances, count - 1, axis=1)[:, :count], axis=1)
    order = np.take_along_axis(distances, columns, axis=1).argsort(axis=1, kind="stable")
    return np.ascontiguousarray(np.take_along_axis(columns, order, axis=1), dtype=np.int64)
