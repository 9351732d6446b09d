"""What was read from each sheet: its columns, and one sentence that a planner can check against their own totals."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.case.case import Case, Matrix
from engine.case.history import day_number
from engine.case.reading.cells.columns import Columns
from engine.case.reading.frame import IGNORE, Frame
from engine.case.reading.layout.sheet import Sheet
from engine.case.words import listed

_ROW_NAMES = {"sites": "site", "orders": "order", "vehicles": "van"}


@dataclass(frozen=True)
class Account:
    """What was read from one file or sheet."""

    table: str | None
    """None when the sheet is not used."""
    source: str
    header_row: int
    rows: int
    columns: Mapping[str, str]
    """The column that each header holds. It is empty for a square of distances or times."""
    unused: tuple[str, ...]
    """The other headers."""
    across: tuple[str, ...] = ()
    """The sites, dates or products along the top of a cross table."""
    summary: str = ""
    """The whole table in a sentence, given with its last sheet. It is blank while the table has an error."""

    def __str__(self) -> str:
        if self.table is None:
            return f"not used: {self.source}"
        columns = [name if header == name else f"{header} -> {name}" for header, name in self.columns.items()]
        columns += [f"along the top: {listed(self.across, 4)}"] if self.across else []
        unused = f"; not used: {listed(self.unused)}" if self.unused else ""
        read = f"{self.table}: {_count(self.rows, 'row')} from {self.source}"
        summary = f"\n  {self.summary}" if self.summary else ""
        return f"{read} ({', '.join(columns) or 'no named columns'}{unused}){summary}"


class ColumnUse:
    """Follows a table through the steps of reading, to tell afterwards what became of each header."""

    def __init__(self) -> None:
        self.meanings: dict[str, str] = {}
        self.down: set[str] | None = None
        """The headers that were still columns after the first step, which unfolds a cross table."""
        self.remaining: set[str] = set()

    def see(self, frame: Frame) -> None:
        """Take note of the frame that a step has returned."""
        self.remaining = {column.header for column in frame.columns}
        self.down = self.remaining if self.down is None else self.down
        for column in frame.columns:
            if column.meaning and column.meaning != IGNORE:
                self.meanings.setdefault(column.header, column.meaning)


def account_of(sheet: Sheet, use: ColumnUse | None = None) -> Account:
    """Say which table a sheet was read as, and which of its columns were used."""
    columns = {sheet.header[at]: name for name, at in sheet.mapping.items() if name != "units" or not sheet.across}
    across = [sheet.header[at] for at in sheet.across]
    others = [] if sheet.is_square else [h for h in sheet.header if h and h not in columns and h not in across]
    if use:
        columns |= {header: use.meanings[header] for header in others if header in use.meanings}
        gone = [header for header in others if header not in columns and header not in use.remaining]
        across += [header for header in gone if header not in (use.down or ())]
        columns |= {header: header for header in gone if header not in across}
    unused = tuple(header for header in others if header not in columns and header not in across)
    return Account(sheet.table, sheet.source, sheet.header_row, len(sheet.rows), columns, unused, tuple(across))


def table_summary(columns: Columns, left_out: Counter[str], chosen: int, case: Case | None) -> str:
    """Sum a table up in a sentence, with the rows left out: by reason, and `chosen` more by the planner."""
    name = columns.table.name
    parts = list(_PARTS[name](columns, case)) if name in _PARTS else [_count(len(columns.rows), "row")]
    for reason, count in (+left_out).items():
        # A total or a repeat is a row of the file, but never was an order or a van.
        noun = "row" if "total" in reason or "repeated" in reason else _ROW_NAMES.get(name, "row")
        parts.append(_count(count, f"{reason} {noun}") + " left out")
    if chosen:
        parts.append(f"{_count(chosen, 'row')} left out by you")
    return "; ".join(parts) + "."


def travel_summary(matrix: Matrix, unit: str) -> str:
    """Sum up a table of distances or times by its shortest and longest trips."""
    trips = matrix[np.isfinite(matrix) & ~np.eye(len(matrix), dtype=bool)]
    span = f", from {_figure(trips.min())} to {_figure(trips.max())} {unit}" if len(trips) else ""
    return f"{_count(len(trips), 'trip')} between {_count(len(matrix), 'site')}{span}."


def _sites(sites: Columns, _: Case | None) -> Iterator[str]:
    roles = Counter(sites.values["role"])
    nouns = {"hospital": "hospital", "centre": "centre", "depot": "depot", "irradiation": "irradiation site"}
    yield ", ".join(_count(roles[role], noun) for role, noun in nouns.items() if roles[role]) or "no sites"
    if weekly := _total(sites.values["demand"]):
        yield f"{_count(weekly, 'unit')} a week"


def _demand(demand: Columns, case: Case | None) -> Iterator[str]:
    sites = _distinct(demand, "site")
    products = f" and {_count(len(named), 'product')}" if (named := _distinct(demand, "product")) else ""
    yield f"{_count(len(demand.rows), 'figure')} for {_count(len(sites), 'hospital')}{products}"
    if days := _days(demand, "date"):
        yield f"{_count(_total(demand.values['units']), 'unit')}{days}"
    if case:
        yield f"{_count(_total(site.demand for site in case.sites if site.id in sites), 'unit')} a week"


def _orders(orders: Columns, _: Case | None) -> Iterator[str]:
    hospitals = _count(len(_distinct(orders, "site")), "hospital")
    yield f"{_count(len(orders.rows), 'order')} for {hospitals}{_days(orders, 'day')}"
    shares = (f", {_figure(n)} of them {kind}" for kind in ("urgent", "irradiated") if (n := _units_with(orders, kind)))
    yield _count(_total(orders.values["units"]), "unit") + "".join(shares)


def _stock(stock: Columns, case: Case | None) -> Iterator[str]:
    products = _count(len(_distinct(stock, "product")), "product")
    yield f"{_count(_total(stock.values['units']), 'unit')} of {products}{_days(stock, 'day')}"
    if reserve := _total(stock.values.get("reserve", ())):
        yield f"{_figure(reserve)} of them kept for urgent orders"
    others = {site.id for site in case.sites if site.role != "centre"} if case else set()
    places = zip(stock.values["units"], stock.values["site"], strict=True)
    if away := _total(units for units, site in places if site in others):
        yield f"{_figure(away)} of them away from the centre"


def _vehicles(vehicles: Columns, _: Case | None) -> Iterator[str]:
    room = _count(_total(vehicles.values["capacity"]), "unit")
    yield f"{_count(len(vehicles.rows), 'van')} with room for {room} in all"


def _products(products: Columns, _: Case | None) -> Iterator[str]:
    names = [name for name in dict.fromkeys(products.values["id"]) if name]
    yield f"{_count(len(names), 'product')}: {listed(names, 5)}"


_PARTS: dict[str, Callable[[Columns, Case | None], Iterator[str]]] = {
    "sites": _sites,
    "demand": _demand,
    "orders": _orders,
    "stock": _stock,
    "supply": _stock,
    "vehicles": _vehicles,
    "products": _products,
}


def _days(columns: Columns, name: str) -> str:
    days = sorted(_distinct(columns, name), key=day_number)
    words = [f"day {day}" if isinstance(day, int) else str(day) for day in days]
    return "" if not days else f" on {words[0]}" if len(days) == 1 else f" from {words[0]} to {words[-1]}"


def _distinct(columns: Columns, name: str) -> set[Any]:
    return set(columns.values.get(name, ())) - {None}


def _units_with(columns: Columns, name: str) -> float:
    return _total(units for units, mark in zip(columns.values["units"], columns.values[name], strict=True) if mark)


def _total(values: Iterable[float | None]) -> float:
    return math.fsum(filter(None, values))


def _figure(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0")


def _count(number: float, noun: str) -> str:
    return f"{_figure(number)} {noun}{'' if number == 1 else 's'}"
