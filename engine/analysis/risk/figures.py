"""Tallies as figures, with confidence intervals from the spread between independent runs."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy import special

from engine.models.siting import Numbers

RISK = 0.05


class Count(IntEnum):
    """The position of each total that a run keeps, for a place together with its hospitals."""

    OPENING, RECEIVED, DEMAND, ISSUED, LOST, EXPIRED, CLOSING, SUBSTITUTED, FETCHED = range(9)
    AGE_DAYS, STOCK_DAYS, CYCLES, GOOD_CYCLES, TRIPS = range(9, 14)


UNITS = {count.name.lower(): count for count in Count if count <= Count.FETCHED}


@dataclass(frozen=True)
class Estimate:
    """A simulated value with the ends of its confidence interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Figures:
    """The simulated measures of service. One is None if it has no meaning, such as an age where nothing was issued."""

    service_level: Estimate
    fill_rate: Estimate | None
    expired_share: Estimate | None
    """Of the units that left the shelf."""
    age_at_issue_days: Estimate | None
    """Since arrival."""
    days_of_stock: Estimate | None
    """At the end of an average day."""
    units: dict[str, float]
    emergency_trips: float
    """From a bank to a hospital that has run out, in all the years."""


def figures_of(tallies: Numbers) -> Figures:
    """Estimate the measures of service from tallies that are indexed by [run, Count]."""
    of, cycles = tallies.T, tallies[:, Count.CYCLES].sum()
    return Figures(
        service_level=service_level(tallies),
        fill_rate=_share(np.maximum(0, of[Count.DEMAND] - of[Count.LOST]), of[Count.DEMAND], cycles),
        expired_share=_share(of[Count.EXPIRED], of[Count.EXPIRED] + of[Count.ISSUED], cycles),
        age_at_issue_days=_ratio(of[Count.AGE_DAYS], of[Count.ISSUED]),
        days_of_stock=_ratio(of[Count.STOCK_DAYS], of[Count.DEMAND]),
        units={name: float(of[tally].sum()) for name, tally in UNITS.items()},
        emergency_trips=float(of[Count.TRIPS].sum()),
    )


def service_level(tallies: Numbers, risk: float = RISK) -> Estimate:
    """Estimate the share of cycles with no shortage, with the wider of two confidence intervals.

    The spread between runs allows for linked cycles, and Clopper-Pearson allows for rare shortages.
    """
    spread = _ratio(tallies[:, Count.GOOD_CYCLES], tallies[:, Count.CYCLES], risk)
    assert spread
    good = tallies[:, Count.GOOD_CYCLES].sum()
    bad = tallies[:, Count.CYCLES].sum() - good
    low = float(special.betaincinv(good, bad + 1, risk / 2)) if good else 0.0
    high = float(special.betaincinv(good + 1, bad, 1 - risk / 2)) if bad else 1.0
    return Estimate(spread.value, min(low, spread.low), min(1.0, max(high, spread.high)))


def _share(parts: Numbers, wholes: Numbers, cycles: float) -> Estimate | None:
    """An event that was hardly seen shows no spread, yet may come in 3 of so many cycles: the rule of three."""
    if (found := _ratio(parts, wholes)) is None:
        return None
    value, unseen = min(1.0, found.value), 3 / float(cycles)
    return Estimate(value, max(0.0, min(found.low, 1 - unseen)), min(1.0, max(found.high, unseen)))


def _ratio(parts: Numbers, wholes: Numbers, risk: float = RISK) -> Estimate | None:
    if wholes.sum() <= 0:
        return None
    value, runs = float(parts.sum() / wholes.sum()), len(parts)
    error = (parts - value * wholes).std(ddof=1) / math.sqrt(runs) / wholes.mean()
    margin = float(special.stdtrit(runs - 1, 1 - risk / 2) * error)
    return Estimate(value, max(0.0, value - margin), value + margin)
