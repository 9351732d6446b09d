"""Why an order is not filled: stock, time or space."""

import math
from collections import Counter

from engine.models.dispatch.plan import Plan
from engine.models.dispatch.problem import Shift
from engine.models.dispatch.reach import Reach
from engine.models.dispatch.timeline import Timeline
from engine.models.evaluation import exceeds
from engine.models.words import amount


class Causes:
    def __init__(self, shift: Shift, plan: Plan, timeline: Timeline) -> None:
        self.shift, self.plan, self.reach, self.left = shift, plan, Reach(shift), shift.left_after(plan)
        self.loads = [timeline.load(van) for van in range(len(shift.vans))]
        self.urgent_loads: Counter[int | None] = Counter()
        for delivery in plan.deliveries:
            self.urgent_loads[delivery.van] += int(delivery.units) * shift.orders[delivery.order].urgent
        self.in_time = {way.order for way in self.reach.timely_ways}
        self.routine: Counter[str] = Counter()
        for order, units in shift.sent(plan).items():
            self.routine[shift.orders[order].product] += 0 if shift.orders[order].urgent else units

    def of(self, order: int) -> tuple[str, str]:
        """The cause in a word, and in a sentence. What no plan could mend comes first."""
        shift, request = self.shift, self.shift.orders[order]
        if not shift.stock.get(request.product):
            return "stock", f"There is no {request.product} in stock."
        if shift.available(order) and order not in self.in_time:
            return self._out_of_reach(order)
        # An urgent order would take the place of a routine one, so those are no reason for it to go short.
        if self.left[request.product] + self.routine[request.product] * request.urgent <= 0:
            to = "goes to urgent orders" if request.urgent else "is sent"
            return "stock", f"The whole stock of {request.product} ({shift.stock[request.product]:,}) {to}."
        if not request.urgent and self.routine[request.product] >= shift.available(order):
            return "stock", f"The rest of the {request.product} is reserved for urgent orders."
        calling = {van for van, stops in enumerate(self.plan.routes) if request.site in stops}
        loads = self.urgent_loads if request.urgent else self.loads
        if all(loads[van] >= shift.vans[van].capacity for van in calling or range(len(shift.vans))):
            which, of = " that stops there" * bool(calling), " of urgent units" * request.urgent
            return "space", f"Every van{which} is full{of}."
        if calling:
            return "time", "A van stops there, but bringing these units would make it late."
        # Only a search's failure is known here, which is no proof.
        return "time", "No time was found for it on any van without dropping units that rank higher."

    def _out_of_reach(self, order: int) -> tuple[str, str]:
        shift, request = self.shift, self.shift.orders[order]
        if request.irradiated and not shift.irradiators:
            return "no irradiation site", "It needs irradiation, and no site has the role irradiation."
        if not any(van.capacity for van in shift.vans):
            return "space", "No van has any capacity."
        if math.isinf(self.reach.out[request.site] + self.reach.back[request.site]):
            return "no road", "No road leads there and back from the centre."
        earliest = self.reach.earliest(shift.way(order, "van", request.site))
        by = " by way of irradiation" * request.irradiated
        if math.isfinite(earliest) and exceeds(earliest, request.deadline):
            soonest = amount(earliest, request.deadline)
            return "time", f"The quickest van{by} needs {soonest} minutes; the deadline is {amount(request.deadline)}."
        return "time", f"No van can get there{by} and be back within its hours."
