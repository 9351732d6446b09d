"""Write sample_data/istanbul-service: `python -m tools.build_service_sample`.

It takes the positions of some hospitals of the Istanbul sample, and makes up everything else from a fixed seed.
"""

import csv
import datetime
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from engine.case.product_demand import group_shares
from engine.case.samples import FOLDER, sample_case
from engine.case.tables import Site

SEED, HOSPITALS, HISTORY_WEEKS = 2025, 30, 6
MONDAY = datetime.date(2025, 3, 31)
# The thesis's estimates are scaled down, so that the week's orders stay few enough to plan in seconds.
SCALE = 0.25
WEEKDAY_FACTORS = (1.2, 1.15, 1.15, 1.1, 1.1, 0.7, 0.6)
URGENT_SHARE, SUPPLY_FACTOR = 0.04, 1.05
# Each has its share of use, its days in stock at the centre, and the ages of that stock.
# Ten days of stock let the centre load a weekly truck, which the network study assumes.
COMPONENTS = {"RBC": (0.7, 10, (6, 18, 36)), "PLT": (0.12, 2, (2, 3)), "FFP": (0.18, 10, (40, 200))}
# A hospital that uses fewer units a week than this keeps no platelets.
LEAST_FOR_PLATELETS = 80
PRODUCTS = (
    ("id", "component", "shelf_life_days", "life_on_arrival_days", "compartment", "unit_cost", "centre_holding_cost",
     "site_holding_cost", "shortage_cost", "disposal_cost"),
    ("RBC", "red_cells", 42, 28, 200, 100, 0.3, 0.45, 300, 10),
    ("PLT", "platelets", 5, 4, 40, 200, 0.8, 1.2, 600, 10),
    ("FFP", "plasma", 365, 300, 60, 40, 0.2, 0.3, 120, 10),
)  # fmt: skip
SETTINGS = {
    "currency": "EUR", "group_shares": "istanbul", "substitution": "compatible", "shift_date": MONDAY,
    "shift_start": "08:00", "urgent_deadline_minutes": 90, "reload_minutes": 15, "trucks": 5, "max_stops": 8,
    "pickups": "no", "max_pickup_minutes": 20, "route_capacity": 1000, "max_reach_km": 25,
}  # fmt: skip
VANS = [(f"Van {number}", 300, 0, 360) for number in range(1, 6)]

Rows = Iterable[Sequence[object]]


def write(folder: Path = FOLDER / "istanbul-service") -> None:
    """Write every table of the sample into a folder."""
    source, rng = sample_case("istanbul-working"), np.random.default_rng(SEED)
    # Every third hospital is taken, since the first ones all lie beside the centre.
    centre, hospitals = source.sites[0], source.sites[1::3][:HOSPITALS]
    groups, life = group_shares("istanbul"), {row[0]: int(row[2]) for row in PRODUCTS[1:]}
    daily = {(site.id, name): mean / 7 for site in hospitals for name, mean in _weekly_use(site).items()}

    def used(mean: float, day: datetime.date) -> int:
        return int(rng.poisson(mean * WEEKDAY_FACTORS[day.weekday()] * rng.gamma(10, 0.1)))

    past, week = ([MONDAY + datetime.timedelta(n) for n in days] for days in (range(-7 * HISTORY_WEEKS, 0), range(7)))
    history = [(day, *key, units) for day in past for key, mean in daily.items() if (units := used(mean, day))]
    orders = []
    for day in week:
        for (site, name), mean in daily.items():
            # Every hospital orders red cells after the weekend, so the sample's shift has them all to visit.
            units = max(used(mean, day), day == MONDAY and name == "RBC")
            for group, part in zip(groups, rng.multinomial(units, list(groups.values())), strict=True):
                if part:
                    orders.append((day, site, f"{name} {group}", part, "yes" if rng.random() < URGENT_SHARE else "no"))

    in_all: Counter[str] = Counter()
    for (_, name), mean in daily.items():
        in_all[name] += mean  # type: ignore[assignment]
    stock, supply = [], []
    for name, (_, cover, ages) in COMPONENTS.items():
        for group, share in groups.items():
            product, mean = f"{name} {group}", in_all[name] * share
            for age in ages:
                units, expires = math.ceil(mean * cover / len(ages)), MONDAY + datetime.timedelta(life[name] - age)
                stock.append((product, units, expires, MONDAY))
                supply.append((MONDAY, product, expires, units))
            for day in week[1:]:
                if units := int(rng.poisson(mean * SUPPLY_FACTOR)):
                    supply.append((day, product, day + datetime.timedelta(life[name] - 2), units))

    tables: dict[str, Rows] = {
        "sites": [
            ("id", "name", "role", "latitude", "longitude", "opens", "closes", "can_host", "can_collect"),
            (centre.id, "Blood centre", "centre", centre.latitude, centre.longitude, "", "", "", ""),
            *map(_site_row, hospitals),
        ],
        "demand": [("date", "site", "product", "units"), *history],
        "products": PRODUCTS,
        "orders": [("day", "site", "product", "units", "urgent"), *orders],
        "supply": [("day", "product", "expires", "units"), *sorted(supply)],
        "stock": [("product", "units", "expires", "stock_date"), *stock],
        "vehicles": [("id", "capacity", "available_from", "return_by"), *VANS],
        "settings": [("setting", "value"), *((n, _cell(v)) for n, v in {**source.settings, **SETTINGS}.items())],
    }
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


def _weekly_use(site: Site) -> dict[str, float]:
    whole = max(7, SCALE * (site.demand or 0))
    return {name: whole * own[0] for name, own in COMPONENTS.items() if name != "PLT" or whole >= LEAST_FOR_PLATELETS}


def _site_row(site: Site) -> Sequence[object]:
    """The largest hospitals receive at any hour and can host. The others receive by day, and can collect."""
    is_large = "PLT" in _weekly_use(site)
    rules = ("", "", "yes", "no") if is_large else ("08:30", "14:00", "no", "yes")
    return (site.id, site.name, "hospital", site.latitude, site.longitude, *rules)


def _cell(value: object) -> object:
    return f"{value:g}" if isinstance(value, float) else ("no", "yes")[value] if isinstance(value, bool) else value


if __name__ == "__main__":
    write()
