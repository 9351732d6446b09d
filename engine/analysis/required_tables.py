"""What a case must hold before a study can say anything about it."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.case.case import Case
from engine.case.tables import Order, Product, Stock, Supply, TableRow, Vehicle


@dataclass(frozen=True)
class Need:
    words: str
    """What is missing, and how to give it."""
    is_met: Callable[[Case], bool]


def _role(role: str, words: str) -> Need:
    return Need(words, lambda case: any(site.role == role for site in case.sites))


def _table(record: type[TableRow], words: str) -> Need:
    return Need(words, lambda case: bool(case.records(record)))


CENTRE = _role("centre", "The blood centre: pick it from your sites, or click the map.")
DEPOTS = _role("depot", "Possible depot sites: add a row to your sites for each, with the role depot.")
DEMAND = Need(
    "How much the hospitals use: add weekly figures or a dated history, or share a total out by beds.",
    lambda case: any(site.demand is not None for site in case.sites),
)
PRODUCTS = _table(Product, "The products: add a table with each one's shelf life and shortage cost.")
SUPPLY = _table(Supply, "What reaches the centre: add a table of supply, with day, product, age and units.")
ORDERS = _table(Order, "What the hospitals order: add a table of orders, with day, site, product and units.")
SHIFT_ORDERS = _table(Order, "What the hospitals order: add a table of orders, with site, product, units and urgent.")
STOCK = _table(Stock, "What the centre has: add a table of stock, with product and units.")
VANS = _table(Vehicle, "The vans: add a table of vehicles, with id, capacity and return_by.")

NEEDS = {
    "network": (DEMAND,),
    "coverage": (CENTRE, DEMAND),
    "depots": (DEPOTS, DEMAND),
    "week": (CENTRE, PRODUCTS, SUPPLY, ORDERS),
    "dispatch": (CENTRE, SHIFT_ORDERS, STOCK, VANS),
}


def unmet_needs(study: str, case: Case) -> list[Need]:
    return [need for need in NEEDS[study] if not need.is_met(case)]
