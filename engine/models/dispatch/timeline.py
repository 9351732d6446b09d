"""When each van is where, under a plan."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from engine.models.dispatch.plan import Delivery, Plan, Rank, trips_of
from engine.models.dispatch.problem import Shift, Way
from engine.models.tours import Tour


@dataclass(frozen=True)
class Timeline:
    """A timeline records when each van reaches and leaves its stops, and the units handled there."""

    trips: dict[int, list[range]] = field(default_factory=dict)
    """The positions of the stops on each trip of each van."""
    departs: dict[int, list[float]] = field(default_factory=dict)
    """The minute at which each trip of each van leaves the centre."""
    arrives: dict[int, list[float]] = field(default_factory=dict)
    """The minute at which each van reaches each stop and, last, the centre."""
    starts: dict[int, list[float]] = field(default_factory=dict)
    """The minute at which each stop starts, after any wait for the site to open."""
    leaves: dict[int, list[float]] = field(default_factory=dict)
    unloaded: Counter[tuple[int | None, int | None]] = field(default_factory=Counter)
    irradiated: Counter[tuple[int | None, int | None]] = field(default_factory=Counter)
    """The units that are unloaded, and those that are irradiated, by van and stop."""

    def trip(self, van: int, stop: int) -> int:
        """Return the trip, from 0, that a stop is on. A reload counts with the trip that it begins."""
        return sum(trip.start <= stop + 1 for trip in self.trips[van]) - 1

    def load(self, van: int, trip: int | None = None) -> int:
        """Return the units that a van delivers on one trip, or on all of them."""
        stops = range(len(self.starts[van])) if trip is None else self.trips[van][trip]
        return sum(self.unloaded[van, stop] for stop in stops)

    def in_hand(self, delivery: Delivery, way: Way) -> float:
        """Return the minute at which the hospital has a delivery's units."""
        if delivery.van is None or delivery.stop is None:
            return way.delay
        return self.starts[delivery.van][delivery.stop] + way.delay


def timeline_of(shift: Shift, plan: Plan, vans: Iterable[int] | None = None) -> Timeline:
    """Work out the earliest times of a plan, for all its vans or some. A leg with no road takes no time."""
    timeline = Timeline()
    by_stop: dict[tuple[int | None, int | None], list[Delivery]] = defaultdict(list)
    for delivery in plan.deliveries:
        timeline.unloaded[delivery.van, delivery.stop] += int(delivery.units)
        timeline.irradiated[delivery.van, delivery.irradiated_at] += int(delivery.units)
        by_stop[delivery.van, delivery.stop].append(delivery)
    for van in range(len(plan.routes)) if vans is None else vans:
        _add_van(shift, plan, timeline, van, [by_stop[van, stop] for stop in range(len(plan.routes[van]))])
    return timeline


def _add_van(shift: Shift, plan: Plan, timeline: Timeline, van: int, unloads: Sequence[list[Delivery]]) -> None:
    stops, past = plan.routes[van], shift.vans[van].past
    # A route that departs from the van's past is timed from the start, and the rules report it.
    done = len(past.stops) if stops[: len(past.stops)] == past.stops else 0
    arrives = timeline.arrives[van] = list(past.arrives[:done])
    starts = timeline.starts[van] = list(past.starts[:done])
    leaves = timeline.leaves[van] = list(past.leaves[:done])
    departs = timeline.departs[van] = list(past.departs if done else ())
    trips = timeline.trips[van] = trips_of(stops, shift.centre)
    legs = [float(shift.travel.minutes[leg]) for leg in Tour(shift.centre, stops).legs]
    legs = [minutes if math.isfinite(minutes) else 0 for minutes in legs]

    def drive(positions: range, now: float) -> list[tuple[float, float, float]]:
        times = []
        for at in positions:
            site, arrival = stops[at], now + legs[at]
            waits = any(not shift.orders[delivery.order].urgent for delivery in unloads[at])
            start = max(arrival, float(shift.opens[site])) if waits else arrival
            handled = timeline.unloaded[van, at] + timeline.irradiated[van, at]
            now = start + float(shift.stop_minutes[site] + shift.minutes_per_unit[site] * handled)
            times.append((arrival, start, now))
        return times

    def departure(trip: range, free: float) -> float:
        """A trip leaves when it can, unless it would then wait on the road for longer than its units keep."""
        carried = [delivery for at in trip for delivery in unloads[at]]
        earliest = max(free, shift.now, *(shift.ready(delivery.order) for delivery in carried))
        if shift.opens.any():
            # Leaving at minus infinity gives the starts that the sites' hours force, whenever the trip leaves.
            for at, (_, start, _) in zip(trip, drive(trip, -math.inf), strict=True):
                for delivery in unloads[at]:
                    if math.isfinite(start) and math.isfinite(delay := way_of(shift, plan, delivery).delay):
                        earliest = max(earliest, start + delay - shift.max_transit(delivery.product))
        return earliest

    now = leaves[-1] if done else shift.vans[van].leaves
    for trip in (trip for trip in trips if trip.stop >= done):
        if trip.start >= done:
            is_reload = trip.start > 0
            back = now + legs[trip.start - 1] if is_reload else now
            now = departure(trip, back + (shift.reload_minutes or 0) * is_reload)
            departs.append(now)
            for times, minute in zip((arrives, starts, leaves), (back, back, now), strict=True):
                times += [minute] * is_reload
        for arrival, start, end in drive(range(max(trip.start, done), trip.stop), now):
            arrives.append(arrival)
            starts.append(start)
            leaves.append(now := end)
    arrives.append(now + legs[-1])


def site_of(shift: Shift, plan: Plan, delivery: Delivery) -> int:
    """Return the site where a van unloads a delivery, or the hospital that collects it."""
    if delivery.van is None or delivery.stop is None:
        return shift.orders[delivery.order].site
    return plan.routes[delivery.van][delivery.stop]


def way_of(shift: Shift, plan: Plan, delivery: Delivery) -> Way:
    """Return the way that a delivery travels."""
    return shift.way(delivery.order, delivery.product, delivery.mode, site_of(shift, plan, delivery))


def rank_of(shift: Shift, plan: Plan) -> Rank:
    """Return a plan's rank, rounded so that floating-point noise cannot outweigh a shorter drive."""
    urgent = sum(delivery.units for delivery in plan.deliveries if shift.orders[delivery.order].urgent)
    value = math.fsum(delivery.units * way_of(shift, plan, delivery).value for delivery in plan.deliveries)
    driving = math.fsum(Tour(shift.centre, stops).along(shift.travel.minutes) for stops in plan.routes)
    routine = Counter[int]()
    for order, units in shift.sent(plan).items():
        routine[shift.orders[order].site] += 0 if shift.orders[order].urgent else units
    return Rank(
        urgent_units=urgent,
        fair_units=sum(min(routine[site], units) for site, units in shift.fair_units.items()),
        objective=round(value, 9),
        less_driving=-round(driving, 9),
        units=sum(delivery.units for delivery in plan.deliveries),
    )
