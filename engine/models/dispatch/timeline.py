"""When each van is where, under a plan."""

import math
from collections import Counter
from dataclasses import dataclass

from engine.models.dispatch.plan import Delivery, Plan, Rank
from engine.models.dispatch.problem import Shift, Way
from engine.models.tours import Tour


@dataclass(frozen=True)
class Timeline:
    """A timeline records when each van reaches and leaves its stops, and the units handled there."""

    arrives: list[list[float]]
    """The minute at which each van reaches each stop and, last, the centre."""
    leaves: list[list[float]]
    unloaded: Counter[tuple[int | None, int | None]]
    irradiated: Counter[tuple[int | None, int | None]]
    """The units that are unloaded, and those that are irradiated, by van and stop."""

    def load(self, van: int) -> float:
        """Return the units that a van takes out of the centre."""
        return sum(units for (on, _), units in self.unloaded.items() if on == van)

    def in_hand(self, delivery: Delivery, way: Way) -> float:
        """Return the minute at which the hospital has a delivery's units."""
        if delivery.van is None or delivery.stop is None:
            return way.delay
        return self.arrives[delivery.van][delivery.stop] + way.delay


def timeline_of(shift: Shift, plan: Plan) -> Timeline:
    """Work out the times of a plan. A leg with no road takes no time, and the rules report it."""
    timeline = Timeline([], [], Counter(), Counter())
    for delivery in plan.deliveries:
        timeline.unloaded[delivery.van, delivery.stop] += int(delivery.units)
        timeline.irradiated[delivery.van, delivery.irradiated_at] += int(delivery.units)
    for van, stops in enumerate(plan.routes):
        now, arrives, leaves = shift.vans[van].leaves, [], []
        for position, leg in enumerate(Tour(shift.centre, stops).legs):
            now += minutes if math.isfinite(minutes := float(shift.travel.minutes[leg])) else 0
            arrives.append(now)
            handled = timeline.unloaded[van, position] + timeline.irradiated[van, position]
            now += float(shift.stop_minutes[leg[1]] + shift.minutes_per_unit[leg[1]] * handled)
            leaves.append(now)
        timeline.arrives.append(arrives)
        timeline.leaves.append(leaves[:-1])
    return timeline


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
    return Rank(urgent, round(value, 9), -round(driving, 9))
