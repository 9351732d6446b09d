"""The week's question: orders, supply and the trips that could be made."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property

from engine.case.case import Case
from engine.case.settings import Settings
from engine.case.tables import Product
from engine.case.travel import Travel
from engine.models.siting import limit, named, tolerant
from engine.models.week.plan import Batch, Need, Trip


@dataclass(frozen=True, eq=False)
class WeekProblem:
    case: Case
    settings: Settings
    travel: Travel
    centre: int
    products: Mapping[tuple[str, str | None], Product]
    """By id and site; the general row has no site."""
    needs: Mapping[Need, int]
    arrivals: Mapping[tuple[int, Batch], int]
    """By day: supply at the centre, and opening stock at the sites."""
    locks: Mapping[Trip, bool]
    trucks_out: Mapping[int, float]
    first_date: datetime.date | None = None

    @property
    def days(self) -> range:
        return range(1, self.settings.days + 1)

    @property
    def capacity(self) -> float:
        """Whole units on one truck."""
        return math.inf if self.settings.truck_capacity is None else math.floor(tolerant(self.settings.truck_capacity))

    def id(self, site: int) -> str:
        return self.case.sites[site].id

    def name(self, site: int) -> str:
        return named(self.case.sites[site])

    def date(self, day: int) -> str | None:
        return (self.first_date + datetime.timedelta(day - 1)).isoformat() if self.first_date else None

    def trucks(self, day: int) -> float:
        out = self.trucks_out.get(day, 0)
        return limit(self.settings.trucks) - out if out < limit(self.settings.trucks) else 0

    def shelf_life(self, product: str) -> int:
        return self.products[product, None].shelf_life_days or 0

    def age(self, product: str, expiry: int, day: int) -> int:
        return self.shelf_life(product) - (expiry - day)

    def holding_cost(self, site: int, product: str) -> float:
        column = "centre_holding_cost" if site == self.centre else "site_holding_cost"
        return self._rate(site, product, column) * self.settings.holding_factor

    def disposal_cost(self, site: int, product: str) -> float:
        return self._rate(site, product, "disposal_cost")

    def lying_cost(self, batch: Batch, day: int) -> float:
        """What a unit would cost from this day on, if it stayed where it is."""
        last = self.days[-1]
        disposal = self.disposal_cost(batch.site, batch.product) if batch.expiry <= last else 0
        return self.holding_cost(batch.site, batch.product) * (min(batch.expiry, last) - day + 1) + disposal

    def shortage_cost(self, need: Need) -> float:
        cost = self._rate(need.site, need.product, "shortage_cost") * self.settings.shortage_factor
        return cost * self.settings.urgent_penalty if need.urgent else cost

    def minutes(self, trip: Trip) -> float:
        return float(self.travel.minutes[trip.source, trip.site])

    def trip_cost(self, trip: Trip) -> float:
        """A trip with no road costs nothing; the rules report it."""
        return self.settings.trip_cost_per_minute * minutes if math.isfinite(minutes := self.minutes(trip)) else 0.0

    def truck_of(self, trip: Trip) -> Trip:
        """The truck that carries a trip's units out of the centre."""
        return trip if trip.source == self.centre else Trip(trip.day, trip.source, self.centre)

    def why_not(self, trip: Trip) -> str | None:
        """What rules a trip out, whatever else the plan does."""
        minutes, most = self.minutes(trip), limit(self.settings.max_pickup_minutes)
        if trip.site in (self.centre, trip.source):
            return "a trip must lead to another site than the centre and its start"
        if math.isinf(minutes):
            return "there is no road"
        if trip.source == self.centre:
            return None
        if not self.settings.pickups:
            return "pickups is off"
        if not self.case.sites[trip.source].can_host:
            return f"{self.name(trip.source)} cannot host"
        return f"it takes {minutes:.1f} minutes; max_pickup_minutes is {most:g}" if minutes > tolerant(most) else None

    @cached_property
    def possible_trips(self) -> list[Trip]:
        """Those that are allowed, and either forced or of some use."""
        last_need = {need.site: need.day for need in sorted(self.needs)}
        hosts = [number for number, site in enumerate(self.case.sites) if site.can_host and self.settings.pickups]

        @cache
        def has_way(site: int, source: int) -> bool:
            return not self.why_not(Trip(1, site, source))

        def is_open(trip: Trip) -> bool:
            return has_way(trip.site, trip.source) and self.locks.get(trip, True) and trip.day in days

        days, sources = {day for day in self.days if self.trucks(day) > 0}, dict.fromkeys([self.centre, *hosts])
        ways = [(site, by) for site in last_need for by in sources if has_way(site, by)]
        trips = [Trip(day, site, by) for site, by in ways for day in range(1, last_need[site] + 1)]
        trips = [trip for trip in (*trips, *self.forced) if is_open(trip) and is_open(self.truck_of(trip))]
        return sorted({*trips, *(self.truck_of(trip) for trip in trips)})

    @cached_property
    def forced(self) -> list[Trip]:
        """A forced pick-up forces its host's truck too."""
        trips = [trip for trip, is_forced in self.locks.items() if is_forced]
        return sorted({*trips, *(self.truck_of(trip) for trip in trips)})

    def only(self, days: range) -> "WeekProblem":
        """The same question for the needs of some days, with no trip on any other."""
        return replace(
            self,
            needs={need: units for need, units in self.needs.items() if need.day in days},
            locks={trip: is_forced for trip, is_forced in self.locks.items() if trip.day in days},
            trucks_out={day: self.trucks_out.get(day, 0) if day in days else math.inf for day in self.days},
        )

    def _rate(self, site: int, product: str, column: str) -> float:
        rows = self.products.get((product, self.id(site))), self.products[product, None]
        return next((rate for row in rows if row and (rate := getattr(row, column)) is not None), 0.0)
