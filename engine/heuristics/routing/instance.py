"""The arrays that the kernels read, and what goes into making them for any study."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from engine.heuristics.routing.kernels.state import NONE, Data, Integers, Limits, Link, Site
from engine.jit.structs import structs
from engine.models.siting import Flags, Numbers, Siting

NEAR_SITES = 400
NEAR_BANKS = 24
# Up to this size no route is skipped on the guess that a detour cannot save anything.
SMALL = 16


@dataclass(frozen=True, eq=False)
class Instance:
    """A location-routing problem in the form that the kernels read."""

    data: Data
    routes: Any
    """Every route slot, empty, with its vehicle's rates and limits."""
    order: list[int]
    """The case's position of each of the kernels' sites. Neighbours get close numbers, to share cache lines."""
    unavoidable: float
    """Cost that every plan pays, which must not set the temperature."""
    trucks_only: bool = False

    @cached_property
    def number(self) -> Integers:
        """The kernels' number for each of the case's sites."""
        return np.argsort(self.order)

    @property
    def banks_fixed(self) -> bool:
        """Whether there is no choice of the sites that run vans."""
        return self.trucks_only or len(self.data.candidates) <= min(
            1, self.data.site.must_open[self.data.candidates].sum()
        )


class CentreLinks(NamedTuple):
    """How the centres supply the sites, in the case's order. The fields are those of `Data`."""

    centres: list[int]
    link: Any
    transfer_cost: Numbers
    round_trips: Numbers
    """[site, centre column]: what decides which centres are the nearest."""


def site_structs(problem: Siting) -> Any:
    """The sites with their demand filled in. Each study adds its own costs and locks."""
    site = structs(len(problem), Site)
    site.demand, site.variance, site.is_hospital = problem.demand, problem.variance, problem.is_hospital
    site.centre_column = site.pin = NONE
    return site


def no_limits(problem: Siting) -> Any:
    """Limits that do not bind. Each study sets those that it has."""
    limits, km = structs(1, Limits)[0], problem.travel.km
    limits.no_road = 4 * (len(problem) + 2) * max(km.max(where=np.isfinite(km), initial=0), 1e-6)
    limits.per_unit = 1 / (problem.demand[problem.hospitals].mean() or 1)
    limits.most_detour_saving = 1e300 if len(problem) <= SMALL else 0
    limits.skip_odds = max(0.01, 0.5 / len(problem))
    limits.first_truck, limits.full_load_limit = len(problem.hospitals) + 3, math.inf
    limits.vans_per_bank = limits.max_vans = limits.max_trucks = limits.max_banks = math.inf
    return limits


def instance_from(
    problem: Siting,
    may_serve: Flags,
    site: Any,
    limits: Any,
    routes: Any,
    supply: CentreLinks | None = None,
    other_variance: Numbers | None = None,
) -> Instance:
    """Renumber the sites, and add the lists of neighbours and whatever else follows from the problem's travel."""
    if not may_serve[problem.hospitals].any(axis=1).all():
        # The kernels do not check their indices, and would crash.
        raise ValueError("Every hospital needs a bank that may serve it. Look for obstacles first.")
    km = np.minimum(problem.travel.km, limits.no_road)
    order = _nearest_first_walk(km)
    both_ways = np.ix_(order, order)
    km, may_serve, site = km[both_ways], may_serve[both_ways], site[order]
    km_to = _transposed(km)
    near, near_banks = _neighbours(km + km_to, may_serve, int(site.may_run_vans.sum()))

    if problem.case.times is None and problem.settings.road_speed_kmh is None and np.isfinite(problem.travel.km).all():
        minutes, minutes_to = km, km_to
        site.stop_minutes *= problem.settings.speed_kmh / 60
        site.truck_stop_minutes *= problem.settings.speed_kmh / 60
        routes.max_minutes *= problem.settings.speed_kmh / 60
    else:
        minutes = np.nan_to_num(problem.travel.minutes[both_ways], posinf=0)
        minutes_to = _transposed(minutes)
    typical_leg = np.take_along_axis(minutes, near[:, :6], axis=1).mean()
    limits.per_minute = 1 / (site.stop_minutes.mean() + typical_leg or 1)

    hospitals, candidates = (np.flatnonzero(flags).astype(np.int64) for flags in (site.is_hospital, site.may_run_vans))
    nothing = np.zeros((len(site), 0))
    other_variance = np.ascontiguousarray((nothing if other_variance is None else other_variance)[order], dtype=float)
    supply = supply or CentreLinks([], structs(nothing.shape, Link), np.zeros((0, 0)), nothing)
    centres, link = np.argsort(order)[supply.centres].astype(np.int64), supply.link[order].copy(order="C")
    near_centres = _near_centres(centres, link["is_barred"], supply.round_trips[order])
    data = Data(
        limits, site, km, km_to, minutes, minutes_to, may_serve, near, near_banks, hospitals, candidates,
        other_variance, centres, link, near_centres, np.ascontiguousarray(supply.transfer_cost),
    )  # fmt: skip
    unavoidable = site.unit_cost[may_serve.any(axis=0)].min() * site.demand.sum()
    trucks_only = bool(site.must_open[hospitals].all()) or (near_banks == NONE).all()
    return Instance(data, routes, order, unavoidable, trucks_only=trucks_only)


def _near_centres(centres: Any, is_barred: Flags, round_trips: Numbers) -> Any:
    """The first entry is always a centre, even a barred one: the kernels need somewhere to put every site."""
    columns = np.lexsort((round_trips, is_barred), axis=1)
    is_listed = ~np.take_along_axis(is_barred, columns, axis=1) | (np.arange(len(centres)) == 0)
    return np.ascontiguousarray(np.where(is_listed, centres[columns], NONE))


def _transposed(matrix: Numbers) -> Numbers:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def _nearest_first_walk(km: Numbers) -> list[int]:
    order, visited = [0], np.zeros(len(km))
    while len(order) < len(km):
        visited[order[-1]] = math.inf
        order.append(int((km[order[-1]] + visited).argmin()))
    return order


def _neighbours(round_trips: Numbers, may_serve: Flags, candidates: int) -> tuple[Any, Any]:
    np.fill_diagonal(round_trips, -1)
    near = _nearest(round_trips, NEAR_SITES)
    np.fill_diagonal(round_trips, math.inf)
    round_trips[~may_serve] = math.inf
    near_banks = _nearest(round_trips, min(NEAR_BANKS, max(1, candidates)))
    near_banks[np.isinf(np.take_along_axis(round_trips, near_banks, axis=1))] = NONE
    return near, near_banks


def _nearest(distances: Numbers, count: int) -> Any:
    """For each row, the columns of its smallest values, in order."""
    count = min(count, len(distances))
    columns = np.sort(np.argpartition(distances, count - 1, axis=1)[:, :count], axis=1)
    order = np.take_along_axis(distances, columns, axis=1).argsort(axis=1, kind="stable")
    return np.ascontiguousarray(np.take_along_axis(columns, order, axis=1), dtype=np.int64)
