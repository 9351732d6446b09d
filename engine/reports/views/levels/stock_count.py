"""The units that each place has on its shelves today, from the stock table."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from engine.case.blood import split_product
from engine.case.case import Case
from engine.case.history import Day, day_number
from engine.case.reading.cells.references import spelled_as_in
from engine.case.tables import Stock
from engine.case.words import quoted
from engine.reports.text import formats
from engine.studies.result import Result

NO_ORDER = "Today's order is not worked out."


@dataclass
class Shelves:
    """One place's counted units, by product."""

    usable: Counter[str] = field(default_factory=Counter)
    last_day: Counter[str] = field(default_factory=Counter)
    """The part of the usable units that expires tonight."""
    expired: Counter[str] = field(default_factory=Counter)
    unknown: Counter[str] = field(default_factory=Counter)
    """The units of products that have no level here."""
    counted_on: set[Day] = field(default_factory=set)


@dataclass(frozen=True)
class StockCount:
    """The day of today's order, and the shelves of the places that were counted."""

    day: Day | None = None
    shelves: dict[str, Shelves] = field(default_factory=dict)
    faults: tuple[str, ...] = ()

    @property
    def weekday(self) -> int:
        """The day's place in the week, from 0 for Monday. Numbered days start on a Monday, as a history's do."""
        assert self.day is not None
        return (day_number(self.day) - 1) % 7


def stock_count(result: Result) -> StockCount:
    """Add up the stock table by place and product. If the day is in doubt, nothing is counted and a fault says why."""
    case, products = result.case, defaultdict(set)
    if not case.records(Stock):
        return StockCount()
    for record in result.lists.get("outcomes", ()):
        products[record["site"]].add(record["product"])
    unnamed = _holder_of_unplaced_stock(case)
    rows = [(site, row) for row in case.records(Stock) if (site := row.site or unnamed) in products]
    if not rows:
        return StockCount()
    day, fault = _day_of(case, [row for _, row in rows])
    if day is None:
        return StockCount(faults=(f"{NO_ORDER} {fault}",))
    shelves: dict[str, Shelves] = defaultdict(Shelves)
    for site, row in rows:
        _add(shelves[site], row, _product_of(row.product, products[site]), day)
    # A place none of whose stock is recognised would seem empty, and be told to order its whole levels.
    counted = {site: own for site, own in shelves.items() if own.usable or own.expired}
    unknown = list(dict.fromkeys(name for own in shelves.values() for name in own.unknown))
    if not unknown:
        return StockCount(day, counted)
    fault = (
        f"Today's order leaves out the stock of {formats.listing(list(map(quoted, unknown)))} where it has no level."
    )
    return StockCount(day, counted, (f"{fault} Name products alike in the stock and the demand.",))


def _holder_of_unplaced_stock(case: Case) -> str:
    """Stock that names no site is the centre's, or the only site's."""
    holders = [site for site in case.sites if site.role == "centre"] or case.sites
    return holders[0].id if len(holders) == 1 else ""


def _day_of(case: Case, rows: list[Stock]) -> tuple[Day | None, str]:
    """Return the setting's date or else that of the latest count, or None with the reason."""
    counted = [row.stock_date for row in rows if row.stock_date is not None]
    day: Day | None = max(counted, key=day_number, default=None)
    if given := case.settings_for("dispatch").shift_date:
        try:
            day = datetime.date.fromisoformat(given)
        except ValueError:
            return None, f"shift_date is {quoted(given)}, which is no date. Write it like 2025-03-31."
    if day is None:
        return None, "Give the stock table a stock_date column, or set shift_date to a date like 2025-03-31."
    for row in rows:
        if row.expires is not None and isinstance(row.expires, int) != isinstance(day, int):
            return (
                None,
                f"Row {row.row} of the stock expires on {row.expires}, but today is {day}. Write both as dates.",
            )
    return day, ""


def _product_of(name: str, products: Collection[str]) -> str | None:
    """Levels that do not tell groups apart count the units of every group."""
    names = (spelled_as_in(each, products) for each in (name, split_product(name)[0]))
    return next((each for each in names if each in products), None)


def _add(shelves: Shelves, row: Stock, product: str | None, day: Day) -> None:
    if row.stock_date is not None:
        shelves.counted_on.add(row.stock_date)
    left = None if row.expires is None else day_number(row.expires) - day_number(day)
    if product is None:
        if row.units:
            shelves.unknown[row.product] += row.units
    elif left is not None and left < 0:
        shelves.expired[product] += row.units
    else:
        shelves.usable[product] += row.units
        shelves.last_day[product] += row.units if left == 0 else 0
