"""In a large week, hold still the flows that are far from the trips being re-planned."""

import bisect
from collections import Counter, defaultdict
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from engine.formulations.week.flows import Flows, Group
from engine.models.week.plan import Batch, Need, Plan, Trip
from engine.models.week.problem import WeekProblem

# A trip seldom brings units for needs further ahead than this.
DAYS_AHEAD = 3


class Holding:
    def __init__(self, problem: WeekProblem, flows: Flows) -> None:
        self.problem = problem
        self.position = {key: number for number, key in enumerate(flows.sent)}
        self.site, self.day = np.array([(need.site, need.day) for need, _, _ in flows.sent]).reshape(-1, 2).T
        self.groups: dict[str, list[Group]] = defaultdict(list)
        for group in sorted(flows.groups):
            self.groups[group.product].append(group)

    def held(self, plan: Plan, open_trips: Collection[Trip]) -> tuple[NDArray[np.bool_], NDArray[np.float64]]:
        """Which `sent` flows stay as they are in the plan, and all of the plan's flows."""
        touched = [*open_trips, *(trip for trip in plan.trips if self.problem.truck_of(trip) in open_trips)]
        is_open = np.zeros((len(self.problem.case.sites), len(self.problem.days) + 1), dtype=bool)
        for trip in touched:
            is_open[trip.site, trip.day : trip.day + DAYS_AHEAD + 1] = True
        sent = self._sent(plan)
        visits = {trip[:2] for trip in touched}
        for need, _, day in sent:
            is_open[need.site, need.day] |= (day, need.site) in visits
        values = np.zeros(len(self.position))
        values[[self.position[key] for key in sent]] = list(sent.values())
        return ~is_open[self.site, self.day], values

    def _sent(self, plan: Plan) -> Counter[tuple[Need, Group, int]]:
        """A plan does not say which shipment meets which need. Pairing the latest of each always fits."""
        shipped: dict[Batch, list[list[int]]] = defaultdict(list)
        for (trip, product, expiry), units in sorted(plan.shipments.items()):
            shipped[Batch(trip.site, product, expiry)].append([trip.day, int(units)])
        sent: Counter[tuple[Need, Group, int]] = Counter()
        for (need, expiry), used in sorted(plan.use.items(), reverse=True):
            waiting, groups, wanted = (
                shipped[Batch(need.site, need.product, expiry)],
                self.groups[need.product],
                int(used),
            )
            while waiting and wanted:
                day, left = waiting[-1]
                taken = min(wanted, left)
                sent[need, groups[bisect.bisect_right(groups, (need.product, expiry)) - 1], day] += taken
                wanted, waiting[-1][1] = wanted - taken, left - taken
                if taken == left:
                    waiting.pop()
        return Counter({key: units for key, units in sent.items() if key in self.position})
