"""One case that can be followed by hand, and small random ones."""

import numpy as np

from engine import Case
from engine.case.tables import Demand, Product, Site

# A = 2 and P = 104, and a km takes a minute.
SETTINGS = {
    "years": 2, "interest_rate": 0, "van_cost_per_km": 1, "setup_cost": 1000, "annual_cost": 500,
    "van_annual_cost": 100, "urgent_share": 0.01, "deliveries_per_week": 2, "speed_kmh": 60, "stop_minutes": 5,
}  # fmt: skip
PRODUCTS = (Product(id="red", compartment=10), Product(id="plasma", compartment=4))


def case_of(places, products=PRODUCTS, distances=None, **settings):
    """`places` gives each hospital's x, y, and weekly red cells and plasma. The centre C is at the origin."""
    sites = [Site(id=name, x=x, y=y, demand=red + plasma) for name, (x, y, red, plasma) in places.items()]
    demand = [
        Demand(site=name, product=product, demand=units)
        for name, place in places.items()
        for product, units in zip(("red", "plasma"), place[2:], strict=True)
    ]
    return Case(
        sites=(Site(id="C", role="centre", x=0, y=0), *sites),
        demand=tuple(demand),
        products=products,
        distances=distances,
        settings=SETTINGS | settings,
    )


def line(**settings):
    """C, then A at 10 km, B at 100 and D at 110. A overflows its red-cell compartment twice."""
    places = {"A": (10, 0, 50, 2), "B": (100, 0, 20, 0), "D": (110, 0, 8, 2)}
    return case_of(places, **{"max_reach_km": 30} | settings)


def scattered(seed, size=6, **settings):
    """One-way km that break the triangle inequality, with a few roads missing."""
    random = np.random.default_rng(seed)
    places = {f"H{n}": (0, 0, random.uniform(0, 14), random.uniform(0, 9)) for n in range(size)}
    km = random.uniform(5, 60, (size + 1, size + 1))
    km[random.random(km.shape) < 0.08] = np.inf
    np.fill_diagonal(km, 0)
    return case_of(places, distances=km, **settings)
