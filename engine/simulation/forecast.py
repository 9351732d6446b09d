"""A forecast of daily use by weekday, from a history, with the spread of its errors on days that it had not seen.

A day's forecast is its week's total times its weekday's share. A rolling backtest chooses the model of each.
"""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.case.history import Series
from engine.simulation.smoothing import (
    FURTHEST_WEEKS,
    MEAN,
    MODELS,
    MOST_WEEKS,
    SEASON_WEEKS,
    SLOW_LEVEL,
    Model,
    Numbers,
    Origins,
    origins_of,
    responses,
)

FEWEST_HISTORY_DAYS, FEWEST_WEEKLY_TOTALS = 28, 8
COMING_WEEKS = 8
INTERVAL = 0.9
# A history with fewer units a week than this is treated as counts.
SPARSE_UNITS = 7
# A model must cut the squared error of a simpler one by this share, since a smaller gain is often chance.
LEAST_GAIN = 0.02
# After this many tested weeks, a weekday's own spread counts for as much as that of all weekdays.
POOLED_WEEKS = 26
MOST_DRIFT = 1.0


@dataclass(frozen=True, eq=False)
class Forecast:
    """The use to plan for in the coming weeks, and how well its model did on days that it had not seen."""

    means: Numbers
    """A day's mean use over the coming weeks, by weekday from Monday."""
    variances: Numbers
    """The variance of a day's error that is independent of other days', by weekday."""
    drift: float
    """The standard deviation of the error that lasts for weeks, as a share of the mean."""
    model: str
    """The model's name, such as "recent level, by weekday"."""
    error: float
    """The root mean square error in the backtest, in units a day, or a week if the history is weekly."""
    plain_error: float
    """The same for the plain weekday mean."""
    tested_weeks: int
    weeks: Numbers
    """The total of each coming week. The first starts on the day after the history ends."""
    week_variances: Numbers
    is_sparse: bool

    @property
    def gain(self) -> float:
        """The share by which the error is below that of the plain weekday mean."""
        return 1 - self.error / self.plain_error if self.plain_error else 0.0

    @property
    def low(self) -> Numbers:
        """The lower end of each coming week's interval, which holds its total with the chance `INTERVAL`."""
        return self._quantile((1 - INTERVAL) / 2)

    @property
    def high(self) -> Numbers:
        """The upper end of each coming week's interval."""
        return self._quantile((1 + INTERVAL) / 2)

    def _quantile(self, chance: float) -> Numbers:
        from scipy.stats import gamma, nbinom

        means = np.maximum(self.weeks, 1e-9)
        dispersion = np.maximum(self.week_variances / means, 1 + 1e-6 if self.is_sparse else 1e-9)
        if self.is_sparse:
            return np.asarray(nbinom.ppf(chance, means / (dispersion - 1), 1 / dispersion))
        return np.asarray(gamma.ppf(chance, means / dispersion, scale=dispersion))


def warm_up() -> None:
    """Load statsmodels, so that a search with a time limit does not wait for it."""
    responses(SLOW_LEVEL)


def forecast_of(history: Series) -> Forecast | None:
    """Forecast the coming weeks, or return None if the history is too short or shows no use."""
    used = _whole_weeks(history)
    if len(used) < (FEWEST_WEEKLY_TOTALS if history.is_weekly else FEWEST_HISTORY_DAYS // 7) or not used.any():
        return None
    totals, origins = used.sum(axis=1), origins_of(len(used))
    is_sparse = bool(totals.mean() < SPARSE_UNITS)
    patterns = _weekday_shares(used, origins, is_sparse=is_sparse)
    models = MODELS[:3] if is_sparse else [m for m in MODELS if not m.has_season or len(used) >= SEASON_WEEKS]
    paths = np.array([origins.forecast(model, totals) for model in models])

    # The weekdays' shares are judged on each week's true total, so that they do not depend on the model of totals.
    true_totals = totals.take(origins.ahead, mode="clip")[None]
    pattern = list(patterns)[_simplest([_squares(used, origins, true_totals, own).mean() for own in patterns.values()])]
    squares = _squares(used, origins, paths, patterns[pattern])
    best = _best_model(models, squares)
    name, path, shares, score = models[best].name + pattern, paths[best], patterns[pattern], squares[best].mean()
    plain_shares = _shares(origins.weights(MEAN)[0] @ used)
    plain_score = _squares(used, origins, paths[:1], plain_shares).mean()
    if score > plain_score and not is_sparse:
        name, path, shares, score = MEAN.name + next(iter(patterns)), paths[0], plain_shares, plain_score

    # A product that has been used is never forecast at nothing, or it would get no level.
    weeks = np.maximum(path[-1, :COMING_WEEKS], min(0.5, totals.sum()) / len(used))
    means = weeks.mean() * shares[-1]
    variances, drift, week_variances = _spread(used, origins, path, shares, means)
    if is_sparse:
        variances, week_variances = np.maximum(variances, means), np.maximum(week_variances, weeks)
    if history.is_weekly:
        means, variances = np.full(7, means[0] / 7), np.full(7, variances[0] / 7)
    return Forecast(
        means=means,
        variances=variances,
        # One set of levels serves all the coming weeks, so a trend or a season within them is drift too.
        drift=min(MOST_DRIFT, math.hypot(drift, weeks.std() / weeks.mean())),
        model=name + (", as counts" if is_sparse else ""),
        error=math.sqrt(score),
        plain_error=math.sqrt(plain_score),
        tested_weeks=len(used) - int(origins.weeks[0]),
        weeks=weeks,
        week_variances=week_variances,
        is_sparse=is_sparse,
    )


def _whole_weeks(history: Series) -> Numbers:
    """The use by [week, weekday from Monday], in weeks that end with the history. A weekly record has one column."""
    count = min(MOST_WEEKS, len(history.units) // 7)
    used = history.units[len(history.units) - 7 * count :].reshape(count, 7)
    if history.is_weekly:
        return used.sum(axis=1, keepdims=True)
    end = history.end
    first_weekday = end.weekday() + 1 if isinstance(end, datetime.date) else end
    return used[:, (np.arange(7) - first_weekday) % 7]


def _weekday_shares(used: Numbers, origins: Origins, *, is_sparse: bool) -> dict[str, Numbers]:
    """The ways to split a week, simplest first, each as shares by [origin, weekday] under the end of its name."""
    even = np.full((len(origins.weeks), used.shape[1]), 1 / used.shape[1])
    if used.shape[1] == 1:
        return {"": even}
    means = origins.weights(MEAN)[0] @ used
    if is_sparse:
        # A few units cannot show that a weekday has no use, so each weekday is counted with one unit more.
        return {", alike on all weekdays": even, ", by weekday": _shares(means + 1 / origins.weeks[:, None])}
    recent = origins.weights(SLOW_LEVEL)[0] @ used
    return {", by weekday": _shares(means), ", alike on all weekdays": even, ", by recent weekdays": _shares(recent)}


def _shares(means: Numbers) -> Numbers:
    totals = means.sum(axis=1, keepdims=True)
    return np.divide(means, totals, out=np.full(means.shape, 1 / means.shape[1]), where=totals > 0)


def _squares(used: Numbers, origins: Origins, paths: Numbers, shares: Numbers) -> Numbers:
    """A day's mean squared error in the coming weeks of every origin, by [forecast of totals, week tested]."""
    is_known, totals = origins.is_known[:, :COMING_WEEKS], paths[:, :, :COMING_WEEKS]
    actual = used.take(origins.ahead[:, :COMING_WEEKS], axis=0, mode="clip")[is_known]
    errors = actual - totals[:, is_known, None] * shares[is_known.nonzero()[0]]
    return np.einsum("mwd,mwd->mw", errors, errors) / used.shape[1]


def _best_model(models: Sequence[Model], squares: Numbers) -> int:
    """A trend must win in both halves of the backtest, or a single step up would be carried on as growth."""
    has_trend = np.array([model.trend_rate > 0 for model in models])
    halves = np.array([half.mean(axis=1) for half in np.array_split(squares, 2, axis=1)])
    wins_twice = (halves < halves[:, ~has_trend].min(axis=1, keepdims=True)).all(axis=0)
    return _simplest(np.where(wins_twice | ~has_trend, squares.mean(axis=1), np.inf).tolist())


def _simplest(scores: Sequence[float]) -> int:
    """The position of the first score that is nearly the lowest."""
    enough = min(scores) / (1 - LEAST_GAIN) + 1e-12
    return next(position for position, score in enumerate(scores) if score <= enough)


def _spread(
    used: Numbers, origins: Origins, path: Numbers, shares: Numbers, means: Numbers
) -> tuple[Numbers, float, Numbers]:
    """Split the backtest's errors into each weekday's own variance and the drift, and give each coming week's variance.

    Levels stay in use for longer than they should, so the errors of half a year ahead count here.
    """
    is_known = origins.is_known
    forecast, actual = path * is_known, used.take(origins.ahead, axis=0, mode="clip") * is_known[:, :, None]
    misses = actual.sum(axis=2) - forecast
    # What one week's error has in common with the next week's is the part that lasts.
    paired = np.vdot(forecast[:, 1:], forecast[:, :-1])
    lasting = min(MOST_DRIFT**2, max(0.0, np.vdot(misses[:, 1:], misses[:, :-1]) / paired)) if paired else 0.0
    errors, count = actual - forecast[:, :, None] * shares[:, None], is_known.sum()
    squares = np.einsum("ohd,ohd->d", errors, errors) - lasting * (forecast**2).sum(axis=1) @ shares**2
    # As with counts, the variance is taken to grow in step with the mean.
    growth = means.sum() / max(actual.sum() / count, forecast.sum() / count, means.sum() / 4)
    own, tested = np.maximum(squares, 0) / count / (1 + lasting) * growth, len(used) - origins.weeks[0]
    variances = (tested * own + POOLED_WEEKS * own.sum() * means / means.sum()) / (tested + POOLED_WEEKS)
    by_week = (misses**2).sum(axis=0) / np.maximum(is_known.sum(axis=0), 1) * growth
    beyond = np.maximum(0, by_week[:COMING_WEEKS] - variances.sum()) * _widening(np.arange(1, COMING_WEEKS + 1), tested)
    drift = math.sqrt(lasting * _widening(FURTHEST_WEEKS / 2, tested))
    return variances, drift, variances.sum() + np.maximum.accumulate(beyond)


def _widening(weeks: ArrayLike, tested: int) -> Numbers:
    """A backtest holds few separate spells of so many weeks, so their variance is widened much as Student's t is."""
    return 1 + 2 / np.maximum(2, np.divide(tested, weeks))
