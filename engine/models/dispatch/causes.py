"""Why a plan leaves an order unfilled."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from engine.case.diagnostics import Diagnostic, warning
from engine.case.reading.cells.references import same_blood_group
from engine.case.words import amount, nearest, quoted
from engine.models.dispatch.additions import at_stops, with_delivery
from engine.models.dispatch.plan import Plan
from engine.models.dispatch.problem import Shift, Way
from engine.models.dispatch.reach import Reach
from engine.models.dispatch.rules import is_legal, left_at_centre, van_faults
from engine.models.dispatch.stock import stock_left_out
from engine.models.dispatch.timeline import Timeline, timeline_of
from engine.models.evaluation import exceeds

_AT_A_STOP = {
    "time": "A van stops there, but bringing these units would make it late.",
    "hours": "A van stops there, but with these units it would miss a hospital's receiving hours.",
    "cold chain": "A van stops there, but these units, or others on board, would travel for too long.",
    "not ready": "A van stops there, but it left before the order was ready.",
}


class Causes:
    """This explains why a plan leaves orders unfilled."""

    def __init__(self, shift: Shift, plan: Plan, timeline: Timeline) -> None:
        self.shift, self.plan, self.timeline = shift, plan, timeline
        self.reach, self.left, self.routine = Reach(shift), shift.left_after(plan), shift.routine_taken(plan)
        self.at_centre = left_at_centre(shift, plan, timeline)
        self.loads, self.urgent_loads = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
        self.new_routine, self.new_urgent = Counter[str](), Counter[str]()
        for delivery in shift.new_deliveries(plan):
            is_urgent, units = shift.orders[delivery.order].urgent, int(delivery.units)
            (self.new_urgent if is_urgent else self.new_routine)[delivery.product] += units
            if delivery.van is not None:
                trip = delivery.van, timeline.trip(delivery.van, delivery.stop or 0)
                self.loads[trip] += units
                self.urgent_loads[trip] += units * is_urgent
        self.ways: dict[int, list[Way]] = defaultdict(list)
        for way in self.reach.timely_ways:
            self.ways[way.order].append(way)

    def of(self, order: int) -> tuple[str, str]:
        """Return why an order is unfilled, as a word and a sentence. Causes that no plan could avoid come first."""
        shift, request = self.shift, self.shift.orders[order]
        products = shift.choices[order]
        if any(shift.available(order, product) for product in products) and not self.ways[order]:
            return self._out_of_reach(order)
        if all(self._lack(order, product) for product in products):
            return "stock", " ".join(filter(None, (self._lack(order, request.product), self._no_substitute(order))))
        ways = [way for way in self.ways[order] if not self._lack(order, way.product)]
        if found := self._at_its_stops(order, ways):
            return found
        vans = [van for van in range(len(shift.vans)) if shift.may_carry(van, order)]
        if shift.reload_minutes is None and all(self._is_full(van, 0, order) for van in vans):
            which = f"{shift.vans[vans[0]].id}, to which it is pinned," if order in shift.pins else "Every van"
            return "space", f"{which} is full{' of urgent units' * request.urgent}."
        if ways and not request.urgent and all(way.value <= 0 for way in ways):
            return "no worth", "It adds nothing to the score, as its priority is 0, so no van drives further for it."
        if not any(self.at_centre[p] > 0 or (request.urgent and self.new_routine[p]) for p in products):
            return "stock", "The units that are left are on vans that have already gone out."
        # Only a search's failure is known here, which is no proof.
        where = f"{shift.vans[vans[0]].id}, to which it is pinned," if order in shift.pins else "any van"
        return "time", f"No time was found for it on {where} without dropping units that rank higher."

    def _is_full(self, van: int, trip: int, order: int) -> bool:
        loads = self.urgent_loads if self.shift.orders[order].urgent else self.loads
        return loads[van, trip] >= self.shift.vans[van].capacity

    def _at_its_stops(self, order: int, ways: list[Way]) -> tuple[str, str] | None:
        """Try one more unit at each stop at the order's hospital, and say what that breaks."""
        shift, causes = self.shift, []
        for one in (one for way in ways if way.mode == "van" for one in at_stops(shift, self.plan, way)):
            van = one.van or 0
            trip = self.timeline.trip(van, one.stop or 0)
            if self._is_full(van, trip, order):
                causes.append("space")
                continue
            tried = with_delivery(self.plan, one)
            faults = [fault.cause for fault in van_faults(shift, tried, timeline_of(shift, tried, [van]), van)]
            if not faults and is_legal(shift, tried):
                return "left out", f"{shift.vans[van].id} stops there, and could bring more."
            if "space" in faults and trip < len(shift.vans[van].past.departs):
                causes.append("gone")
            # A van that is full only of routine units is no reason for an urgent order to go short.
            causes += [cause for cause in faults if cause != "space"][:1]
        if cause := next((cause for cause in causes if cause in _AT_A_STOP), None):
            return cause, _AT_A_STOP[cause]
        if "gone" in causes:
            return "space", "A van stops there, but it has already left the centre, with none of these units to spare."
        if causes:
            return "space", f"Every van that stops there is full{' of urgent units' * shift.orders[order].urgent}."
        return None

    def _lack(self, order: int, product: str) -> str | None:
        """Say why the order can have no more of this product, or return None if some is there for it."""
        shift, is_urgent = self.shift, self.shift.orders[order].urgent
        if not shift.stock.get(product):
            return f"There is no {product} in stock."
        # An urgent order would take the place of a routine one, so those are no reason for it to go short.
        if self.left[product] + self.new_routine[product] * is_urgent <= 0:
            to = "goes to urgent orders" if is_urgent and not self.routine[product] else "is sent"
            return f"The whole stock of {product} ({shift.stock[product]:,}) {to}."
        if shift.in_play(product) <= self.new_routine[product] * (not is_urgent) + self.new_urgent[product]:
            return f"The rest of the {product} is on a van that is lost or on its way back."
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
        ways = [shift.way(order, p, "van", request.site) for p in shift.choices[order] if shift.available(order, p)]
        return self._barred_by_a_rule(order, ways) or self._too_late(order, ways)

    def _barred_by_a_rule(self, order: int, ways: list[Way]) -> tuple[str, str] | None:
        """Find the rule without which a van could bring the order in time."""
        shift, reach, request = self.shift, self.reach, self.shift.orders[order]

        def is_timely_in(changed: Shift) -> bool:
            return any(map(Reach(changed).is_timely, ways))

        if any(map(reach.is_timely, ways)):
            return "time", f"{shift.name(request.site)} has already collected, and so gets nothing by van."
        if order in shift.pins and is_timely_in(replace(shift, pins={})):
            return "pinned", f"It is pinned to {shift.vans[shift.pins[order]].id}, which cannot bring it in time."
        if ready := shift.ready(order):
            orders = (*shift.orders[:order], request._replace(ready=0), *shift.orders[order + 1 :])
            if is_timely_in(replace(shift, orders=orders)):
                return "not ready", f"It is ready at {shift.clock(ready)}, too late for any van to bring it."
        if way := next((way for way in ways if reach.is_timely(way, hours=False, cold_chain=False)), None):
            if not reach.is_timely(way, hours=False):
                most = amount(shift.max_transit(way.product))
                return "cold chain", f"{way.product} may travel for {most} minutes, and no van gets there so soon."
            opens, closes = shift.opens[request.site], shift.closes[request.site]
            hours = f" from {shift.clock(opens)}" * bool(opens)
            hours += f" until {shift.clock(closes)}" if math.isfinite(closes) else ""
            return "hours", f"{shift.name(request.site)} receives{hours}, and no van can bring it in time within that."
        return None

    def _too_late(self, order: int, ways: list[Way]) -> tuple[str, str]:
        shift, request = self.shift, self.shift.orders[order]
        earliest = min(self.reach.earliest(way, hours=False, cold_chain=False) for way in ways)
        by = " by way of irradiation" * request.irradiated
        if math.isfinite(earliest) and exceeds(earliest, request.deadline):
            if shift.now or shift.ready(order):
                times = f"{shift.clock(earliest)}; the deadline is {shift.clock(request.deadline)}"
                return "time", f"The quickest van{by} is there at {times}."
            soonest = amount(earliest, request.deadline)
            return "time", f"The quickest van{by} needs {soonest} minutes; the deadline is {amount(request.deadline)}."
        if shift.reload_minutes is None and all(van.past.stops or van.past.is_lost for van in shift.vans):
            return "time", "Every van has left or is out of service, none can bring it, and each makes one trip."
        return "time", f"No van can get there{by} and be back within its hours."


def impossible_orders(shift: Shift) -> Iterator[Diagnostic]:
    """Yield a warning for each order whose product is not stocked or cannot be irradiated, and for unusable stock."""
    yield from stock_left_out(shift.case)
    yield from shift.substitution.check(order.product for order in shift.orders)
    for number, order in enumerate(shift.orders):
        if order.product not in shift.stock:
            gets = "only substitutes" if shift.substitutes(number) else "nothing"
            near = nearest(order.product, same_blood_group(order.product, shift.stock))
            fix = f"Did you mean {quoted(near)}?" if near else "Add it there, or correct this cell."
            message = f"{quoted(order.product)} is not in the stock table, so order {order.id} gets {gets}. {fix}"
            yield warning(message, "orders", order.row, "product")
        if order.irradiated and not shift.irradiators:
            message = (
                f"Order {order.id} needs irradiation, but no site has the role irradiation, so no van can bring it."
            )
            yield warning(f"{message} Add such a site, or clear the cell.", "orders", order.row, "irradiated")
