"""Each hospital's use on a random day. Seven independent days add up to its weekly mean and variance."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, xlog1py, xlogy

from engine.case.history import Series
from engine.case.product_demand import ProductDemand
from engine.simulation.forecast import FEWEST_HISTORY_DAYS, Forecast
from engine.simulation.kernels import Numbers, look_up

# The tail of a count falls by a factor e over about variance / mean values. This many such lengths are listed.
TAIL_LENGTHS = 30
MOST_VALUES = 20_000
# A forecast's drift is drawn afresh for each spell of this many days.
DRIFT_DAYS = 56
GUIDE_STEPS = 1024


def least_variance(mean: float) -> float:
    """Return the least variance that a whole-number demand with this mean can have."""
    return mean % 1 * (1 - mean % 1)


def count_chances(mean: float, variance: float) -> tuple[Numbers, Numbers] | None:
    """The values and their chances, or None when there are too many values to list.

    Negative binomial above a Poisson's variance. Below it, a blend of two binomials that have the same mean.
    """
    if variance <= least_variance(mean):
        return math.floor(mean) + np.arange(2.0), np.array([1 - mean % 1, mean % 1])
    spread, dispersion = math.sqrt(max(mean, variance)), max(1, variance / mean)
    low, high = max(0, math.floor(mean - 9 * spread)), mean + 9 * spread + TAIL_LENGTHS * dispersion
    if high - low > MOST_VALUES:
        return None
    values = np.arange(low, high, dtype=float)
    if variance < mean * (1 - 1e-6):
        return values, _binomial_blend(values, mean, variance)
    # SciPy's own distributions take a millisecond each to set up, and a case may have 24,000 products.
    if variance <= mean * (1 + 1e-6):
        return values, np.exp(xlogy(values, mean) - mean - gammaln(values + 1))
    size = mean**2 / (variance - mean)
    ways = gammaln(values + size) - gammaln(size) - gammaln(values + 1)
    return values, np.exp(ways + size * math.log(1 / dispersion) + xlog1py(values, -1 / dispersion))


def _binomial(values: Numbers, trials: int, mean: float) -> Numbers:
    failures = np.maximum(trials - values, 0)
    ways = gammaln(trials + 1) - gammaln(values + 1) - gammaln(failures + 1)
    logs = ways + xlogy(values, mean / trials) + xlog1py(failures, -mean / trials)
    return np.exp(np.where(values <= trials, logs, -np.inf))


def _binomial_blend(values: Numbers, mean: float, variance: float) -> Numbers:
    trials = math.floor(mean**2 / (mean - variance))
    wide, wide_variance = _binomial(values, trials + 1, mean), mean * (1 - mean / (trials + 1))
    if trials >= mean:
        narrow, narrow_variance = _binomial(values, trials, mean), mean * (1 - mean / trials)
    else:
        narrow, narrow_variance = np.maximum(0, 1 - abs(values - mean)), least_variance(mean)
    if wide_variance <= narrow_variance:
        return wide
    share = (variance - narrow_variance) / (wide_variance - narrow_variance)
    return share * wide + (1 - share) * narrow


@dataclass(frozen=True)
class Daily:
    """The distribution from which one hospital's daily demand is drawn."""

    kind: str
    draw: Callable[[np.random.Generator, int], Numbers]
    is_matched: bool = True
    """False when the model cannot give the mean and the variance that were asked for."""


def daily_demand(weekly_mean: float, weekly_variance: float, history: Series | None, model: str) -> Daily:
    """Return a hospital's daily demand distribution, from its weekly mean and variance or from its history."""
    mean, variance = weekly_mean / 7, weekly_variance / 7
    if mean <= 0:
        return Daily("steady", lambda _, days: np.zeros(days), is_matched=variance == 0)
    if model == "normal":
        return _normal(mean, math.sqrt(variance))
    if model == "gamma":
        return _rounded_gamma(mean, variance)
    if model != "counts" and history and _tells_of_days(history):
        return _resampled(history.units, mean, variance)
    is_possible = variance >= least_variance(mean) * (1 - 1e-9)
    if (is_possible or model == "counts") and (table := count_chances(mean, variance)):
        return _counted(*table, is_matched=is_possible)
    if variance == 0:
        return Daily("steady", lambda _, days: np.full(days, mean))
    return Daily("gamma", lambda rng, days: rng.gamma(mean**2 / variance, variance / mean, days))


def _rounded_gamma(mean: float, variance: float) -> Daily:
    """Rounding biases the mean of a small demand, most of whose days fall below a half."""
    if variance == 0:
        return Daily("gamma", lambda _, days: np.full(days, float(round(mean))), is_matched=mean == round(mean))
    shape, scale = mean**2 / variance, variance / mean
    return Daily("gamma", lambda rng, days: rng.gamma(shape, scale, days).round(), is_matched=mean >= 1)


def _tells_of_days(history: Series) -> bool:
    return not history.is_weekly and len(history.units) >= FEWEST_HISTORY_DAYS and bool(history.units.any())


def _counted(values: Numbers, chances: Numbers, *, is_matched: bool) -> Daily:
    bounds = chances.cumsum()[:-1]
    guide = bounds.searchsorted(np.arange(GUIDE_STEPS) / GUIDE_STEPS, "right")

    def draw(rng: np.random.Generator, days: int) -> Numbers:
        draws = rng.random(days)
        look_up(draws, values, bounds, guide)
        return draws

    return Daily("counts", draw, is_matched)


def _normal(mean: float, deviation: float) -> Daily:
    """A negative day counts as none, which raises the mean where such days are common."""
    is_matched = deviation == 0 or NormalDist(mean, deviation).cdf(0) < 0.01
    return Daily("normal", lambda rng, days: np.maximum(0, rng.normal(mean, deviation, days)), is_matched)


def _resampled(units: Numbers, mean: float, variance: float) -> Daily:
    values = units * (mean / units.mean())
    own = float(values.var())
    if variance <= own * (1 + 1e-9):
        drawn_in = mean + (values - mean) * (math.sqrt(min(1, variance / own)) if own else 0)
        return Daily("history", lambda rng, days: rng.choice(drawn_in, days))
    # Stretching the days apart would make some negative. A random factor with a mean of one does not.
    noise = (variance - own) / (own + mean**2)
    return Daily("history", lambda rng, days: rng.choice(values, days) * rng.gamma(1 / noise, noise, days))


@dataclass(frozen=True, eq=False)
class WeekdayDemand:
    """A product's daily demand at one place, which may differ by weekday. The arrays start on Monday."""

    means: Numbers
    variances: Numbers
    model: str = "auto"
    drift: float = 0.0
    """The standard deviation, as a share of the mean, of a factor that lasts for weeks."""

    @classmethod
    def of(cls, days: NDArray[np.float32]) -> Self:
        """Measure whole weeks of days that start on a Monday."""
        weeks = days.reshape(-1, 7).astype(float)
        return cls(weeks.mean(axis=0), weeks.var(axis=0))

    def draw(self, rng: np.random.Generator, days: int) -> Numbers:
        """Draw some days, of which the first is a Monday."""
        drawn, kinds = np.zeros(days), 1 if np.ptp(self.means) == np.ptp(self.variances) == 0 else 7
        for weekday in range(kinds):
            daily = daily_demand(7 * self.means[weekday], 7 * self.variances[weekday], None, self.model)
            drawn[weekday::kinds] = daily.draw(rng, len(drawn[weekday::kinds]))
        if not self.drift:
            return drawn
        factors = rng.gamma(self.drift**-2, self.drift**2, math.ceil(days / DRIFT_DAYS)).repeat(DRIFT_DAYS)[:days]
        # Rounding at random keeps the units whole and the mean as it was.
        return np.floor(drawn * factors + rng.random(days))


def weekday_demand(demand: ProductDemand, forecast: Forecast | None, model: str) -> WeekdayDemand:
    """Return a product's demand by weekday, from its forecast if it has one. Its units are whole by default."""
    model = "counts" if model in ("auto", "history") else model
    if forecast is None or demand.history is None:
        return WeekdayDemand(np.full(7, demand.mean / 7), np.full(7, demand.variance / 7), model)
    # This is the group's share of the history, times any what-if's factor.
    factor = demand.mean / demand.history.weekly_mean
    spread = demand.variance / (demand.history.weekly_deviation or math.inf) ** 2 or factor
    return WeekdayDemand(forecast.means * factor, forecast.variances * spread, model, forecast.drift)
