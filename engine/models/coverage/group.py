"""Stage 2 for one distribution centre: the routing problem that is left after the full direct loads."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.models.coverage.problem import CoverageProblem
from engine.models.siting import Numbers, limit, tolerant
from engine.models.tours import Tour

Stops = tuple[int, ...]
Tours = tuple[Stops, ...]


@dataclass(frozen=True, eq=False)
class Group:
    """This is one base, at place 0, and its hospitals. Each hospital fits on a tour of its own."""

    sites: tuple[int, ...]
    km: Numbers
    minutes: Numbers
    """The minutes of each leg, including the stop at its end."""
    loads: Numbers
    """[place, product], for the products whose compartment could fill."""
    room: Numbers
    shift: float
    van_cost: float
    km_cost: float
    deliveries: float

    @property
    def places(self) -> range:
        """The positions of the hospitals in `sites`."""
        return range(1, len(self.sites))

    def fits(self, stops: Stops) -> bool:
        """Return whether one van can serve these stops within its shift and compartments."""
        minutes = self.minutes[(0, *stops), (*stops, 0)].sum()
        in_time = math.isfinite(minutes) and minutes <= tolerant(self.shift)
        return bool(in_time and (self.loads[list(stops)].sum(axis=0) <= tolerant(self.room)).all())

    def cost(self, tours: Tours) -> float:
        """Return the cost of the tours, which is infinite if they break a rule."""
        if sorted(stop for stops in tours for stop in stops) != list(self.places) or not all(map(self.fits, tours)):
            return math.inf
        km = sum(self.km[(0, *stops), (*stops, 0)].sum() for stops in tours)
        return float(self.van_cost * len(tours) + self.km_cost * km)

    def in_sites(self, tours: Tours) -> list[Tour]:
        """Convert tours of the group's places to tours of the case's sites."""
        return [Tour(self.sites[0], tuple(self.sites[stop] for stop in stops)) for stops in tours]

    def inherited(self, vans: Iterable[Tour]) -> Tours:
        """Return the tours of an earlier plan that still fit, and a tour each for the other hospitals."""
        waiting = {self.sites[place]: place for place in self.places}
        tours = []
        for van in sorted(vans, key=lambda van: -len(van.stops)):
            stops = tuple(waiting[site] for site in dict.fromkeys(van.stops) if site in waiting)
            if van.base == self.sites[0] and stops and self.fits(stops):
                tours.append(stops)
                waiting = {site: place for site, place in waiting.items() if place not in stops}
        return (*tours, *((place,) for place in waiting.values()))


def group_of(problem: CoverageProblem, base: int, hospitals: Sequence[int]) -> Group:
    """Build the routing problem of one distribution centre and its hospitals."""
    sites, room = [base, *hospitals], problem.products.compartments
    shipped = problem.direct_loads[sites, None] * np.where(np.isfinite(room), room, 0)
    loads = (problem.per_delivery[sites] - shipped).clip(0, room)
    loads[0] = 0
    binding = loads.sum(axis=0) > room
    minutes = problem.travel.minutes[np.ix_(sites, sites)] + [0, *problem.stop_minutes[list(hospitals)]]
    np.fill_diagonal(minutes, 0)
    return Group(
        sites=tuple(sites),
        km=problem.travel.km[np.ix_(sites, sites)],
        minutes=minutes,
        loads=loads[:, binding],
        room=room[binding],
        shift=limit(problem.settings.max_route_minutes),
        van_cost=problem.van_cost,
        km_cost=problem.tour_km_cost,
        deliveries=problem.settings.deliveries_per_week,
    )
