"""Read a day's plans back from a result's lists, which a planner may have edited."""

from collections.abc import Mapping, Sequence
from typing import Any

from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.reading.cells.references import spelled_as_in
from engine.models.dispatch.plan import Delivery, Plan, merged
from engine.models.dispatch.problem import Shift
from engine.models.evaluation import Record


class _BadRecord(Exception):
    """A record does not fit the case. The arguments are the message and the column."""


def plans_from_records(first: Shift, lists: Mapping[str, Sequence[Record]], *, strict: bool) -> list[Plan]:
    """Rebuild each shift's plan. A record that does not fit is an error if `strict`, and otherwise dropped."""
    reader, diagnostics = _Reader(first), list[Diagnostic]()
    for name, read in (("routes", reader.add_route), ("deliveries", reader.add_delivery)):
        for record in lists[name]:
            try:
                read(record)
            except _BadRecord as bad:
                diagnostics.append(error(bad.args[0], name, record.get("row"), bad.args[1]))
    if strict and diagnostics:
        raise CaseError(diagnostics)
    return [Plan(tuple(routes), merged(sent)) for routes, sent in zip(reader.routes, reader.deliveries, strict=True)]


class _Reader:
    def __init__(self, first: Shift) -> None:
        self.first, self.sites = first, first.case.index
        self.vans = {van.id: number for number, van in enumerate(first.vans)}
        self.orders = {order.id: number for number, order in enumerate(first.orders)}
        self.routes: list[list[tuple[int, ...]]] = [[()] * len(first.vans) for _ in range(first.shifts)]
        self.deliveries: list[list[Delivery]] = [[] for _ in range(first.shifts)]

    def add_route(self, record: Record) -> None:
        routes, van = self.routes[self._shift(record)], _find(self.vans, record.get("vehicle"), "vehicle")
        if routes[van]:
            raise _BadRecord("This van has a route in this shift already. Merge the two rows.", "vehicle")
        routes[van] = tuple(_find(self.sites, stop, "stops") for stop in record["stops"])

    def add_delivery(self, record: Record) -> None:
        shift, order = self._shift(record), _find(self.orders, record["order"], "order")
        delivery = Delivery(order, self._product(record, order), record["units"], record["mode"])
        if record["mode"] != "collect":
            van = _find(self.vans, record.get("vehicle"), "vehicle")
            stops = len(self.routes[shift][van])
            if not stops:
                raise _BadRecord(
                    "This van has no route in this shift. Give it one, or remove its deliveries.", "vehicle"
                )
            irradiated_at = None if record.get("irradiated_at") is None else _position(record, "irradiated_at", stops)
            delivery = delivery._replace(van=van, stop=_position(record, "stop", stops), irradiated_at=irradiated_at)
        if delivery.units:
            self.deliveries[shift].append(delivery)

    def _product(self, record: Record, order: int) -> str:
        """A record that names no product sends the one ordered."""
        ordered = self.first.orders[order].product
        return spelled_as_in(record.get("product") or ordered, {*self.first.stock, ordered})

    def _shift(self, record: Record) -> int:
        number = 1 if record.get("shift") is None else record["shift"]
        if number not in range(1, len(self.routes) + 1):
            raise _BadRecord(f"The day has shifts 1 to {len(self.routes)}. Give one of them.", "shift")
        return int(number) - 1


def _find(known: Mapping[str, int], name: Any, column: str) -> int:
    if name not in known:
        raise _BadRecord(f'The case has no "{name}". Use an id from its tables.', column)
    return known[name]


def _position(record: Record, column: str, stops: int) -> int:
    if record.get(column) not in range(stops):
        raise _BadRecord(f"Give a position among the van's {stops} stops, counted from 0.", column)
    return int(record[column])
