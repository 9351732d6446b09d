"""Which centres could supply which sites, and with how much, in any plan at all. Proofs and bounds rest on it."""

from functools import cached_property

import numpy as np

from engine.models.network.problem import NetworkProblem
from engine.models.paths import shortest_round_trips
from engine.models.siting import FREE, Flags, Numbers, limit, tolerant


class SupplyRange:
    """This works out which centres could supply each site. In a [site, k] array, k counts the centres."""

    def __init__(self, problem: NetworkProblem) -> None:
        self.problem = problem
        self.shift = tolerant(limit(problem.settings.max_truck_minutes))
        self.by_truck: Flags = ~problem.is_centre & ~problem.by_freight & bool(problem.centres)
        """The sites that are truck stops if they hold stock."""
        self.may_go_alone = self._within_shift(problem.supply_minutes)
        """Whether a truck may drive straight to the site and back, as a full load does."""

    @cached_property
    def quickest_tour(self) -> Numbers:
        """The fewest minutes of any truck tour through a site. A way round by other stops can beat the direct road."""
        stop = self.problem.settings.truck_stop_minutes
        return self.round_trips(self.problem.travel.minutes + stop) - stop

    def round_trips(self, matrix: Numbers) -> Numbers:
        """The shortest way from each centre to each site and back."""
        trips = [shortest_round_trips(matrix, centre) for centre in self.problem.centres]
        return np.array(trips).reshape(-1, len(matrix)).T

    @cached_property
    def choices(self) -> Flags:
        """Whether the centre could supply the site. A centre supplies itself."""
        return self._off_the_road | self._within_shift(self.quickest_tour)

    @cached_property
    def has_supply(self) -> Flags:
        """Whether each site could get its stock from somewhere. With no centre, it needs none."""
        found = np.asarray((self._off_the_road | self.may_go_alone).any(axis=1)) | (not self.problem.centres)
        # Shortest paths are slow on a large case, and seldom needed.
        return found if found[self.problem.may_hold_stock].all() else np.asarray(self.choices.any(axis=1))

    @cached_property
    def keeps_pin(self) -> Flags:
        """Whether `supplied_by` lets the site's units come from the centre, as its own stock or on a van."""
        pins = self.problem.supplied_by[:, None]
        return (pins == FREE) | (pins == np.array(self.problem.centres, dtype=int))

    def banks_for(self, hospital: int) -> Flags:
        """The sites that could get stock from a centre that the hospital may use."""
        if self.problem.supplied_by[hospital] == FREE:
            return self.has_supply
        return self.choices @ self.keeps_pin[hospital]

    def least(self, by_centre: Numbers, sites: Flags) -> Numbers:
        """For each of the sites, the least value among the centres that could supply it. It is 0 for all others."""
        least = by_centre.min(axis=1, where=self.choices, initial=np.inf)
        return np.where(sites & np.isfinite(least), least, 0)

    @cached_property
    def takes_full_loads(self) -> Flags:
        """Whether each site could be sent full loads beside its tour."""
        settings = self.problem.settings
        return np.asarray(self.may_go_alone.any(axis=1)) & bool(settings.split_loads and settings.truck_capacity)

    @cached_property
    def most_load(self) -> Numbers:
        """The most units a week that trucks or freight could bring to each site."""
        return np.where(self.by_truck & ~self.takes_full_loads, limit(self.problem.settings.truck_capacity), np.inf)

    @cached_property
    def _off_the_road(self) -> Flags:
        problem = self.problem
        is_itself = np.arange(len(problem))[:, None] == np.array(problem.centres, dtype=int)
        return is_itself | (problem.may_supply & problem.by_freight[:, None])

    def _within_shift(self, minutes: Numbers) -> Flags:
        return self.problem.may_supply & self.by_truck[:, None] & np.isfinite(minutes) & (minutes <= self.shift)
