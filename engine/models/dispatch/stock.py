"""The stock that a shift can send: what lies at the centre and has not expired."""

import datetime
from collections import Counter
from collections.abc import Iterable, Iterator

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


class Lots:
    """This deals out the centre's stock by expiry date, earliest first, with undated units last."""

    def __init__(self, case: Case) -> None:
        self._left: dict[str, Counter[Day | None]] = {}
        today = shift_date(case)
        for row in case.records(Stock):
            lots = self._left.setdefault(spelled_as_in(row.product, self._left), Counter())
            lots[row.expires] += 0 if _is_elsewhere(case, row) or _has_expired(row, today) else row.units

    def take(self, product: str, units: float) -> list[tuple[Day | None, float]]:
        """Remove units from stock, and return how many have each expiry. Units beyond the stock have none."""
        lots, taken = self._left.get(product, Counter()), []
        for day in sorted((day for day in +lots if day is not None), key=_ordinal):
            if (part := min(int(units), lots[day])) > 0:
                lots[day] -= part
                units -= part
                taken.append((day, part))
        return [*taken, (None, units)] if units else [*taken]

    def put_back(self, product: str, lots: Iterable[tuple[Day | None, float]]) -> None:
        """Return units that were taken to the stock."""
        self._left.setdefault(product, Counter()).update({day: int(units) for day, units in lots})


def shift_date(case: Case) -> Day | None:
    """Return the day against which expiry is judged. If the case gives none, it is today, or among day numbers 1."""
    expiries = [row.expires for row in case.records(Stock) if row.expires is not None]
    usual = datetime.date.today() if any(isinstance(day, datetime.date) for day in expiries) else 1
    return _stated_date(case) or (usual if expiries else None)


def _stated_date(case: Case) -> Day | None:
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
        elif _stated_date(case) is None and all(_has_expired(row, today) for row in dated):
            fault = f"The date of the shift is not known, and by today, {today}, every dated unit has expired."
            yield error(f"{fault} Give the setting shift_date a date like 2025-03-31.", "stock", column="expires")
    for row in dated:
        if isinstance(row.expires, int) and (not isinstance(today, int) or (given and _stated_date(case) is None)):
            yield error(f"{row.expires} is not a date. Write the expiry like 2025-03-31.", "stock", row.row, "expires")


def stock_left_out(case: Case) -> Iterator[Diagnostic]:
    """Yield a warning for the units that lie at other sites, and one for those that have expired."""
    rows, today = case.records(Stock), shift_date(case)
    if isinstance(today, datetime.date) and _stated_date(case) is None:
        message = f"The date of the shift is not given, so expiry is judged against today, {today}."
        yield warning(f"{message} For another day, give the setting shift_date.", "stock", column="expires")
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
