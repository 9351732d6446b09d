"""Why a plan leaves an order unfilled."""

import math
from collections import Counter

from engine.case.words import amount
from engine.models.dispatch.plan import Plan
from engine.models.dispatch.problem import Shift
from engine.models.dispatch.reach import Reach
from engine.models.dispatch.timeline import Timeline
from engine.models.evaluation import exceeds


class Causes:
    """This explains why a plan leaves orders unfilled."""

    def __init__(self, shift: Shift, plan: Plan, timeline: Timeline) -> None:
        self.shift, self.plan, self.reach, self.left = shift, plan, Reach(shift), shift.left_after(plan)
        self.loads = [timeline.load(van) for van in range(len(shift.vans))]
        self.urgent_loads: Counter[int | None] = Counter()
        for delivery in plan.deliveries:
            self.urgent_loads[delivery.van] += int(delivery.units) * shift.orders[delivery.order].urgent
        self.in_time = {way.order for way in self.reach.timely_ways}
        self.routine = shift.routine_taken(plan)

    def of(self, order: int) -> tuple[str, str]:
        """Return why an order is unfilled, as a word and a sentence. Causes that no plan could avoid come first."""
        shift, request = self.shift, self.shift.orders[order]
        products = shift.choices[order]
        if any(shift.available(order, product) for product in products) and order not in self.in_time:
            return self._out_of_reach(order)
        if all(self._lack(order, product) for product in products):
            return "stock", " ".join(filter(None, (self._lack(order, request.product), self._no_substitute(order))))
        calling = {van for van, stops in enumerate(self.plan.routes) if request.site in stops}
        loads = self.urgent_loads if request.urgent else self.loads
        if all(loads[van] >= shift.vans[van].capacity for van in calling or range(len(shift.vans))):
            which, of = " that stops there" * bool(calling), " of urgent units" * request.urgent
            return "space", f"Every van{which} is full{of}."
        if calling:
            return "time", "A van stops there, but bringing these units would make it late."
        # Only a search's failure is known here, which is no proof.
        return "time", "No time was found for it on any van without dropping units that rank higher."

    def _lack(self, order: int, product: str) -> str | None:
        """Say why the order can have no more of this product, or return None if some is there for it."""
        shift, is_urgent = self.shift, self.shift.orders[order].urgent
        if not shift.stock.get(product):
            return f"There is no {product} in stock."
        # An urgent order would take the place of a routine one, so those are no reason for it to go short.
        if self.left[product] + self.routine[product] * is_urgent <= 0:
            to = "goes to urgent orders" if is_urgent else "is sent"
            return f"The whole stock of {product} ({shift.stock[product]:,}) {to}."
        if not is_urgent and self.routine[product] >= shift.unreserved(product):
            return f"The rest of the {product} is reserved for urgent orders."
        return None

    def _no_substitute(self, order: int) -> str | None:
        shift, ordered, rules = self.shift, self.shift.orders[order].product, self.shift.substitution
        if not (rules.is_on and rules.product(ordered).is_known):
            return None
        for product in (product for product, units in self.left.items() if units > 0):
            if rules.rank(ordered, product) and (reason := shift.why_not_product(order, product)):
                return f"Some {product} is left, but {reason}."
        return "No compatible group has units to spare."

    def _out_of_reach(self, order: int) -> tuple[str, str]:
        shift, request = self.shift, self.shift.orders[order]
        if request.irradiated and not shift.irradiators:
            return "no irradiation site", "It needs irradiation, and no site has the role irradiation."
        if not any(van.capacity for van in shift.vans):
            return "space", "No van has any capacity."
        if math.isinf(self.reach.out[request.site] + self.reach.back[request.site]):
            return "no road", "No road leads there and back from the centre."
        earliest = self.reach.earliest(shift.way(order, request.product, "van", request.site))
        by = " by way of irradiation" * request.irradiated
        if math.isfinite(earliest) and exceeds(earliest, request.deadline):
            soonest = amount(earliest, request.deadline)
            return "time", f"The quickest van{by} needs {soonest} minutes; the deadline is {amount(request.deadline)}."
        return "time", f"No van can get there{by} and be back within its hours."
