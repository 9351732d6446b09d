"""Models of weekly totals, each fitted at once at every week from which a backtest forecasts.

With fixed rates, exponential smoothing is a weighted sum of the past. So statsmodels gives the weights once, and each
history then costs a few matrix products. Fitting statsmodels to each would take minutes on thousands of histories.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]
MOST_WEEKS = 208
FURTHEST_WEEKS = 26
MOST_ORIGINS = 52
YEAR_WEEKS, SEASON_WEEKS = 365.25 / 7, 104
HARMONICS = 2
# A trend fades by this factor each week, so that a short rise is not carried on for ever.
DAMPING = 0.98


@dataclass(frozen=True)
class Model:
    """A way to forecast weekly totals. The rates are Holt's alpha and beta, and with neither it is the plain mean."""

    name: str
    level_rate: float = 0.0
    trend_rate: float = 0.0
    has_season: bool = False


MEAN = Model("mean")
SLOW_LEVEL = Model("recent level", 0.1)
# The simplest come first.
MODELS = (
    MEAN,
    SLOW_LEVEL,
    Model("recent level", 0.25),
    Model("recent level", 0.5),
    Model("level and trend", 0.25, 0.15),
    Model("mean and season", has_season=True),
    Model("recent level and season", 0.15, has_season=True),
    Model("level, trend and season", 0.25, 0.15, has_season=True),
)


@cache
def responses(model: Model) -> Numbers:
    """Return what one unit adds to a model's level and to its trend, by the number of weeks since."""
    if not model.level_rate:
        return np.zeros((2, MOST_WEEKS))
    # Importing statsmodels takes over a second, which other studies must not wait for.
    from statsmodels.tsa.holtwinters import Holt

    one_unit = np.eye(1, MOST_WEEKS)[0]
    fitted = Holt(one_unit, damped_trend=True, initialization_method="known", initial_level=0, initial_trend=0).fit(
        model.level_rate, model.trend_rate, damping_trend=DAMPING, optimized=False
    )
    return np.array([fitted.level, fitted.trend])


class Origins:
    """The weeks of a history from which forecasts are made, each from earlier weeks alone. The last is the present."""

    def __init__(self, count: int) -> None:
        self.count = count
        # A season can be tested only once a whole year has been seen.
        first = 52 if count >= SEASON_WEEKS else max(2, count // 4)
        self.weeks = np.linspace(first, count, min(MOST_ORIGINS, count - first) + 1).round().astype(int)
        self.ahead = self.weeks[:, None] + np.arange(FURTHEST_WEEKS)
        """The weeks that are forecast, by [origin, weeks ahead]."""
        self.is_known = self.ahead < count
        self._age = self.weeks[:, None] - 1 - np.arange(count)
        self._mean = (self._age >= 0) / self.weeks[:, None]
        self._reach = np.array([np.ones(FURTHEST_WEEKS), (DAMPING ** np.arange(1, FURTHEST_WEEKS + 1)).cumsum()])
        self._weights: dict[Model, Numbers] = {}
        self._seasons: dict[Model, Numbers] = {}
        self._season_fit = self._fit_of_the_season() if count >= SEASON_WEEKS else None

    def weights(self, model: Model) -> Numbers:
        """Return each week's weight in the level and the trend, by [level or trend, origin, week]."""
        if model not in self._weights:
            weights = responses(model)[:, self._age] * (self._age >= 0)
            # Smoothing starts from the mean so far, which takes whatever weight the weeks leave.
            self._weights[model] = weights + ([[[1]], [[0]]] - weights.sum(axis=2, keepdims=True)) * self._mean
        return self._weights[model]

    def forecast(self, model: Model, totals: Numbers) -> Numbers:
        """Forecast weekly totals, by [origin, weeks ahead]."""
        path = (self.weights(model) @ totals).T @ self._reach
        if model.has_season and self._season_fit is not None:
            path += (self._season(model) @ (self._season_fit @ totals)[:, :, None])[:, :, 0]
        return np.maximum(path, 0)

    def _season(self, model: Model) -> Numbers:
        """Each wave's coming values, less the part of it that smoothing has already taken for level and trend."""
        if model not in self._seasons:
            smoothed = self.weights(model) @ _waves(np.arange(self.count))
            self._seasons[model] = _waves(self.ahead) - np.einsum("sow,sh->ohw", smoothed, self._reach)
        return self._seasons[model]

    def _fit_of_the_season(self) -> Numbers:
        """Least squares weights by [origin, wave, week]. A line is fitted too, or growth would pass for a season."""
        weeks = np.arange(self.count)
        terms = np.column_stack([_waves(weeks), np.ones(self.count), weeks / YEAR_WEEKS])
        seen = terms.T * (self._age >= 0)[:, None, :]
        return np.linalg.solve(seen @ terms, seen)[:, :-2].astype(float)


@lru_cache(maxsize=16)
def origins_of(count: int) -> Origins:
    """Return the origins of any history of so many weeks. A case's histories mostly have one length, and share them."""
    return Origins(count)


def _waves(weeks: NDArray[np.int64]) -> Numbers:
    angles = 2 * np.pi / YEAR_WEEKS * weeks[..., None] * np.arange(1, HARMONICS + 1)
    return np.concatenate([np.sin(angles), np.cos(angles)], axis=-1)
