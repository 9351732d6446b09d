"""Tallies as figures, with confidence intervals from the spread between independent runs."""

import math
from dataclasses import dataclass

from scipy import special

from engine.analysis.risk import kernels
from engine.models.siting import Numbers

RISK = 0.05
UNITS = {
    "opening": kernels.OPENING, "received": kernels.RECEIVED, "demand": kernels.DEMAND, "issued": kernels.ISSUED,
    "lost": kernels.LOST, "expired": kernels.EXPIRED, "closing": kernels.CLOSING,
}  # fmt: skip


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


def figures_of(tallies: Numbers) -> Figures:
    """Estimate the measures of service from tallies that are indexed by [run, tally]."""
    of, cycles = tallies.T, tallies[:, kernels.CYCLES].sum()
    return Figures(
        service_level=service_level(tallies),
        fill_rate=_share(of[kernels.ISSUED], of[kernels.DEMAND], cycles),
        expired_share=_share(of[kernels.EXPIRED], of[kernels.EXPIRED] + of[kernels.ISSUED], cycles),
        age_at_issue_days=_ratio(of[kernels.AGE_DAYS], of[kernels.ISSUED]),
        days_of_stock=_ratio(of[kernels.STOCK_DAYS], of[kernels.DEMAND]),
        units={name: float(of[tally].sum()) for name, tally in UNITS.items()},
    )


def service_level(tallies: Numbers, risk: float = RISK) -> Estimate:
    """Estimate the share of cycles with no shortage, with the wider of two confidence intervals.

    The spread between runs allows for linked cycles, and Clopper-Pearson allows for rare shortages.
    """
    spread = _ratio(tallies[:, kernels.GOOD_CYCLES], tallies[:, kernels.CYCLES], risk)
    assert spread
    good = tallies[:, kernels.GOOD_CYCLES].sum()
    bad = tallies[:, kernels.CYCLES].sum() - good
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
