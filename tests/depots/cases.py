"""Perl's test problem as Orman (2005, Table 5.1) gives it, small random cases, and their optimum by enumeration."""

import math
import random
from itertools import pairwise, permutations, product
from statistics import NormalDist

import numpy as np

from engine.case.case import Case
from engine.case.tables import Site, Vehicle
from tests.network.brute_force import partitions

PERL_SITES = {
    "D1": (25, 19), "D2": (14, 24), "C1": (34, 31), "C2": (29, 32), "C3": (24, 33), "C4": (17, 29), "C5": (8, 28),
    "C6": (33, 27), "C7": (24, 25), "C8": (31, 23), "C9": (30, 17), "C10": (16, 16), "C11": (10, 14), "C12": (15, 9),
}  # fmt: skip
PERL_SETTINGS = {
    "plain": {"policy": "min_stock", "holding_cost": 0, "dispatch_cost": 0, "van_capacity": 140, "capacity": 280},
    "reorder": {
        "policy": "reorder", "holding_cost": 0.5, "dispatch_cost": 25, "order_cost": 20, "van_capacity": 70,
        "route_capacity": 140,
    },
}  # fmt: skip


def perl(kind):
    sites = tuple(
        Site(id=name, role="depot", x=x, y=y) if name[0] == "D" else Site(id=name, x=x, y=y, demand=20, demand_sd=0)
        for name, (x, y) in PERL_SITES.items()
    )
    return Case(
        sites=sites, settings={"fixed_cost": 100, "handling_cost": 0.74, "van_cost_per_km": 0.75} | PERL_SETTINGS[kind]
    )


def random_case(seed, hospitals=5):
    rng = random.Random(seed)

    def sometimes(odds, value):
        return value if rng.random() < odds else None

    depots = [
        Site(
            id=f"d{n}", role="depot", bank=sometimes(0.3, rng.random() < 0.5) if n else None,
            fixed_cost=sometimes(0.4, rng.uniform(0, 90)), holding_cost=sometimes(0.4, rng.uniform(0.1, 3)),
            min_stock=sometimes(0.3, rng.uniform(0, 40)), capacity=sometimes(0.3, rng.uniform(40, 150)),
        )
        for n in range(rng.randint(1, 3))
    ]  # fmt: skip
    served = [
        Site(id=f"h{n}", demand=rng.randint(0, 12) * 4.1, demand_sd=rng.uniform(0, 9), served_by=sometimes(0.1, "d0"))
        for n in range(hospitals)
    ]
    sites = (*depots, *served, *(Site(id=f"c{n}", role="centre") for n in range(rng.randint(0, 2))))
    noise = np.random.default_rng(seed)
    km = noise.uniform(1, 20, (len(sites), len(sites)))
    km[noise.random(km.shape) < 0.06] = math.inf
    np.fill_diagonal(km, 0)
    settings = {
        "policy": rng.choice(["min_stock", "reorder"]), "fixed_cost": 40, "handling_cost": 0.3, "min_stock": 10,
        "holding_cost": rng.choice([0, 0.5, 3]), "dispatch_cost": rng.uniform(0, 20), "order_cost": 5,
        "van_cost_per_km": 1.5, "inbound_cost_per_unit_km": 0.03, "service_level": 0.95, "lead_time_weeks": 0.5,
        "van_capacity": rng.uniform(45, 120), "route_capacity": sometimes(0.6, rng.uniform(50, 120)),
        "capacity": sometimes(0.3, rng.uniform(70, 160)), "max_vans": sometimes(0.4, rng.randint(1, 3)),
    }  # fmt: skip
    fleet = tuple(
        Vehicle(id=f"v{n}", capacity=rng.choice([50, 80, 120]), cost_per_km=sometimes(0.7, rng.uniform(0.5, 3)))
        for n in range(rng.choice([0, 2, 3]))
    )
    return Case(sites=sites, distances=km, settings=settings, other_tables={"vehicles": fleet})


class BruteForce:
    def __init__(self, case):
        self.case, self.given, self.sites = case, case.settings, case.sites
        self.reorder = self.given["policy"] == "reorder"
        self.depots = [n for n, site in enumerate(self.sites) if site.role == "depot" and site.bank is not False]

    def value(self, name, site=None):
        own = None if site is None else getattr(self.sites[site], name)
        return next(value for value in (own, self.given[name], math.inf) if value is not None)

    def demand(self, stops):
        return sum(self.sites[stop].demand for stop in stops)

    def tour_cost(self, depot, stops, vehicle):
        value, demand = self.value, self.demand(stops)
        km = min(sum(self.case.distances[leg] for leg in pairwise((depot, *o, depot))) for o in permutations(stops))
        capacity = vehicle.capacity if vehicle else value("route_capacity" if self.reorder else "van_capacity")
        if (
            demand > capacity
            or km == math.inf
            or any(self.sites[s].served_by not in (None, f"d{depot}") for s in stops)
        ):
            return math.inf
        trip = value("dispatch_cost") + km * ((vehicle and vehicle.cost_per_km) or value("van_cost_per_km"))
        if not self.reorder or demand == 0:
            return 0 if self.reorder else trip
        trip, holding = trip + value("order_cost"), value("holding_cost", depot)
        lot = min(value("van_capacity"), math.sqrt(2 * demand * trip / holding) if holding else math.inf)
        variance = value("lead_time_weeks") * sum(self.sites[stop].demand_sd ** 2 for stop in stops)
        return trip * demand / lot + holding * (lot / 2 + NormalDist().inv_cdf(0.95) * math.sqrt(variance))

    def depot_cost(self, depot, demand):
        stock = 0 if self.reorder else self.value("min_stock", depot)
        km = min((self.case.distances[n, depot] for n, s in enumerate(self.sites) if s.role == "centre"), default=0)
        if demand + stock > self.value("capacity", depot) or km == math.inf:
            return math.inf
        running = self.value("fixed_cost", depot) + 0.3 * demand + self.value("holding_cost", depot) * stock
        return running + 0.03 * km * (demand + stock)

    def optimum(self):
        best, fleet = math.inf, () if self.reorder else self.case.records(Vehicle)
        for groups in partitions(tuple(n for n, site in enumerate(self.sites) if site.role == "hospital")):
            for bases in product(self.depots, repeat=len(groups)) if len(groups) <= self.value("max_vans") else ():
                tours = list(zip(bases, groups, strict=True))
                opened = {*bases, *(depot for depot in self.depots if self.sites[depot].bank)}
                cost = sum(self.depot_cost(d, sum(self.demand(g) for b, g in tours if b == d)) for d in opened)
                for vans in permutations(fleet, len(tours)) if fleet else [[None] * len(tours)]:
                    if cost < best:
                        best = min(
                            best, cost + sum(self.tour_cost(*t, van) for t, van in zip(tours, vans, strict=True))
                        )
        return best
