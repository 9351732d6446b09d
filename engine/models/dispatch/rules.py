"""Each rule that a shift's plan can break."""

import math
from collections import Counter
from collections.abc import Iterator

from engine.case.diagnostics import Diagnostic, error
from engine.case.words import amount
from engine.models.dispatch.plan import Delivery, Plan
from engine.models.dispatch.problem import MOST_VISITS, Shift
from engine.models.dispatch.timeline import Timeline, timeline_of, way_of
from engine.models.evaluation import exceeds
from engine.models.tours import Tour, over


def broken_rules(shift: Shift, plan: Plan) -> Iterator[Diagnostic]:
    """Yield an error for each rule that the plan breaks."""
    timeline, sent = timeline_of(shift, plan), shift.sent(plan)
    yield from _vans(shift, plan, timeline)
    yield from _amounts(shift, plan, sent)
    collectors = {shift.orders[delivery.order].site for delivery in plan.deliveries if delivery.mode == "collect"}
    for delivery in plan.deliveries:
        for fault in _delivery_violations(shift, plan, timeline, delivery, sent, collectors):
            yield error(f"Order {shift.orders[delivery.order].id} {fault}.", "orders", shift.orders[delivery.order].row)


def is_legal(shift: Shift, plan: Plan) -> bool:
    """Return whether the plan breaks no rule."""
    return not any(broken_rules(shift, plan))


def _vans(shift: Shift, plan: Plan, timeline: Timeline) -> Iterator[Diagnostic]:
    for number, (van, stops) in enumerate(zip(shift.vans, plan.routes, strict=True)):
        yield from over(f"{van.id} carries", timeline.load(number), "units", "its capacity", van.capacity)
        yield from over(f"{van.id} is back after", timeline.arrives[number][-1], "minutes", "return_by", van.return_by)
        for start, end in (leg for leg in Tour(shift.centre, stops).legs if math.isinf(shift.travel.minutes[leg])):
            yield error(f"{van.id} drives from {shift.name(start)} to {shift.name(end)}, where there is no road.")
        for site, visits in Counter(stops).items():
            if site == shift.centre or visits > MOST_VISITS:
                yield error(f"{van.id} stops at {shift.name(site)} more often than it may.")


def _amounts(shift: Shift, plan: Plan, sent: Counter[int]) -> Iterator[Diagnostic]:
    for order, units in sent.items():
        name = shift.orders[order].id
        yield from over(f"Order {name} gets", units, "units", "what is open of it", shift.wanted.get(order, 0))
    left = shift.left_after(plan)
    for product, routine in shift.routine_taken(plan).items():
        stock, what = shift.stock.get(product, 0), f"units of {product}"
        yield from over("The plan sends", stock - left[product], what, "the stock", stock)
        if left[product] >= 0:
            yield from over("Routine orders take", routine, what, "stock less reserve", shift.unreserved(product))


def _delivery_violations(
    shift: Shift, plan: Plan, timeline: Timeline, delivery: Delivery, sent: Counter[int], collectors: set[int]
) -> Iterator[str]:
    request, way = shift.orders[delivery.order], way_of(shift, plan, delivery)
    if delivery.units % 1 or delivery.units < 0:
        yield "gets units that are not whole, or negative"
    if reason := shift.why_not_product(delivery.order, delivery.product):
        yield f"is for {request.product}, and cannot take {delivery.product}: {reason}"
    if reason := shift.why_not(delivery.order, delivery.mode, way.site):
        yield f"cannot go by {delivery.mode}: {reason}"
    elif exceeds(minute := timeline.in_hand(delivery, way), request.deadline):
        yield f"arrives after {amount(minute, request.deadline)} minutes; its deadline is {amount(request.deadline)}"
    if any(sent[own] < shift.wanted[own] for own in shift.filled_first(way)):
        yield f"passes through {shift.name(way.site)}, whose own orders for {delivery.product} are not filled"
    if delivery.van is None or delivery.stop is None:
        return
    if request.site in collectors:
        yield f"comes by van, but {shift.name(request.site)} collects, and so gets nothing any other way"
    at = delivery.irradiated_at
    if request.irradiated and (
        at is None or at >= delivery.stop or plan.routes[delivery.van][at] not in shift.irradiators
    ):
        yield "is delivered without an earlier stop at an irradiation site"
    elif at is not None and not request.irradiated:
        yield "is irradiated, which it did not ask for"
