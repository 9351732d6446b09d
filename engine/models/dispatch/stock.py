"""The stock that a shift can send: what lies at the centre and has not expired."""

import datetime
from collections import Counter
from collections.abc import Iterator

from engine.case.case import Case
from engine.case.diagnostics import Diagnostic, error, warning
from engine.case.history import Day
from engine.case.reading.cells.references import spelled_as_in
from engine.case.tables import Order, Stock
from engine.case.words import quoted


def stock_at_centre(case: Case) -> tuple[dict[str, int], dict[str, int]]:
    """Return the units that can be sent and the reserve, each added up by product."""
    stock: Counter[str] = Counter()
    reserve: Counter[str] = Counter()
    today = shift_date(case)
    for row in case.records(Stock):
        product = spelled_as_in(row.product, stock)
        stock[product] += 0 if _is_elsewhere(case, row) or _has_expired(row, today) else row.units
        reserve[product] += 0 if _is_elsewhere(case, row) else row.reserve or 0
    return dict(stock), dict(reserve)


def shift_date(case: Case) -> Day | None:
    """Return the shift's day from the setting, else from the orders, else from the stock count, or None."""
    try:
        days: list[Day | None] = [datetime.date.fromisoformat(case.settings_for("dispatch").shift_date)]
    except ValueError:
        days = []
    days += [order.day for order in case.records(Order)[:1]] + [row.stock_date for row in case.records(Stock)]
    # A day number cannot be compared with an expiry date, nor the other way round.
    is_dated = any(isinstance(row.expires, datetime.date) for row in case.records(Stock))
    return next((day for day in days if day is not None and isinstance(day, datetime.date) == is_dated), None)


def check_expiry(case: Case) -> Iterator[Diagnostic]:
    """Yield an error wherever it cannot be told whether units have expired."""
    given, today = case.settings_for("dispatch").shift_date, shift_date(case)
    dated = [row for row in case.records(Stock) if row.expires is not None]
    if any(isinstance(row.expires, datetime.date) for row in dated):
        if given and given != str(today):
            yield error(f"{quoted(given)} is not a date. Write it like 2025-03-31.", "settings", column="shift_date")
        elif today is None:
            fault = "The stock has expiry dates, but the date of the shift is not known, so expired units could leave."
            yield error(f"{fault} Give the setting shift_date a date like 2025-03-31.", "stock", column="expires")
    for row in dated:
        if isinstance(row.expires, int) and not isinstance(today, int):
            yield error(f"{row.expires} is not a date. Write the expiry like 2025-03-31.", "stock", row.row, "expires")


def stock_left_out(case: Case) -> Iterator[Diagnostic]:
    """Yield a warning for the units that lie at other sites, and one for those that have expired."""
    rows, today = case.records(Stock), shift_date(case)
    if away := sum(row.units for row in rows if _is_elsewhere(case, row)):
        yield warning(f"Units that lie at other sites than the centre are not sent: {away:,}.", "stock", column="site")
    if expired := sum(row.units for row in rows if _has_expired(row, today) and not _is_elsewhere(case, row)):
        yield warning(f"Units that expired before {today} are not sent: {expired:,}.", "stock", column="expires")


def _is_elsewhere(case: Case, row: Stock) -> bool:
    return row.site is not None and case.site(row.site).role != "centre"


def _has_expired(row: Stock, today: Day | None) -> bool:
    return row.expires is not None and today is not None and _ordinal(row.expires) < _ordinal(today)


def _ordinal(day: Day) -> int:
    return day if isinstance(day, int) else day.toordinal()
