"""Whole counts with a given mean and variance."""

import math

import numpy as np
from scipy import stats

from engine.models.siting import Numbers

TAIL = 1e-13
MOST_VALUES = 20_000


def least_variance(mean: float) -> float:
    """That of the two whole numbers on either side of the mean."""
    return mean % 1 * (1 - mean % 1)


def count_chances(mean: float, variance: float) -> tuple[Numbers, Numbers] | None:
    """The values and their chances, or None when there are too many values to list.

    Negative binomial above a Poisson's variance. Below it, a blend of two binomials that have the same mean.
    """
    if variance <= least_variance(mean):
        return math.floor(mean) + np.arange(2.0), np.array([1 - mean % 1, mean % 1])
    if variance > mean * (1 + 1e-6):
        law = stats.nbinom(mean**2 / (variance - mean), mean / variance)
    else:
        law = stats.poisson(mean)
    spread = math.sqrt(max(mean, variance))
    if spread > MOST_VALUES / 10 or variance / mean > MOST_VALUES / 10:
        return None
    low, high = max(0, math.floor(mean - 9 * spread)), law.isf(TAIL) + 1
    if not high - low <= MOST_VALUES:
        return None
    values = np.arange(low, high + 1, dtype=float)
    return values, _binomial_blend(values, mean, variance) if variance < mean * (1 - 1e-6) else law.pmf(values)


def _binomial_blend(values: Numbers, mean: float, variance: float) -> Numbers:
    trials = math.floor(mean**2 / (mean - variance))
    wide, wide_variance = stats.binom.pmf(values, trials + 1, mean / (trials + 1)), mean * (1 - mean / (trials + 1))
    if trials >= mean:
        narrow, narrow_variance = stats.binom.pmf(values, trials, mean / trials), mean * (1 - mean / trials)
    else:
        narrow, narrow_variance = np.maximum(0, 1 - abs(values - mean)), least_variance(mean)
    if wide_variance <= narrow_variance:
        return wide
    share = (variance - narrow_variance) / (wide_variance - narrow_variance)
    return share * wide + (1 - share) * narrow
