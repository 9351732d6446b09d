"""Small random network cases, and their optimum by enumeration. It shares no pricing code with the engine."""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations, product
from statistics import NormalDist

import numpy as np

from engine.case.case import Case
from engine.case.tables import Demand, Site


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


def working_case(seed, hospitals=4):
    """As `random_case`, with up to three centres and each working rule in play much of the time."""
    rng = random.Random(f"working {seed}")

    def sometimes(odds, value, otherwise=None):
        return value if rng.random() < odds else otherwise

    base = random_case(seed, hospitals)
    others = [site for site in base.sites if site.role != "centre"]
    centres = [f"c{n}" for n in range(rng.choice([1, 2, 2, 3]))]
    share = sum(site.demand or 0 for site in others) / len(centres)
    sites = [Site(id=c, role="centre", weekly_supply=sometimes(0.7, share * rng.uniform(0.5, 2))) for c in centres]
    sites += [
        replace(site, supplied_by=None if site.served_by else sometimes(0.6 / hospitals, rng.choice(centres)))
        for site in others
    ]
    sites = [replace(site, x=rng.uniform(0, 16), y=rng.uniform(0, 16)) for site in sites]

    demand = []
    for site in sites if rng.random() < 0.4 else ():
        if site.role == "hospital" and rng.random() < 0.85:
            red, half = rng.random(), site.demand / 2
            demand += [
                Demand(site=site.id, product=product, demand=half, demand_sd=site.demand_sd * math.sqrt(part))
                for product, part in (("red", red), ("plasma", 1 - red))
            ]

    points = np.array([(site.x, site.y) for site in sites])
    km, times = np.linalg.norm(points[:, None] - points, axis=2), None
    if rng.random() < 0.5:
        noise = np.random.default_rng(seed)
        km *= noise.uniform(0.4, 2, km.shape)
        times = sometimes(0.6, km * noise.uniform(1, 3, km.shape))
        km[noise.random(km.shape) < 0.1] = math.inf
        np.fill_diagonal(km, 0)
    loosened = {name: None for name, value in base.settings.items() if name.startswith(("max_", "min_", "capacity"))}
    settings = base.settings | sometimes(0.6, loosened, {}) | {
        "allow_direct": rng.random() < 0.75, "centre_is_bank": rng.random() < 0.5,
        "max_truck_minutes": sometimes(0.7, rng.uniform(25, 80)), "truck_stop_minutes": rng.uniform(0, 10),
        "freight_cost": sometimes(0.75, rng.uniform(0, 120)), "freight_cost_per_unit_km": rng.uniform(0, 0.2),
        "split_loads": rng.random() < 0.7, "truck_capacity": sometimes(0.6, rng.uniform(25, 130)),
        "max_trucks": sometimes(0.2, rng.randint(2, 4)), "site_stock": rng.random() < 0.6,
        "emergency_cost_per_km": sometimes(0.6, rng.uniform(0, 8), 0), "centre_transfers": rng.random() < 0.6,
        "road_speed_kmh": sometimes(0.5, rng.uniform(30, 70)), "town_km": rng.uniform(0, 8),
    }  # fmt: skip
    return Case(sites=tuple(sites), demand=tuple(demand), distances=km, times=times, settings=settings)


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
        self.sites, self.km, self.given, self.demand = case.sites, case.distances, case.settings, case.demand
        self.minutes = case.times if case.times is not None else np.vectorize(self.drive, otypes=[float])(self.km)
        self.minutes = np.where(np.isinf(self.km), math.inf, self.minutes)
        self.centres = [n for n, site in enumerate(self.sites) if site.role == "centre"]
        self.z, self.risk = NormalDist().inv_cdf(self.given["service_level"]), 1 - self.given["service_level"]
        self.shortest, self.bank_cost, self.trucks = cache(self.shortest), cache(self.bank_cost), cache(self.trucks)

    def drive(self, km):
        town = self.given["town_km"] if self.given.get("road_speed_kmh") else math.inf
        if km <= town:
            return 60 * km / self.given["speed_kmh"]
        return 60 * town / self.given["speed_kmh"] + 60 * (km - town) / self.given["road_speed_kmh"]

    def value(self, name, site=None):
        own = None if site is None else getattr(self.sites[site], name)
        general = self.given.get(name)
        return own if own is not None else math.inf if general is None else general

    def line(self, one, other):
        return math.dist(*((self.sites[n].x, self.sites[n].y) for n in (one, other)))

    def deviation(self, members):
        variances = {}
        for site in (self.sites[h] for h in members):
            rows = [(row.product, row.demand_sd) for row in self.demand if row.site == site.id]
            for name, sd in rows or [(None, site.demand_sd)]:
                variances[name] = variances.get(name, 0) + sd**2
        return sum(map(math.sqrt, variances.values()))

    def emergencies(self, base, site, cycles):
        rate = self.given.get("emergency_cost_per_km")
        return rate * self.risk * cycles * (self.km[base, site] + self.km[site, base]) if rate else 0

    def shortest(self, base, stops, kind):
        if kind == "van":
            free = self.value("max_route_minutes") - sum(self.value("stop_minutes", s) for s in stops)
        else:
            free = self.value("max_truck_minutes") - self.given.get("truck_stop_minutes", 0) * len(stops)
        tours = (list(pairwise((base, *order, base))) for order in permutations(stops))
        in_time = (legs for legs in tours if sum(self.minutes[leg] for leg in legs) <= free)
        return min((sum(self.km[leg] for leg in legs) for legs in in_time), default=math.inf)

    def fleet_costs(self, base, loads, capacity, each, per_km, kind):
        """The least cost for each number of vehicles."""
        best = {}
        for groups in partitions(tuple(loads)):
            if all(sum(loads[stop] for stop in group) <= capacity for group in groups):
                km = sum(self.shortest(base, group, kind) for group in groups)
                if km < math.inf:
                    best[len(groups)] = min(best.get(len(groups), math.inf), each * len(groups) + per_km * km)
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
        pays = not direct and bank not in self.centres
        stock = self.z * math.sqrt(value("lead_time_weeks")) * self.deviation(members)
        stock += demand / 2 if self.given["cycle_stock"] else 0
        if self.given.get("site_stock"):
            stock += sum(self.z * self.deviation([h]) / math.sqrt(runs) for h in loads)
        cost = pays * value("fixed_cost", bank) + value("handling_cost", bank) * demand + value("holding_cost") * stock
        cost += sum(self.emergencies(bank, h, runs) for h in loads)
        rates = value("van_cost"), value("van_cost_per_km") * runs
        fleets = self.fleet_costs(bank, loads, value("van_capacity"), *rates, "van")
        return cost + min((c for vans, c in fleets.items() if vans <= value("vans_per_bank")), default=math.inf), pays

    def trucks(self, centre, demands):
        """The least cost of supplying some (site, demand) pairs from a centre, for each number of trucks."""
        value, size = self.value, self.value("truck_capacity")
        cost, full_loads, loads = 0, 0, {}
        for site, demand in demands:
            is_remote = all(self.shortest(c, (site,), "truck") == math.inf for c in self.centres)
            if is_remote and self.given.get("freight_cost") is not None:
                cost += value("freight_cost") + value("freight_cost_per_unit_km") * demand * self.line(centre, site)
                continue
            while self.given.get("split_loads") and demand > size:
                km = self.shortest(centre, (site,), "truck")
                cost += value("truck_cost") + value("truck_cost_per_km") * km
                full_loads, demand = full_loads + 1, demand - size
            cost += self.emergencies(centre, site, 1 / value("lead_time_weeks"))
            loads[site] = demand
        fleets = self.fleet_costs(centre, loads, size, value("truck_cost"), value("truck_cost_per_km"), "truck")
        return {count + full_loads: cost + tours for count, tours in fleets.items()}

    def transfer_cost(self, sent):
        """With three centres, only one gives or only one takes, so the nearest pairs go first."""
        spare = {c: self.value("weekly_supply", c) - sent[c] for c in self.centres}
        cost = 0
        for one, other in sorted(permutations(self.centres, 2), key=lambda pair: self.line(*pair)):
            if self.given.get("centre_transfers") and (units := min(spare[one], -spare[other])) > 0:
                cost += units * self.line(one, other) * self.value("freight_cost_per_unit_km")
                spare[one], spare[other] = spare[one] - units, spare[other] + units
        return cost if min(spare.values()) > -1e-9 else math.inf

    def supply_cost(self, members):
        demands = {bank: sum(self.sites[h].demand for h in served) for bank, served in members.items()}
        options = [
            [
                c
                for c in ([bank] if bank in self.centres else self.centres)
                if all(self.sites[s].supplied_by in (None, self.sites[c].id) for s in (bank, *served))
            ]
            for bank, served in members.items()
        ]
        best = math.inf
        for choice in product(*options):
            own = {c: [b for b, chosen in zip(members, choice, strict=True) if chosen == c] for c in self.centres}
            transfers = self.transfer_cost({c: sum(demands[b] for b in own[c]) for c in own})
            fleets = [self.trucks(c, tuple((b, demands[b]) for b in own[c] if b != c)).items() for c in own]
            for picked in product(*fleets):
                if sum(count for count, _ in picked) <= self.value("max_trucks"):
                    best = min(best, transfers + sum(cost for _, cost in picked))
        return best

    def assignments(self):
        hospitals = [n for n, site in enumerate(self.sites) if site.role == "hospital"]
        places = [n for n in range(len(self.sites)) if n not in self.centres]
        by_centre = self.centres if self.given["centre_is_bank"] else []
        for size in range(len(places) + 1):
            for banks in combinations(places, size):
                if any(site.bank and n not in banks for n, site in enumerate(self.sites)):
                    continue
                options = [
                    [
                        b
                        for b in ([h] if h in banks else [*banks, *by_centre])
                        if self.sites[h].served_by in (None, self.sites[b].id)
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
            if cost < best and (self.given.get("min_banks") or 0) <= counted <= value("max_banks"):
                best = min(best, cost + (self.supply_cost(members) if self.centres else 0))
        return best
