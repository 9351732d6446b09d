"""Small weeks, and a plain age-indexed model of them that shares nothing with the engine's."""

import random
from collections import defaultdict
from itertools import pairwise, permutations
from itertools import product as every

import numpy as np
import pulp

from engine.case.case import Case
from engine.case.tables import Order, Product, Site, Supply, TripLock, TrucksOut
from engine.formulations.model import Model
from engine.formulations.solver import solve
from engine.models.budget import Budget

SETTINGS = {"days": 3, "trucks": 1, "trip_cost_per_minute": 1, "urgent_penalty": 10, "speed_kmh": 60, "pickups": False}


def week(orders, supply, *, tables=None, **settings):
    """A host 10 minutes from the centre, and a site 2 minutes beyond it. Platelets keep 3 days."""
    sites = (Site(id="C", role="centre", x=0, y=0), Site(id="A", x=10, y=0, can_host=True), Site(id="B", x=12, y=0))
    costs = {"centre_holding_cost": 0.1, "site_holding_cost": 0.3, "shortage_cost": 8, "disposal_cost": 2}
    return Case(
        sites=sites,
        products=(Product(id="P", shelf_life_days=3, **costs),),
        settings=SETTINGS | settings,
        other_tables={
            "orders": tuple(Order(row=n, product="P", **order) for n, order in enumerate(orders, 2)),
            "supply": tuple(Supply(row=n, product="P", **units) for n, units in enumerate(supply, 2)),
            **(tables or {}),
        },
    )


def random_week(seed):
    rng, names = random.Random(seed), ["A", "B", "D"]
    sites = (Site(id="C", role="centre"), *(Site(id=name, can_host=rng.random() < 0.7) for name in names))
    minutes = np.random.default_rng(seed).uniform(3, 30, (4, 4)) * (1 - np.eye(4))
    products = [
        Product(
            id=name, shelf_life_days=life, centre_holding_cost=rng.uniform(0, 1), site_holding_cost=rng.uniform(0, 1),
            shortage_cost=rng.uniform(2, 12), disposal_cost=rng.uniform(0, 5),
        )
        for name, life in (("short", 2), ("long", 5))
    ]  # fmt: skip
    supply = [
        Supply(
            day=1 if site else rng.randint(1, 3), site=site, product=item.id,
            age=rng.randint(1, item.shelf_life_days), units=rng.randint(1, 9),
        )
        for item, site in every(products, [None, None, None, rng.choice([None, *names])])
    ]  # fmt: skip
    orders = [
        Order(day=day, site=site, product=item.id, units=rng.randint(1, 6), urgent=rng.random() < 0.15)
        for day, site, item in every((1, 2, 3), names, products)
        if rng.random() < 0.6
    ]
    products.append(Product(id="long", site="B", site_holding_cost=2, shortage_cost=20))
    tables = {
        "orders": tuple(orders),
        "supply": tuple(supply),
        "trip_locks": (TripLock(day=2, site="A", trip=rng.random() < 0.5),) * (rng.random() < 0.4),
        "trucks_out": (TrucksOut(day=1, trucks=1),) * (rng.random() < 0.3),
    }
    limits = {"trucks": rng.randint(1, 2), "truck_capacity": rng.randint(6, 25), "max_pickup_minutes": 18}
    settings = SETTINGS | limits | {"pickups": seed % 2 == 1}
    return Case(sites=sites, times=minutes, products=tuple(products), settings=settings, other_tables=tables)


def every_tour(case):
    """The driving to the last stop of each order of sites that a truck may drive."""
    given, tours = case.settings, {}
    for count in range(1, given["max_stops"] + 1):
        for tour in permutations([site.id for site in case.sites[1:]], count):
            *out, back = (case.times[case.index[a], case.index[b]] for a, b in pairwise(("C", *tour, "C")))
            if sum(out) + back + count * given["truck_stop_minutes"] <= given["max_truck_minutes"]:
                tours[tour] = sum(out)
    return tours


def age_indexed_optimum(case):
    given, model, cost = case.settings, Model(), []
    days, sites = range(1, given["days"] + 1), [site.id for site in case.sites[1:]]
    items = [item for item in case.products if item.site is None]

    has_tours = given.get("max_stops", 1) > 1

    def minutes(start, end):
        return case.times[case.index[start], case.index[end]]

    def rate(site, item, column):
        own = [getattr(p, column) for p in case.products if (p.id, p.site) == (item.id, site)]
        return next(value for value in (*own, getattr(item, column)) if value is not None)

    def may_host(host, site):
        return given["pickups"] and host != site and case.site(host).can_host and minutes(host, site) <= 18

    trips = model.binaries((d, by, s) for d, by, s in every(days, ["C", *sites], sites) if by == "C" or may_host(by, s))
    moved, on_truck = defaultdict(list), defaultdict(list)
    for (day, by, site), made in trips.items():
        cost.append(0 if by == "C" and has_tours else minutes(by, site) * made)
        model.require(made <= trips[day, "C", site if by == "C" else by])
        for item in items:
            for age in range(1, item.shelf_life_days + 1):
                units = model.variable(whole=True)
                model.require(units <= 100 * made)
                on_truck[day, site if by == "C" else by].append(units)
                moved[day, site, item.id, age].append(units)
                moved[day, "C", item.id, age].append(-units)
    for loads in on_truck.values():
        model.require(pulp.lpSum(loads) <= given["truck_capacity"])
    for day in days:
        out = sum(row.trucks for row in case.records(TrucksOut) if row.day == day)
        trucks = {(site,): trips[day, "C", site] for site in sites}
        if has_tours:
            trucks = model.binaries(every_tour(case))
            for site in sites:
                model.require(trips[day, "C", site] == pulp.lpSum(on for tour, on in trucks.items() if site in tour))
            for tour, on in trucks.items():
                cost.append(every_tour(case)[tour] * on)
                load = pulp.lpSum(units for site in tour for units in on_truck[day, site])
                model.require(load <= given["truck_capacity"] + 100 * (1 - on))
        model.require(pulp.lpSum(trucks.values()) <= given["trucks"] - out)
    for lock in case.records(TripLock):
        model.require(trips[lock.day, "C", lock.site] == int(lock.trip))

    for site, item in every(["C", *sites], items):
        ages, stock, unused = range(1, item.shelf_life_days + 1), {}, defaultdict(list)
        for day in days:
            used = defaultdict(list)
            for order in (o for o in case.records(Order) if (o.day, o.site, o.product) == (day, site, item.id)):
                taken = {age: model.variable(whole=True) for age in ages}
                short = order.units - pulp.lpSum(taken.values())
                model.require(short >= 0)
                cost.append(
                    short * rate(site, item, "shortage_cost") * (given["urgent_penalty"] if order.urgent else 1)
                )
                for age in ages:
                    used[age].append(taken[age])
            for age in ages:
                key = (day, site, item.id, age)
                came = sum(s.units for s in case.records(Supply) if (s.day, s.site or "C", s.product, s.age) == key)
                change = pulp.lpSum(moved[key]) - pulp.lpSum(used[age])
                stock[day, age] = model.variable()
                model.require(stock[day, age] == stock.get((day - 1, age - 1), 0) + came + change)
                unused[age - day].append(change)
                cost.append(
                    stock[day, age] * rate(site, item, "centre_holding_cost" if site == "C" else "site_holding_cost")
                )
            cost.append(stock[day, ages[-1]] * item.disposal_cost)
            for age in ages[:-1] if used else ():
                uses_it = model.variable(1, whole=True)
                model.require(pulp.lpSum(used[age]) <= 100 * uses_it)
                model.require(pulp.lpSum(stock[day, older] for older in ages[age:]) <= 100 * (1 - uses_it))
        for changes in unused.values():
            model.require(pulp.lpSum(changes) <= 0)
    model.setObjective(pulp.lpSum(cost))
    return solve(model, Budget(solver="highs"), gap=1e-7).objective
