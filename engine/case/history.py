"""A dated history as each site's daily series, and the weekly figures that follow."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.case.tables import Demand

Day = datetime.date | int


@dataclass(frozen=True, eq=False)
class Series:
    """One site's use, all products together."""

    start: Day
    units: NDArray[np.float64]
    """The units used on each day from `start`. A day with no row is 0."""
    is_partial: bool = False
    """True when the site's record starts long after the history does, or stops long before."""
    is_weekly: bool = False
    """True when the rows were weekly totals, each spread evenly over its days."""

    @property
    def end(self) -> Day:
        return _after(self.start, len(self.units) - 1)

    @property
    def weeks(self) -> NDArray[np.float64]:
        """The totals of the whole weeks: Monday to Sunday, or from the first day when days are numbered."""
        days = self.units
        if isinstance(self.start, datetime.date) and not self.is_weekly:
            days = days[-self.start.weekday() % 7 :]
        return days[: len(days) // 7 * 7].reshape(-1, 7).sum(axis=1)

    @property
    def weekly_mean(self) -> float:
        """The sum of the weekdays' means, so that a part week counts without favouring its own days."""
        if len(self.units) < 7:
            return 7 * float(self.units.mean())
        return math.fsum(self.units[weekday::7].mean() for weekday in range(7))

    @property
    def weekly_deviation(self) -> float | None:
        """The standard deviation of the whole weeks' totals, since neighbouring days are not independent."""
        weeks = self.weeks
        return float(weeks.std(ddof=1)) if len(weeks) > 1 else None


def day_number(day: Day) -> int:
    """Return a date or a numbered day as an integer that can be subtracted from another."""
    return day if isinstance(day, int) else day.toordinal()


def series_by_site(demand: Iterable[Demand]) -> dict[str, Series]:
    """Add the dated rows of demand up into a daily series for each site."""
    by_site: dict[str, dict[Day, float]] = defaultdict(lambda: defaultdict(float))
    for row in demand:
        if row.date is not None:
            by_site[row.site][row.date] += row.units or 0.0
    days = {day for own in by_site.values() for day in own}
    if not days:
        return {}
    first, numbers = min(days, key=day_number), sorted(map(day_number, days))
    # Each row of a weekly record stands for the seven days from its date.
    is_weekly = len(numbers) > 1 and not (np.diff(numbers) % 7).any()
    length = numbers[-1] - numbers[0] + (7 if is_weekly else 1)
    return {site: _series(own, first, length, is_weekly=is_weekly) for site, own in by_site.items()}


def _series(own: dict[Day, float], first: Day, length: int, *, is_weekly: bool) -> Series:
    places = np.array([day_number(day) for day in own]) - day_number(first)
    step = 7 if is_weekly else 1
    units = np.zeros(length)
    for offset in range(step):
        units[places + offset] = np.array(list(own.values())) / step
    start, stop = 0, length
    # A silence far longer than any within a regular record means that there was no record, not no use.
    if len(places) >= 8:
        silence = max(28, 4 * int(np.diff(np.sort(places)).max()))
        start = int(places.min()) if places.min() >= silence else 0
        stop = int(places.max()) + step if length - places.max() > silence else length
    return Series(_after(first, start), units[start:stop], stop - start < length, is_weekly)


def _after(day: Day, days: int) -> Day:
    return day + days if isinstance(day, int) else day + datetime.timedelta(days)
