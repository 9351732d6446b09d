"""A trial week or shift, drawn from demand, for a case that has no orders yet."""

import math
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from engine.case.blood import general_product
from engine.case.case import Case
from engine.case.diagnostics import CaseError, error
from engine.case.history import day_number
from engine.case.product_demand import ProductDemand, product_demand
from engine.case.substitution import blood_product
from engine.case.tables import Order, Product, Stock, Supply, TableRow, Vehicle
from engine.case.travel import travel_for
from engine.case.words import amount, listed
from engine.models.operations import one_centre
from engine.studies.bases import day_at, delivery_days, first_date, has_network

TRIAL_SETTINGS = {"week": "trial_week", "dispatch": "trial_shift"}
TRIAL_NAMES = {"week": "trial week", "dispatch": "trial shift"}
URGENT_SHARE = 0.05
SPARE_SHARE = 0.1
SHELF_LIFE = {"red_cells": 42, "platelets": 5, "plasma": 365, "cryoprecipitate": 365, "whole_blood": 35}
STOPS, SMALLEST_VEHICLE, SHIFT_MINUTES = 8, 300, 480
MOST_UNITS = 10**8


def with_trial_orders(study: str, case: Case) -> Case:
    """Return a copy whose orders are drawn from demand, in place of any orders, supply and stock that it had."""
    demand = product_demand(case)
    if not 0 < sum(own.mean for products in demand.values() for own in products.values()) < MOST_UNITS:
        fault = f"A trial is drawn from demand, which must be above 0 and below {MOST_UNITS:,} units a week in all."
        raise CaseError([error(f"{fault} Give each hospital its units a week.", "sites", column="demand")])
    seed = case.settings_for(study).trial_seed
    drawn = (order for site, products in demand.items() for order in _orders_of(study, case, site, products, seed))
    orders = tuple(replace(order, id=f"T{number}") for number, order in enumerate(drawn, 1))
    note = (
        f"This is a {TRIAL_NAMES[study]}, not for real deliveries. Its orders are drawn at random from demand "
        f"(trial_seed {seed}), and about one in {1 / URGENT_SHARE:g} is urgent."
    )
    tables = {**case.other_tables, "orders": orders, "supply": (), "stock": ()}
    return replace(case, trial=TRIAL_NAMES[study], other_tables=tables, notes=(note, *case.notes))


def with_trial_resources(study: str, case: Case) -> Case:
    """Return a trial with supply or stock to suit its orders, and with any products and vehicles that it lacks."""
    if not case.records(Order):
        fault = f"No order came up in this {case.trial}, since demand is so low. Try another trial_seed or base."
        raise CaseError([error(fault, "settings", column="trial_seed")])
    return _with_trucks(_with_supply(_with_products(case))) if study == "week" else _with_vans(_with_stock(case))


def _orders_of(study: str, case: Case, site: str, products: Mapping[str, ProductDemand], seed: int) -> Iterator[Order]:
    # Each site has its own random numbers, so that its orders stay the same when another site changes.
    rng, start = np.random.default_rng([seed, zlib.crc32(site.encode())]), first_date(case)
    for product, demand in products.items():
        if study == "week":
            weekdays = (np.arange(case.settings_for(study).days) + (start.weekday() if start else 0)) % 7
            shares = _weekday_shares(demand)[weekdays]
        else:
            by_van = has_network(case) and case.site(site).stocked_from
            shares = np.array([1 / len(delivery_days(case, case.site(site))) if by_van else 1 / 7])
        for offset, units in enumerate(_counts(rng, demand, shares)):
            if units:
                day, urgent = day_at(start, offset) if study == "week" else None, rng.random() < URGENT_SHARE
                yield Order(day=day, site=site, product=product, units=units, urgent=bool(urgent))


def _weekday_shares(demand: ProductDemand) -> np.ndarray:
    """The share of a week's use on each day from Monday, which is even unless two weeks of history say otherwise."""
    history = demand.history
    if history is None or len(history.units) < 14 or not history.units.any():
        return np.full(7, 1 / 7)
    means = np.array([history.units[day::7].mean() for day in range(7)])
    return np.roll(means, (day_number(history.start) - 1) % 7) / means.sum()


def _counts(rng: np.random.Generator, demand: ProductDemand, shares: np.ndarray) -> list[int]:
    """Whole units for these shares of a week: Poisson, or negative binomial where demand varies more than that."""
    means, excess = demand.mean * shares, demand.variance / demand.mean - 1 if demand.mean else 0
    rates = rng.gamma(means / excess, excess) if excess > 1e-6 else means
    return list(rng.poisson(np.minimum(rates, MOST_UNITS)).tolist())


def _ordered(case: Case) -> Counter[str]:
    units: Counter[str] = Counter()
    for order in case.records(Order):
        units[order.product] += order.units
    return units


def _with_table(case: Case, name: str, rows: tuple[TableRow, ...], note: str) -> Case:
    return replace(case, other_tables={**case.other_tables, name: rows}).with_notes(note)


def _with_products(case: Case) -> Case:
    """Give each ordered product a row of its own, with the usual figure for whatever the case leaves blank."""
    costs, general = case.settings_for("levels"), {row.id: row for row in case.products if row.site is None}
    holding = costs.holding_cost / 7 if costs.site_holding_cost is None else costs.site_holding_cost
    rows, assumed = dict(general), dict[str, dict[str, None]]()
    for name in _ordered(case):
        own = [general[id] for id in (name, general_product(name, general)) if id in general]
        usual: dict[str, Any] = {
            "shelf_life_days": SHELF_LIFE.get(blood_product(case, name).component or "", costs.life_on_arrival_days),
            "shortage_cost": costs.shortage_cost or costs.unit_cost or 1, "disposal_cost": costs.disposal_cost,
            "centre_holding_cost": holding, "site_holding_cost": holding,
        }  # fmt: skip
        stated = {key: cell for row in own[::-1] for key in usual if (cell := getattr(row, key)) is not None}
        rows[name] = replace(general.get(name) or Product(id=name), **(usual | stated))
        for key in (key for key in usual if key not in stated):
            assumed.setdefault(key, {})[amount(round(usual[key], 2))] = None
    case = replace(case, products=(*rows.values(), *(row for row in case.products if row.site)))
    values = "; ".join(f"{key} {listed(figures)}" for key, figures in assumed.items())
    return case.with_notes(f"Where a product has no figure of its own, the trial takes {values}.") if values else case


def _with_supply(case: Case) -> Case:
    """Each order's units reach the base, fresh, by the site's last delivery day before they are needed."""
    start, due = first_date(case), Counter[tuple[int, str]]()
    first_weekday = start.weekday() if start else 0
    weekdays = {site.id: delivery_days(case, site) if case.base else range(7) for site in case.sites}
    for order in case.records(Order):
        needed = day_number(order.day or 1) - day_number(start or 1)
        days = (day for day in range(needed + 1) if (day + first_weekday) % 7 in weekdays[order.site])
        # They come a day early, so that one truck may bring two days' units.
        due[max(max(days, default=0) - 1, 0), order.product] += order.units
    supply = tuple(
        Supply(day=day_at(start, day), product=product, age=1, units=round(units * (1 + SPARE_SHARE)))
        for (day, product), units in sorted(due.items())
    )
    note = f"The trial's supply is made up: fresh units, in time for the orders, with {SPARE_SHARE:.0%} to spare."
    return _with_table(case, "supply", supply, f"{note} It tests the deliveries, not whether there is enough blood.")


def _with_trucks(case: Case) -> Case:
    """The week's usual three trucks of one stop suit only its own sample, so a trial's fleet follows its size."""
    days, by_day = case.settings_for("week").days, Counter[tuple[object, str]]()
    for order in case.records(Order):
        by_day[order.day, order.site] += order.units
    sites = len({site for _, site in by_day})
    trucks = math.ceil(sites / STOPS) + 1
    at_once = days if case.base else 2
    capacity = max(SMALLEST_VEHICLE, at_once * max(by_day.values()), 2 * by_day.total() / days / trucks)
    usual = {"trucks": trucks, "max_stops": STOPS, "truck_capacity": 100 * math.ceil(capacity / 100)}
    if not (assumed := {name: value for name, value in usual.items() if name not in case.settings}):
        return case
    values = ", ".join(f"{name} {value:,}" for name, value in assumed.items())
    return case.with_settings(**assumed).with_notes(f"The trial's fleet is made up to suit its orders: {values}.")


def _with_stock(case: Case) -> Case:
    stock = tuple(Stock(product=name, units=math.ceil(n * (1 + SPARE_SHARE))) for name, n in _ordered(case).items())
    note = f"The trial's stock is made up: what is ordered, with {SPARE_SHARE:.0%} to spare."
    return _with_table(case, "stock", stock, f"{note} It tests the deliveries, not whether there is enough blood.")


def _with_vans(case: Case) -> Case:
    """Count urgent deadlines from the end of the drive, and add enough vans if the case has none."""
    settings, centre, by_site = case.settings_for("dispatch"), one_centre(case), Counter[str]()
    minutes = np.nan_to_num(travel_for(case, settings).minutes, posinf=0)
    orders = []
    for order in case.records(Order):
        by_site[order.site] += order.units
        deadline = math.ceil(minutes[centre, case.index[order.site]] + settings.urgent_deadline_minutes)
        orders.append(replace(order, deadline_minutes=deadline) if order.urgent else order)
    note = "In the trial, an urgent order is due urgent_deadline_minutes after a van could first get there."
    case = _with_table(case, "orders", tuple(orders), note)
    if case.records(Vehicle):
        return case
    count = math.ceil(len(by_site) / STOPS) + 1
    capacity = 100 * math.ceil(max(SMALLEST_VEHICLE, *by_site.values(), 1.5 * by_site.total() / count) / 100)
    furthest = max(minutes[centre, case.index[site]] + minutes[case.index[site], centre] for site in by_site)
    back = max(SHIFT_MINUTES, 60 * math.ceil(furthest / 60 + 1))
    vans = tuple(Vehicle(id=f"Van {number}", capacity=capacity, return_by=back) for number in range(1, count + 1))
    note = f"The trial's vans are made up: {count:,}, each for {capacity:,} units and {back // 60} hours."
    return _with_table(case, "vehicles", vans, note)
