"""A day that is under way, rebuilt from the lists in which a result keeps its past and its pins."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.reading.cells.references import spelled_as_in
from engine.case.tables import Order, Vehicle
from engine.case.words import quoted
from engine.models.dispatch.plan import Past, Plan, trips_of
from engine.models.dispatch.problem import Shift, Way, dispatch_problem
from engine.models.dispatch.records import plans_from_records
from engine.models.evaluation import Evaluation, Record, Records

Lists = Mapping[str, Sequence[Record]]
PAST_LISTS = ("replanned", "past_vans", "past_stops", "past_deliveries", "aboard", "pins")
_UNEDITED = "The past cannot be edited. Use the plan as it was saved."


@dataclass(frozen=True, eq=False)
class ResumedShift(Shift):
    """This is a shift of a day that has a past or pins. It hands the next shift its own part of that past."""

    past_lists: Mapping[str, Records] = field(default_factory=dict)
    is_over: bool = False
    """Every stop of this shift is made and the next shift has begun, so nothing can be added to it."""

    @cached_property
    def ways(self) -> list[Way]:
        return [] if self.is_over else super().ways

    def after(self, plan: Plan) -> Shift:
        following = super().after(plan)
        assert isinstance(following, ResumedShift)
        return _with_past(following)


def resumed(case: Case, lists: Lists) -> Shift:
    """Build the day's first shift with the past and the pins that a result's lists hold, or raise CaseError."""
    kept = {name: tuple(_without_row(record) for record in lists[name]) for name in PAST_LISTS if lists.get(name)}
    if not kept:
        return dispatch_problem(case)
    visited = {record["site"] for name in ("past_stops", "past_deliveries") for record in kept.get(name, ())}
    if gone := sorted(visited - set(case.index)):
        raise CaseError(error(f"The plan has already been to {quoted(site)}. Put it back.", "sites") for site in gone)
    case = with_removed_rows(case, kept.get("past_vans", ()), kept.get("past_deliveries", ()))
    plain = dispatch_problem(case)
    if faults := list(_past_faults(plain, kept)):
        raise CaseError(faults)
    orders = {order.id: number for number, order in enumerate(plain.orders)}
    vans = {van.id: number for number, van in enumerate(plain.vans)}
    # A pin lapses with its order or its van.
    pins = [pin for pin in kept.pop("pins", ()) if pin["order"] in orders and pin["vehicle"] in vans]
    parts = {part.name: getattr(plain, part.name) for part in fields(Shift)}
    parts["pins"] = {orders[pin["order"]]: vans[pin["vehicle"]] for pin in pins}
    return _with_past(ResumedShift(**parts, past_lists=kept | ({"pins": tuple(pins)} if pins else {})))


def past_lists(first: Shift) -> Mapping[str, Records]:
    """Return the lists that hold a day's past and pins, which a day that has neither lacks."""
    return first.past_lists if isinstance(first, ResumedShift) else {}


def with_past_lists(first: Shift, evaluation: Evaluation) -> Evaluation:
    """Add the past and the pins to a day's evaluation, so that its lists can be evaluated or planned again."""
    return replace(evaluation, lists={**evaluation.lists, **past_lists(first)})


def with_removed_rows(case: Case, vans: Sequence[Record], deliveries: Sequence[Record]) -> Case:
    """Return the case with each van of these records, and with orders large enough for these deliveries."""
    known = {van.id for van in case.records(Vehicle)}
    gone = {van["vehicle"]: van.get("capacity") or 0 for van in vans if van["vehicle"] not in known}
    if gone:
        rows = (*case.records(Vehicle), *(Vehicle(id=van, capacity=capacity) for van, capacity in gone.items()))
        case = replace(case, other_tables={**case.other_tables, "vehicles": rows})
    sent, earliest = Counter[str](), dict[str, Record]()
    for record in deliveries:
        sent[record["order"]] += int(record["units"])
        earliest.setdefault(record["order"], record)
    orders = [
        replace(row, units=max(row.units, sent.pop(request.id, 0)))
        for row, request in zip(case.records(Order), dispatch_problem(case).orders, strict=True)
    ]
    orders += [_cancelled(earliest[order], units, orders[0]) for order, units in sent.items()]
    if tuple(orders) == case.records(Order):
        return case
    return replace(case, other_tables={**case.other_tables, "orders": tuple(orders)})


def _cancelled(record: Record, units: int, other: Order) -> Order:
    product = record.get("substitute_for") or record.get("product")
    if not product or not record.get("site"):
        fault = f"Order {record['order']} is not in the case, and the plan does not give its site and product."
        raise CaseError([error(f"{fault} To cancel it, keep its row and set its units to 0.", "orders")])
    return Order(
        id=record["order"],
        day=other.day,
        shift=min(max(shift_of(record), 1), 24),
        site=record["site"],
        product=product,
        units=units,
        urgent=bool(record.get("urgent")),
        irradiated=bool(record.get("irradiated")) or record.get("irradiated_at") is not None,
        deadline_minutes=record.get("deadline"),
    )


def shift_of(record: Record) -> int:
    """Return the number of a record's shift, which is 1 if it gives none."""
    return int(record.get("shift") or 1)


def _without_row(record: Record) -> Record:
    return {name: value for name, value in record.items() if name != "row"}


def _past_faults(first: Shift, kept: Lists) -> Iterator[Diagnostic]:
    """Yield an error where the case contradicts what has already happened."""
    orders, left = {order.id: order for order in first.orders}, Counter[str]()
    for record in kept.get("past_deliveries", ()):
        order, product = orders[record["order"]], record.get("substitute_for") or record["product"]
        left[spelled_as_in(record["product"], first.stock)] += record["units"]
        is_same = (record["site"], spelled_as_in(product, [order.product])) == (first.id(order.site), order.product)
        if not is_same or order.shift > shift_of(record):
            was = f"{product} for {first.case.site(record['site']).label} in shift {shift_of(record)}"
            fault = f"Order {order.id} has already left as {was}, but this row now says otherwise."
            fix = "Give a new order a new id. If orders have no ids, cancel one with 0 units and keep its row."
            yield error(f"{fault} {fix}", "orders", order.row)
    latest = max(map(shift_of, kept.get("replanned", ())), default=1)
    lost = {(shift_of(van), van["vehicle"]) for van in kept.get("past_vans", ()) if van["lost"]}
    for record in kept.get("aboard", ()):
        if record["units"] < 0 or record["units"] % 1:
            yield error(f"These units are negative or not whole. {_UNEDITED}", "aboard", column="units")
        if shift_of(record) == latest or (shift_of(record), record["vehicle"]) in lost:
            left[spelled_as_in(record["product"], first.stock)] += record["units"]
    for product, units in left.items():
        if units > (stock := first.stock.get(product, 0)):
            fault = f"{units:,g} units of {quoted(product)} have left the centre, but the stock has only {stock:,}."
            yield error(f"{fault} Give the stock as it was when the day began, with any that came since.", "stock")


def _with_past(shift: ResumedShift) -> ResumedShift:
    lists = defaultdict[str, list[Record]](list)
    for name, records in shift.past_lists.items():
        lists[name] = [record for record in records if shift_of(record) == shift.number]
    if not lists["replanned"]:
        return replace(shift, is_over=False)
    states = {record["vehicle"]: record for record in lists["past_vans"]}
    vans = [
        van._replace(past=_van_past(shift, lists, states[van.id])) if van.id in states else van for van in shift.vans
    ]
    routes = [{"vehicle": van.id, "shift": shift.number, "stops": list(map(shift.id, van.past.stops))} for van in vans]
    try:
        plans = plans_from_records(shift, {"routes": routes, "deliveries": lists["past_deliveries"]}, strict=True)
    except CaseError as fault:
        raise CaseError([error(f"These do not fit the past stops. {_UNEDITED}", "past_deliveries")]) from fault
    orders = {order.id: number for number, order in enumerate(shift.orders)}
    return replace(
        shift,
        vans=tuple(vans),
        now=lists["replanned"][0]["now"],
        is_over=lists["replanned"][0]["over"],
        fixed=plans[shift.number - 1].deliveries,
        collected={orders[r["order"]]: r["arrives"] for r in lists["past_deliveries"] if r["mode"] == "collect"},
    )


def _van_past(shift: Shift, lists: Lists, state: Record) -> Past:
    visits, units = ([r for r in lists[name] if r["vehicle"] == state["vehicle"]] for name in ("past_stops", "aboard"))
    stops = tuple(shift.case.index[visit["site"]] for visit in visits)
    trips = trips_of(stops, shift.centre)
    if not all(trip and visits[trip.start].get("departs") is not None for trip in trips):
        raise CaseError([error(f"A trip of {state['vehicle']} lacks its stops or its time. {_UNEDITED}", "past_stops")])
    aboard = Counter[tuple[str, int | None]]()
    for record in units:
        at = record.get("irradiated_at")
        aboard[spelled_as_in(record["product"], shift.stock), at if at is None else int(at)] += int(record["units"])
    arrives, starts, leaves = (tuple(visit[name] for visit in visits) for name in ("arrives", "starts", "leaves"))
    departs = tuple(visits[trip.start]["departs"] for trip in trips)
    return Past(stops, arrives, starts, leaves, departs, dict(aboard), state["homeward"], state["lost"])
