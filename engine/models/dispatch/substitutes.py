"""Take needless substitutes out of a plan.

The score alone does not do so if the discount or a priority is 0, or if time runs out before the exact allocation.
"""

from collections.abc import Iterator

from engine.models.dispatch.plan import Plan, merged
from engine.models.dispatch.problem import Shift
from engine.models.dispatch.rules import is_legal


def with_closest_groups(shift: Shift, plan: Plan) -> Plan:
    """Return a legal plan in which no substitute is sent while a better match for its order stays in stock."""
    while closer := next((other for other in _exchanges(shift, plan) if is_legal(shift, other)), None):
        plan = closer
    return plan


def _exchanges(shift: Shift, plan: Plan) -> Iterator[Plan]:
    """Yield each plan in which units of one delivery give way to a better match that is still in stock."""
    left, routine = shift.left_after(plan), shift.routine_taken(plan)
    for delivery in shift.new_deliveries(plan):
        choices, is_urgent = shift.choices[delivery.order], shift.orders[delivery.order].urgent
        for product in choices[: choices.index(delivery.product)]:
            free = left[product] if is_urgent else min(left[product], shift.unreserved(product) - routine[product])
            if (units := min(delivery.units, free)) > 0:
                changes = delivery._replace(units=-units), delivery._replace(product=product, units=units)
                yield Plan(plan.routes, merged((*plan.deliveries, *changes)))
