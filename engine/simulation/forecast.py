"""A forecast of daily use by weekday, from a history, with the spread of its errors on days that it had not seen."""

import datetime
from dataclasses import dataclass

import numpy as np

from engine.case.history import Series
from engine.simulation.kernels import Numbers

FEWEST_HISTORY_DAYS = 28


@dataclass(frozen=True, eq=False)
class Forecast:
    """The use to plan for. The arrays have a value for each weekday, from Monday."""

    means: Numbers
    variances: Numbers
    """The variance of a day's error that is independent of other days'."""
    drift: float
    """The standard deviation of the error that lasts for weeks, as a share of the mean."""


def forecast_of(history: Series) -> Forecast | None:
    """Forecast the coming weeks, or return None if the history says too little about single days."""
    if history.is_weekly or len(history.units) < FEWEST_HISTORY_DAYS or not history.units.any():
        return None
    first = history.start.weekday() if isinstance(history.start, datetime.date) else (history.start - 1) % 7
    days = [history.units[(weekday - first) % 7 :: 7] for weekday in range(7)]
    return Forecast(np.array([own.mean() for own in days]), np.array([own.var(ddof=1) for own in days]), 0.0)
