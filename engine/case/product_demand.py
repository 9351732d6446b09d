"""Each hospital's weekly demand by product and blood group, for every study that reads demand."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.case.blood import GROUPS
from engine.case.case import Case
from engine.case.diagnostics import CaseError, error
from engine.case.history import Series, day_number
from engine.case.substitution import blood_product
from engine.case.tables import Demand, Site
from engine.case.words import fold, quoted

UNNAMED = "all products"
# These are per cent, in the order of GROUPS. docs/levels.md credits them.
POPULATIONS = {
    "istanbul": (29.4, 4.4, 38.3, 5.5, 13.2, 2.1, 6.4, 0.7),
    "england": (35, 13, 30, 8, 8, 2, 2, 1),
    "us": (38, 7, 34, 6, 9, 2, 3, 1),
    "india": (35.1, 2.0, 21.6, 1.2, 30.5, 1.7, 7.3, 0.4),
}


@dataclass(frozen=True, eq=False)
class ProductDemand:
    """One hospital's use of one product."""

    mean: float
    """In units a week."""
    variance: float
    """Of a week's use."""
    history: Series | None = None
    """The record behind the figures. Where `group_shares` has split a product, it is that of all the groups."""


def product_demand(case: Case) -> dict[str, dict[str, ProductDemand]]:
    """Return the demand of each hospital, by its id and then by product.

    A site's own totals set the scale, so that an estimate or a what-if that changes them changes every product alike.
    Demand that names no product is of the products table's only product, or else of `UNNAMED`.
    """
    if "by_product" not in case.demand_cache:
        case.demand_cache["by_product"] = _from_tables(case)
    demand = {site: dict(own) for site, own in case.demand_cache["by_product"].items()}
    if not (shares := group_shares(case.settings.get("group_shares") or "")):
        return demand
    ungrouped = {
        name for name in {name for own in demand.values() for name in own} if not blood_product(case, name).group
    }
    return {site: _by_group(own, ungrouped, shares) for site, own in demand.items()}


def group_shares(text: str) -> dict[str, float]:
    """Read the setting `group_shares` as shares by group that add up to 1. Raises CaseError if it is malformed."""
    if fold(text) in ("", "none"):
        return {}
    figures = POPULATIONS.get({"usa": "us", "unitedstates": "us"}.get(fold(text), fold(text))) or _figures_in(text)
    if len(figures) != len(GROUPS) or not (0.97 <= sum(figures) <= 1.03 or 97 <= sum(figures) <= 103):
        choices = f"Name one of {', '.join(POPULATIONS)}, or give eight shares that add up to 100"
        message = f"group_shares is {quoted(text)}. {choices}, in the order {' '.join(GROUPS)}."
        raise CaseError([error(message, "settings", column="group_shares")])
    return {group: figure / sum(figures) for group, figure in zip(GROUPS, figures, strict=True) if figure}


def _figures_in(text: str) -> Sequence[float]:
    """Read eight numbers in the order of GROUPS, or in any order if each follows its group."""
    number = r"\d*\.?\d+"
    named = dict(re.findall(rf"((?:AB|A|B|O)[+-])\s*[:=]?\s*({number})", text.upper().replace("\u2212", "-")))
    if named:
        return [float(named[group]) for group in GROUPS if group in named]
    return [] if re.search(r"[^\d.,;/%\s\[\]()]", text) else [float(figure) for figure in re.findall(number, text)]


def _from_tables(case: Case) -> dict[str, dict[str, ProductDemand]]:
    ids = {product.id for product in case.products}
    unnamed = next(iter(ids)) if len(ids) == 1 else UNNAMED
    rows: dict[str, dict[str, list[Demand]]] = defaultdict(lambda: defaultdict(list))
    for row in case.demand:
        rows[row.site][row.product or unnamed].append(row)
    hospitals = [site for site in case.sites if site.role == "hospital"]
    return {site.id: _of_site(site, rows[site.id], case.history.get(site.id), unnamed) for site in hospitals}


def _of_site(
    site: Site, rows: Mapping[str, Sequence[Demand]], history: Series | None, unnamed: str
) -> dict[str, ProductDemand]:
    mean, variance = site.demand or 0.0, (site.demand_sd or 0.0) ** 2
    series = {name: _series_of(own, history) for name, own in rows.items()} if history else {}
    means = {name: series[name].weekly_mean if series else sum(r.demand or 0 for r in rows[name]) for name in rows}
    if not rows:
        return {unnamed: ProductDemand(mean, variance)}
    means = means if any(means.values()) else dict.fromkeys(means, 1.0)
    total = sum(means.values())
    if history and (observed := history.weekly_deviation) is not None:
        # Products may move together or apart, so their variances need not add up to the site's.
        scale = variance / observed**2 if observed else 1.0
        variances = {name: scale * (own.weekly_deviation or 0) ** 2 for name, own in series.items()}
    else:
        stated = {name: sum((row.demand_sd or 0) ** 2 for row in own) for name, own in rows.items()}
        # With no deviation by product, each takes the share of the variance that it has of the mean, as counts do.
        weights = stated if any(stated.values()) else means
        variances = {name: variance * weight / sum(weights.values()) for name, weight in weights.items()}
    return {name: ProductDemand(mean * means[name] / total, variances[name], series.get(name)) for name in rows}


def _series_of(rows: Sequence[Demand], history: Series) -> Series:
    """Some of a site's rows, over the days of its whole history."""
    dated = [(day_number(row.date), row.units or 0.0) for row in rows if row.date is not None]
    days = np.array([day for day, _ in dated], dtype=int) - day_number(history.start)
    units = np.bincount(days, [units for _, units in dated], len(history.units)).astype(float)
    # Each row of a weekly record stands for the seven days from its date.
    return replace(history, units=np.convolve(units, np.full(7, 1 / 7))[: len(units)] if history.is_weekly else units)


def _by_group(
    demand: Mapping[str, ProductDemand], ungrouped: set[str], shares: Mapping[str, float]
) -> dict[str, ProductDemand]:
    split = {name: own for name, own in demand.items() if name not in ungrouped}
    for name in (name for name in demand if name in ungrouped):
        for group, share in shares.items():
            id, whole = f"{name} {group}", demand[name]
            part = ProductDemand(whole.mean * share, whole.variance * share, whole.history)
            other = split.get(id)
            split[id] = ProductDemand(part.mean + other.mean, part.variance + other.variance) if other else part
    return split
