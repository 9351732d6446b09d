"""Small shifts, a check of a result that shares nothing with the engine, and brute force built on that check."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np

from engine.case.case import Case
from engine.case.tables import Order, Site, Stock, Vehicle

SETTINGS = {
    "speed_kmh": 60, "stop_minutes": 5, "minutes_per_unit": 1, "urgent_deadline_minutes": 30, "urgent_bonus": 10,
    "pickups": False, "max_pickup_minutes": 12, "transfer_discount": 0.1, "collect_discount": 0.2,
}  # fmt: skip


def shift(orders, stock=20, vans=None, reserve=None, **settings):
    """On a straight road: the centre, an irradiator at 4 minutes, a host at 10, and a collector at 16."""
    sites = (
        Site(id="C", role="centre", x=0, y=0),
        Site(id="I", role="irradiation", x=4, y=0),
        Site(id="A", x=10, y=0, can_host=True, priority=2),
        Site(id="B", x=16, y=0, can_collect=True),
    )
    tables = {
        "orders": tuple(Order(**{"id": f"o{n}", "row": n + 2, "product": "P", **o}) for n, o in enumerate(orders)),
        "stock": (Stock(product="P", units=stock, reserve=reserve),),
        "vehicles": vans or (Vehicle(id="V", capacity=50, return_by=120),),
    }
    return Case(sites=sites, settings=SETTINGS | settings, other_tables=tables)


def random_shift(seed, hospitals=2, orders=3, most_units=2, vans=1):
    rng, names = random.Random(seed), [f"H{n}" for n in range(hospitals)]
    sites = (
        Site(id="C", role="centre"),
        Site(id="I", role="irradiation", minutes_per_unit=2),
        *(
            Site(id=n, priority=rng.randint(1, 5), can_host=rng.random() < 0.7, can_collect=rng.random() < 0.6)
            for n in names
        ),
    )
    minutes = np.random.default_rng(seed).uniform(2, 16, (len(sites),) * 2) * (1 - np.eye(len(sites)))
    tables = {
        "orders": tuple(
            Order(
                id=f"o{n}",
                site=rng.choice(names),
                product=rng.choice("PPQ"),
                units=rng.randint(1, most_units),
                urgent=rng.random() < 0.3,
                irradiated=rng.random() < 0.3,
                priority=rng.choice([None, None, 7]),
                deadline_minutes=rng.choice([None, None, rng.uniform(10, 45)]),
            )
            for n in range(orders)
        ),
        "stock": tuple(
            Stock(product=p, units=rng.randint(1, orders * most_units), reserve=rng.choice([0, 0, 1])) for p in "PQ"
        ),
        "vehicles": tuple(
            Vehicle(
                id=f"V{n}",
                capacity=rng.randint(2, 3 * most_units),
                available_from=rng.choice([0, 4]),
                return_by=rng.uniform(30, 55),
            )
            for n in range(vans)
        ),
    }
    return Case(sites=sites, times=minutes, settings=SETTINGS | {"pickups": seed % 2 == 1}, other_tables=tables)


RED_CELLS = {
    "O-": ["O-"], "O+": ["O+", "O-"], "A-": ["A-", "O-"], "A+": ["A+", "A-", "O+", "O-"],
    "AB+": ["AB+", "AB-", "A+", "A-", "B+", "B-", "O+", "O-"],
}  # fmt: skip
PLASMA = {"O": ["O", "A", "B", "AB"], "A": ["A", "AB"], "AB": ["AB"]}
DONORS = {
    f"{name} {patient}": [f"{name} {donor}" for donor in donors]
    for name, lists in (("RBC", RED_CELLS), ("FFP", PLASMA))
    for patient, donors in lists.items()
}


def with_groups(case, seed, products=tuple(DONORS), most_stock=2):
    """The same shift with blood groups, scarce stock and substitution."""
    rng = random.Random(seed)
    tables = {
        "orders": tuple(
            replace(order, product=rng.choice(products), exact_group=rng.random() < 0.15)
            for order in case.records(Order)
        ),
        "stock": tuple(
            Stock(product=p, units=rng.randint(0, most_stock), reserve=rng.choice([0, 0, 1])) for p in products
        ),
    }
    return replace(case, other_tables={**case.other_tables, **tables}).with_settings(substitution="compatible")


def donor_ranks(case, order):
    """The rank of each product that may fill an order."""
    ranks = {order.product: 0}
    if case.settings.get("substitution") == "compatible" and not order.exact_group:
        donors = enumerate(DONORS[order.product])
        ranks |= {donor: rank for rank, donor in donors if order.urgent or donor not in ("RBC O-", "FFP AB")}
    return ranks


def checked_rank(case, routes, deliveries):
    """Urgent units, objective and minus the driving of one shift; None if any rule is broken."""
    orders, given = {order.id: order for order in case.records(Order)}, case.settings
    stops = {route["vehicle"]: route["stops"] for route in routes}

    def minutes(start, end):
        return case.times[case.index[start], case.index[end]]

    arrives, driving = {}, 0
    for van in case.records(Vehicle):
        own, now, at = [d for d in deliveries if d["vehicle"] == van.id], van.available_from, "C"
        for position, site in enumerate([*stops.get(van.id, []), "C"]):
            driving += minutes(at, site)
            arrives[van.id, position] = back = now + minutes(at, site)
            handled = sum(d["units"] for d in own if position in (d["stop"], d["irradiated_at"]))
            now, at = back + 5 + handled * (case.site(site).minutes_per_unit or 1), site
        if back > van.return_by + 1e-6 or sum(d["units"] for d in own) > van.capacity:
            return None
    sent = Counter()
    for delivery in deliveries:
        sent[delivery["order"]] += delivery["units"]
    stocks = {stock.product: stock for stock in case.records(Stock)}
    for name in {d["product"] for d in deliveries}:
        stock, taking = stocks.get(name), [d for d in deliveries if d["product"] == name]
        routine = sum(d["units"] for d in taking if not orders[d["order"]].urgent)
        if not stock or sum(d["units"] for d in taking) > stock.units or routine > max(0, stock.units - stock.reserve):
            return None
    collectors = {orders[d["order"]].site for d in deliveries if d["mode"] == "collect"}
    value = 0
    for d in deliveries:
        order = orders[d["order"]]
        source = "C" if d["mode"] == "collect" else stops[d["vehicle"]][d["stop"]]
        leg = minutes(source, order.site)
        in_hand = leg + (minutes(order.site, "C") if d["mode"] == "collect" else arrives[d["vehicle"], d["stop"]])
        hosts_own = [other for other in orders.values() if other.site == source]
        is_treated = (
            d["irradiated_at"] is not None
            and d["irradiated_at"] < d["stop"]
            and stops[d["vehicle"]][d["irradiated_at"]] == "I"
        )
        rank = donor_ranks(case, order).get(d["product"])
        if (
            rank is None
            or sent[order.id] > order.units
            or in_hand > (order.deadline_minutes or (30 if order.urgent else math.inf)) + 1e-6
            or (d["mode"] == "van") != (source == order.site)
            or (d["mode"] != "van" and not (given["pickups"] and case.site(order.site).can_collect and leg <= 12))
            or (d["mode"] != "collect" and (order.site in collectors or order.irradiated != is_treated))
            or (d["mode"] == "transfer" and not (case.site(source).can_host and hosts_own))
            or (
                d["mode"] == "transfer"
                and not order.urgent
                and any(sent[o.id] < o.units for o in hosts_own if o.product == d["product"])
            )
        ):
            return None
        discount = {"van": 0, "transfer": 0.1, "collect": 0.2}[d["mode"]] * leg / 12
        weight = (order.priority or case.site(order.site).priority) + 10 * order.urgent
        value += d["units"] * weight * (1 - discount) * (1 - 0.05 * rank)
    return sum(units for order, units in sent.items() if orders[order].urgent), round(value, 6), -round(driving, 6)


def brute_force(case):
    """For one van: every route that fits its hours, and every way of sending every unit."""
    (van,), best = case.records(Vehicle), (0, 0, 0)
    waiting = [[]]
    while waiting:
        stops = waiting.pop()
        routes = [{"vehicle": van.id, "stops": stops}]
        if len(stops) < 6:
            waiting += [[*stops, s.id] for s in case.sites[1:] if stops.count(s.id) < 2 and stops[-1:] != [s.id]]
        if checked_rank(case, routes, []) is None:
            continue
        choices = []
        for order in case.records(Order):
            ways = [{"mode": "collect", "vehicle": None, "stop": None, "irradiated_at": None}]
            for stop, site in enumerate(stops):
                treated = [at for at in range(stop) if stops[at] == "I"] if order.irradiated else [None]
                mode = "van" if site == order.site else "transfer"
                ways += [
                    {"mode": mode, "vehicle": van.id, "stop": stop, "irradiated_at": at}
                    for at in treated
                    if site != "I"
                ]
            ways = [way for way in ways if case.settings["pickups"] or way["mode"] == "van"]
            stocked = [s.product for s in case.records(Stock) if s.units and s.product in donor_ranks(case, order)]
            units = [{"order": order.id, "product": name, "units": 1, **way} for way in ways for name in stocked]
            choices += [[None, *units]] * order.units
        ranks = (checked_rank(case, routes, [unit for unit in units if unit]) for units in product(*choices))
        best = max(best, *filter(None, ranks))
    return best
