"""The variance of each site's demand by product. A unit of one product cannot cover for another, so none pool."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.case.case import Case
from engine.case.history import Series, day_number
from engine.case.tables import Demand
from engine.models.siting import Numbers


def product_variance(case: Case, variance: Numbers) -> Numbers:
    """Split each site's weekly `variance` into a column for each product.

    Demand that names no product is one more product. A site's own figure sets the scale, so that an estimate or a
    what-if that changes it changes every product alike.
    """
    if all(row.product is None for row in case.demand):
        return variance[:, None]
    rows: dict[str, dict[str | None, list[Demand]]] = defaultdict(lambda: defaultdict(list))
    for row in case.demand:
        rows[row.site][row.product].append(row)
    split = [
        _split(whole, rows[site.id], case.history.get(site.id)) if site.role == "hospital" else {}
        for site, whole in zip(case.sites, variance.tolist(), strict=True)
    ]
    products = list(dict.fromkeys(product for own in split for product in own if own[product])) or [None]
    return np.array([[own.get(product, 0.0) for product in products] for own in split])


def _split(whole: float, rows: dict[str | None, list[Demand]], history: Series | None) -> dict[str | None, float]:
    """One site's variances. In a history the products may move together or apart, so they need not add up."""
    if history and (observed := history.weekly_deviation) is not None:
        scale = whole / observed**2 if observed else 1.0
        return {product: scale * _deviation(own, history) ** 2 for product, own in rows.items()}
    variances = {product: sum((row.demand_sd or 0) ** 2 for row in own) for product, own in rows.items()}
    means = {product: sum(row.demand or row.units or 0 for row in own) for product, own in rows.items()}
    # With no deviation by product, each takes the share of the variance that it has of the mean, as counts do.
    for weights in (variances, means):
        if total := sum(weights.values()):
            return {product: whole * weight / total for product, weight in weights.items()}
    return {None: whole}


def _deviation(rows: Sequence[Demand], history: Series) -> float:
    """The weekly deviation of some of a site's rows, over the days of its whole history."""
    dated = [row for row in rows if row.date is not None]
    days = np.array([day_number(row.date) for row in dated if row.date is not None], dtype=int)
    # A weekly row falls on the first day of its week, so it need not be spread to give the same weekly totals.
    units = np.bincount(days - day_number(history.start), [row.units or 0.0 for row in dated], len(history.units))
    return replace(history, units=units.astype(float)).weekly_deviation or 0.0
