"""Each hospital's weekly demand by product, and the room for each product in a van."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from engine.case.case import Case
from engine.models.siting import Numbers, limit

UNSPECIFIED = "all products"


@dataclass(frozen=True, eq=False)
class Products:
    names: tuple[str, ...]
    compartments: Numbers
    """Infinite for a product that has none."""
    weekly: Numbers
    """[site, product]."""


def products_of(case: Case, totals: Numbers) -> Products:
    """Rows of the demand table give the shares of each site's total, so that a what-if on the total carries over."""
    room = {product.id: limit(product.compartment) for product in case.products}
    lone = next(iter(room)) if len(room) == 1 else UNSPECIFIED
    weights = _weights(case)
    mixes = {site: weights.get(case.sites[site].id) or {lone: 1.0} for site in np.flatnonzero(totals).tolist()}
    names = tuple(dict.fromkeys([*room, *(name for mix in mixes.values() for name in mix)])) or (UNSPECIFIED,)
    weekly = np.zeros((len(totals), len(names)))
    for site, mix in mixes.items():
        weekly[site] = np.array([mix.get(name, 0.0) for name in names]) * (totals[site] / sum(mix.values()))
    return Products(names, np.array([room.get(name, np.inf) for name in names], dtype=float), weekly)


def _weights(case: Case) -> dict[str, dict[str, float]]:
    """Weekly figures where a site has them, else its dated history."""
    stated: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    dated: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for row in case.demand:
        if row.product and row.demand:
            stated[row.site][row.product] += row.demand
        elif row.product and row.units:
            dated[row.site][row.product] += row.units
    return dated | stated
