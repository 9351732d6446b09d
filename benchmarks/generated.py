"""Seeded synthetic network cases, of kinds for which no public file is at hand."""

import numpy as np

from benchmarks.libraries import ROUTING_ONLY
from engine import Case, sample_case
from engine.case.tables import Site


def loose_depots(customers: int, depots: int, clusters: int, seed: int) -> Case:
    """Make a location-routing case with no limit on a depot, at the sizes and costs of Tuzun and Burke (1999)."""
    random = np.random.default_rng([customers, depots, clusters, seed])
    points = random.uniform(0, 100, (customers + depots, 2))
    if clusters:
        middles, clustered = random.uniform(10, 90, (clusters, 2)), customers * 4 // 5
        points[:clustered] = random.normal(middles[random.integers(clusters, size=clustered)], 6)
    demands = random.integers(10, 21, customers)
    sites = [
        Site(id=f"C{n}", x=x, y=y, demand=float(demands[n]), demand_sd=0, bank=False)
        if n < customers
        else Site(id=f"D{n}", role="depot", x=x, y=y, fixed_cost=100)
        for n, (x, y) in enumerate(points.tolist())
    ]
    settings = ROUTING_ONLY | {"van_capacity": 150, "van_cost": 10}
    return Case(name=f"loose-{customers}-{depots}-{clusters}", sites=tuple(sites), settings=settings)


def country(hospitals: int, centres: int, seed: int = 0) -> Case:
    """Make a country of 1,500 by 1,000 km under the working rules, with its centres in the largest towns."""
    random = np.random.default_rng(seed)
    towns = random.uniform((36, 26), (45, 43), (hospitals // 20, 2))
    sizes = 1 / np.arange(3, len(towns) + 3) ** 0.8
    town = random.choice(len(towns), hospitals, p=sizes / sizes.sum())
    # A quarter of the hospitals are in the countryside around their town.
    places = random.normal(towns[town], np.where(random.random(hospitals) < 0.25, 0.4, 0.07)[:, None])
    demands = np.ceil(random.lognormal(3.6, 1.0, hospitals))
    supply = 1.1 * demands.sum() * sizes[:centres] ** 0.5 / (sizes[:centres] ** 0.5).sum()
    sites = [
        Site(id=f"C{n}", role="centre", latitude=latitude, longitude=longitude, weekly_supply=round(supply[n]))
        for n, (latitude, longitude) in enumerate(towns[:centres].tolist())
    ]
    sites += [
        Site(id=f"H{n}", latitude=latitude, longitude=longitude, demand=demand, demand_sd=demand**0.5 + demand / 5)
        for n, ((latitude, longitude), demand) in enumerate(zip(places.tolist(), demands.tolist(), strict=True))
    ]
    region = {"road_speed_kmh": 80, "max_reach_minutes": 60, "max_route_minutes": 480, "max_truck_minutes": 600}
    settings = {**sample_case("istanbul-working").settings, **region, "centre_transfers": True}
    return Case(name=f"country-{hospitals}", sites=tuple(sites), settings=settings)
