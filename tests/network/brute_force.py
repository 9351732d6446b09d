"""Small random network cases, and their optimum by enumeration. It shares no pricing code with the engine."""

import math
import random
from functools import cache
from itertools import combinations, pairwise, permutations, product
from statistics import NormalDist

import numpy as np

from engine.case.case import Case
from engine.case.tables import Site


def random_case(seed, hospitals=5):
    """Every limit, lock and switch is in play some of the time; so are one-way, bent and missing roads."""
    rng = random.Random(seed)

    def sometimes(odds, value):
        return value if rng.random() < odds else None

    has_centre = rng.random() < 0.85
    roles = ["centre"] * has_centre + ["hospital"] * hospitals + ["depot"] * rng.randint(0, 1)
    sites = [
        {
            "id": f"s{n}",
            "role": role,
            "demand": round(rng.uniform(0, 60), 1) if role == "hospital" else None,
            "demand_sd": round(rng.uniform(0, 25), 1) if role == "hospital" else None,
            "bank": sometimes(0.15, rng.random() < 0.4) if role != "centre" else None,
            "fixed_cost": sometimes(0.2, rng.uniform(0, 200)),
            "handling_cost": sometimes(0.2, rng.uniform(0, 2)),
            "capacity": sometimes(0.15, rng.uniform(50, 200)),
            "stop_minutes": sometimes(0.2, rng.uniform(0, 20)),
        }
        for n, role in enumerate(roles)
    ]
    hospital, bank = rng.choice([s for s in sites if s["role"] == "hospital"]), rng.choice(sites[has_centre:])
    if rng.random() < 0.25 and not hospital["bank"] and bank["bank"] is not False:
        hospital["served_by"] = bank["id"]

    points = np.array([(rng.uniform(0, 12), rng.uniform(0, 12)) for _ in sites])
    km = np.linalg.norm(points[:, None] - points, axis=2)
    times = None
    if rng.random() < 0.5:
        noise = np.random.default_rng(seed)
        km *= noise.uniform(0.3, 2.5, km.shape)
        times = km * noise.uniform(1, 3, km.shape)
        km[noise.random(km.shape) < 0.08] = math.inf
        np.fill_diagonal(km, 0)
    settings = {
        "fixed_cost": rng.uniform(0, 150), "handling_cost": 0.4, "holding_cost": rng.uniform(0, 6),
        "truck_cost": rng.uniform(0, 100), "van_cost": rng.uniform(0, 40), "truck_cost_per_km": rng.uniform(0, 6),
        "van_cost_per_km": rng.uniform(0, 1.5), "runs_per_week": rng.choice([3, 7]), "service_level": 0.95,
        "lead_time_weeks": rng.choice([0.5, 1, 2]), "cycle_stock": rng.random() < 0.5, "speed_kmh": 30,
        "stop_minutes": 5, "allow_direct": has_centre and rng.random() < 0.5,
        "centre_is_bank": has_centre and rng.random() < 0.5,
        "capacity": sometimes(0.35, rng.uniform(60, 160)), "truck_capacity": sometimes(0.4, rng.uniform(60, 160)),
        "van_capacity": sometimes(0.4, rng.uniform(8, 25)), "max_route_minutes": sometimes(0.4, rng.uniform(30, 80)),
        "max_reach_minutes": sometimes(0.3, rng.uniform(8, 25)), "max_reach_km": sometimes(0.2, rng.uniform(4, 12)),
        "vans_per_bank": sometimes(0.3, rng.randint(1, 2)), "max_trucks": sometimes(0.3, rng.randint(1, 2)),
        "min_banks": sometimes(0.25, rng.randint(1, 3)), "max_banks": sometimes(0.25, rng.randint(1, 3)),
    }  # fmt: skip
    return Case(sites=tuple(Site(**site) for site in sites), distances=km, times=times, settings=settings)


def partitions(items):
    if not items:
        yield ()
        return
    for size in range(len(items)):
        for mates in combinations(items[1:], size):
            rest = tuple(item for item in items[1:] if item not in mates)
            for others in partitions(rest):
                yield ((items[0], *mates), *others)


class BruteForce:
    def __init__(self, case):
        self.sites, self.km, self.given = case.sites, case.distances, case.settings
        self.minutes = case.times if case.times is not None else self.km * 60 / self.given["speed_kmh"]
        self.minutes = np.where(np.isinf(self.km), math.inf, self.minutes)
        self.centre = next((n for n, site in enumerate(self.sites) if site.role == "centre"), None)
        self.shortest, self.bank_cost = cache(self.shortest), cache(self.bank_cost)

    def value(self, name, site=None):
        own = None if site is None else getattr(self.sites[site], name)
        general = self.given.get(name)
        return own if own is not None else math.inf if general is None else general

    def shortest(self, base, stops, timed):
        best = math.inf
        for order in permutations(stops):
            legs = list(pairwise((base, *order, base)))
            minutes = sum(self.minutes[leg] for leg in legs) + sum(self.value("stop_minutes", s) for s in stops)
            if not timed or minutes <= self.value("max_route_minutes"):
                best = min(best, sum(self.km[leg] for leg in legs))
        return best

    def fleet_cost(self, base, loads, capacity, most, each, per_km, timed):
        best = math.inf
        for groups in partitions(tuple(loads)):
            if len(groups) <= most and all(sum(loads[stop] for stop in group) <= capacity for group in groups):
                km = sum(self.shortest(base, group, timed) for group in groups)
                best = min(best, each * len(groups) + per_km * km if km < math.inf else km)
        return best

    def bank_cost(self, bank, members):
        """The cost, and whether the bank counts towards the limits on banks."""
        value, site, runs = self.value, self.sites[bank], self.given["runs_per_week"]
        loads = {h: self.sites[h].demand / runs for h in members if h != bank}
        direct = site.role == "hospital" and not loads and self.given["allow_direct"] and not site.bank
        demand = sum(self.sites[h].demand for h in members)
        if (
            (site.bank is False and not direct)
            or demand > value("capacity", bank)
            or any(self.km[bank, h] > value("max_reach_km") for h in members)
            or any(self.minutes[bank, h] > value("max_reach_minutes") for h in members)
        ):
            return math.inf, False
        pays = not direct and bank != self.centre
        variance = sum(self.sites[h].demand_sd ** 2 for h in members)
        stock = NormalDist().inv_cdf(value("service_level")) * math.sqrt(value("lead_time_weeks") * variance)
        stock += demand / 2 if self.given["cycle_stock"] else 0
        cost = pays * value("fixed_cost", bank) + value("handling_cost", bank) * demand + value("holding_cost") * stock
        rates = value("van_cost"), value("van_cost_per_km") * runs
        return cost + self.fleet_cost(bank, loads, value("van_capacity"), value("vans_per_bank"), *rates, True), pays

    def assignments(self):
        hospitals = [n for n, site in enumerate(self.sites) if site.role == "hospital"]
        places = [n for n in range(len(self.sites)) if n != self.centre]
        by_centre = [self.centre] if self.given["centre_is_bank"] else []
        for size in range(len(places) + 1):
            for banks in combinations(places, size):
                if any(site.bank and n not in banks for n, site in enumerate(self.sites)):
                    continue
                options = [
                    [
                        b
                        for b in ([h] if h in banks else [*banks, *by_centre])
                        if self.sites[h].served_by in (None, f"s{b}")
                    ]
                    for h in hospitals
                ]
                for choice in product(*options):
                    served = list(zip(hospitals, choice, strict=True))
                    yield {bank: tuple(h for h, b in served if b == bank) for bank in (*banks, *by_centre)}

    def optimum(self):
        """Infinite when there is no plan."""
        best, value = math.inf, self.value
        for members in self.assignments():
            priced = [self.bank_cost(bank, served) for bank, served in members.items()]
            cost, counted = sum(cost for cost, _ in priced), sum(pays for _, pays in priced)
            if cost >= best or not (self.given.get("min_banks") or 0) <= counted <= value("max_banks"):
                continue
            if self.centre is not None:
                loads = {b: sum(self.sites[h].demand for h in hs) for b, hs in members.items() if b != self.centre}
                limits = value("truck_capacity"), value("max_trucks")
                cost += self.fleet_cost(
                    self.centre, loads, *limits, value("truck_cost"), value("truck_cost_per_km"), False
                )
            best = min(best, cost)
        return best
