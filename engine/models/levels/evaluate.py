"""The cost and the service of a set of levels, from random days that played no part in choosing them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.words import listed, quoted
from engine.models.evaluation import Evaluation, Record
from engine.models.levels.problem import WEEKDAYS, Item, LevelsProblem, Place, Plan, Territory, random_days
from engine.simulation.stock import TALLIES

# The days are as many as keep the work near this many product-days, within the two limits.
PRODUCT_DAYS, FEWEST_WEEKS, MOST_WEEKS = 20_000_000, 520, 52_000
SLICE_CELLS = 4_000_000
THREADS = 4
# The search draws from the streams of its own seed, which never start with this number.
EVALUATION_STREAM = 0
COMPONENTS = ("purchase", "holding", "shortage", "disposal", "substitution")
Tally = Mapping[str, float]


def evaluate(problem: LevelsProblem, plan: Plan) -> Evaluation:
    """Play any levels through the same random days. Every reported number comes from here."""
    size = sum(territory.size for territory in problem.territories)
    weeks = min(MOST_WEEKS, max(FEWEST_WEEKS, PRODUCT_DAYS // (7 * size)))
    with ThreadPoolExecutor(THREADS) as threads:
        played = list(threads.map(partial(_play, problem, plan, weeks), problem.territories))
    levels: list[Record] = []
    outcomes: list[Record] = []
    trips: dict[str, float] = defaultdict(float)
    costs = dict.fromkeys(COMPONENTS, 0.0)
    for territory, (tallies, called) in zip(problem.territories, played, strict=True):
        for place, own, calls in zip(territory.places, tallies, called, strict=True):
            trips[place.site] += calls
            for item, tally in zip(place.items, (dict(zip(TALLIES, row, strict=True)) for row in own), strict=True):
                if item.demand.means.any() or tally["bought"] or tally["asked"]:
                    priced = costs_of(item, tally, problem.substitution.discount)
                    costs = {name: costs[name] + priced[name] for name in costs}
                    levels += _level_records(place, item, plan)
                    outcomes.append(
                        _outcome(problem, territory, place, item, tally, weeks) | {"cost": sum(priced.values())}
                    )
    if not problem.substitution.is_on:
        del costs["substitution"]
    return Evaluation(
        objective=math.fsum(costs.values()),
        costs=costs,
        figures=_figures(outcomes) | {"places": len(trips), "emergency_trips": sum(trips.values()), "weeks": weeks},
        lists={
            "levels": tuple(levels),
            "outcomes": tuple(outcomes),
            "places": _place_records(problem, outcomes, trips),
        },
        broken=tuple(_broken_rules(problem, plan, outcomes)),
    )


def costs_of(item: Item, tally: Any, discount: float) -> dict[str, float]:
    """Price one item's tally, by component."""
    return {
        "purchase": item.unit_cost * tally["bought"],
        "holding": item.site_holding_cost * tally["kept"],
        "shortage": item.shortage_cost * tally["short"],
        "disposal": item.disposal_cost * tally["expired"],
        "substitution": discount * item.unit_cost * tally["ranks"],
    }


def sampling_error(item: Item, short: float) -> float:
    """About how far a count of short units may be off by chance. They come in clumps, which grow with the spread."""
    return math.sqrt(short * max(1.0, 2 * math.sqrt(item.demand.variances.max())))


def plan_from_records(problem: LevelsProblem, lists: Mapping[str, Sequence[Record]], *, strict: bool) -> Plan:
    """Rebuild the levels from a result's list. A bad row is an error when `strict`, and is otherwise left out."""
    known = {(place.site, item.product) for t in problem.territories for place in t.places for item in place.items}
    plan: dict[tuple[str, str], dict[int, int]] = defaultdict(dict)
    faults = []
    for record in lists["levels"]:
        key, weekday, level = (record["site"], record["product"]), record["weekday"], record["level"]
        if key not in known:
            fault = "product", f"This site has no demand for {quoted(key[1])}. Correct the product or delete the row."
        elif weekday not in range(1, 8):
            fault = "weekday", "Give a weekday from 1 for Monday to 7 for Sunday."
        elif level < 0 or level != int(level):
            fault = "level", "Give a whole number of units, 0 or more."
        elif int(weekday) - 1 in plan[key]:
            fault = "weekday", "This site and product already have a level on this weekday. Keep one of the two."
        else:
            plan[key][int(weekday) - 1] = int(level)
            continue
        faults.append(error(fault[1], "levels", record.get("row"), fault[0]))
    if strict and faults:
        raise CaseError(faults)
    return dict(plan)


def _play(problem: LevelsProblem, plan: Plan, weeks: int, territory: Territory) -> tuple[list[Any], list[float]]:
    """Return the weekly tallies by [place, product], and each place's weekly emergency trips."""
    simulator = problem.simulator(territory)
    for number, place in enumerate(territory.places):
        for column, item in enumerate(place.items):
            for weekday, level in plan.get((place.site, item.product), {}).items():
                simulator.levels[number, weekday, column] = level
    rng = np.random.default_rng([EVALUATION_STREAM, *territory.key])

    def play(days: int) -> None:
        simulator.play(np.concatenate([random_days(place.items, rng, days) for place in territory.places], axis=1))

    play(territory.warm_up)
    simulator.clear_tallies()
    step = max(4, SLICE_CELLS // (7 * territory.size))
    for done in range(0, weeks, step):
        play(7 * min(step, weeks - done))
    tallies = simulator.tally.view(float).reshape(len(territory.places), -1, len(TALLIES))
    return (tallies / weeks).tolist(), (simulator.trips / weeks).tolist()


def _level_records(place: Place, item: Item, plan: Plan) -> list[Record]:
    levels = plan.get((place.site, item.product), {})
    key = {"site": place.site, "product": item.product}
    return [key | {"weekday": weekday + 1, "level": level} for weekday, level in sorted(levels.items())]


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _outcome(
    problem: LevelsProblem, territory: Territory, place: Place, item: Item, tally: Tally, weeks: int
) -> dict[str, Any]:
    """Quantities are for a mean week. A bank's demand and shortage leave out its hospitals' orders."""
    kind, arrived = problem.substitution.product(item.product), tally["bought"] + tally["received"]
    wanted, missed = tally["demand"] + tally["asked"], tally["short"] + tally["unfilled"]
    allowed = (1 - problem.settings.target_fill_rate) * wanted * weeks
    days_left, shelf_life = _share(tally["days_left"], tally["issued"]), problem.stated(item.product, "shelf_life_days")
    head = territory.places[0]
    return {
        "site": place.site,
        "product": item.product,
        "component": kind.component,
        "group": kind.group,
        "bank": None if place is head else head.site,
        "fill_rate": 1 - (_share(missed, wanted) or 0.0),
        "expired_share": _share(tally["expired"], arrived) or 0.0,
        "days_of_stock": _share(tally["kept"], tally["issued"] + tally["expired"] + tally["passed_on"]) or 0.0,
        "meets_target": missed * weeks <= allowed + 3 * sampling_error(item, allowed) + 1,
        "days_left_at_issue": days_left,
        "age_at_issue": None if days_left is None or shelf_life is None else shelf_life + 1 - days_left,
        "life_on_arrival_days": item.life,
        "stock": tally["kept"] / 7,
        **{name: tally[name] for name in ("demand", "short", "substituted", "issued", "bought", "expired")},
        "arrived": arrived,
        "emergency_units": tally["emergency_units"],
        "hospitals_orders": tally["asked"],
    }


def _figures(outcomes: Sequence[Record], arrivals: str = "bought") -> dict[str, float | None]:
    """Sum some outcomes. A whole network lives on what it buys, and one place on all that arrives there."""

    def total(name: str, records: Sequence[Record] = outcomes) -> float:
        return math.fsum(record[name] for record in records)

    red_cells = [record for record in outcomes if record["component"] == "red_cells" and record["group"]]
    o_negative = [record for record in red_cells if record["group"] == "O-"]
    days_left = math.fsum((record["days_left_at_issue"] or 0) * record["issued"] for record in outcomes)
    return {
        **{name: total(name) for name in ("demand", "short", "expired", "substituted", "stock")},
        "fill_rate": 1 - (_share(total("short"), total("demand")) or 0.0),
        "expired_share": _share(total("expired"), total(arrivals)) or 0.0,
        "days_of_stock": _share(7 * total("stock"), total(arrivals)) or 0.0,
        "days_left_at_issue": _share(days_left, total("issued")),
        "o_negative_share": _share(total("issued", o_negative), total("issued", red_cells)),
        "below_target": sum(not record["meets_target"] for record in outcomes),
    }


def _place_records(
    problem: LevelsProblem, outcomes: Sequence[Record], trips: Mapping[str, float]
) -> tuple[Record, ...]:
    by_site = defaultdict(list)
    for record in outcomes:
        by_site[record["site"]].append(record)
    days = {place.site: place.order_days for territory in problem.territories for place in territory.places}
    return tuple(
        {
            "site": site,
            "name": problem.case.site(site).label,
            "bank": own[0]["bank"],
            "order_days": " ".join(WEEKDAYS[day] for day in days[site]),
            **_figures(own, "arrived"),
            "emergency_trips": trips[site],
            "cost": math.fsum(record["cost"] for record in own),
        }
        for site, own in by_site.items()
    )


def _broken_rules(problem: LevelsProblem, plan: Plan, outcomes: Sequence[Record]) -> Iterator[Diagnostic]:
    """A missed target is reported in the outcomes and breaks no rule, since no levels may be able to meet it."""
    days = {place.site: place.order_days for territory in problem.territories for place in territory.places}
    for site, product in ((record["site"], record["product"]) for record in outcomes):
        given = plan.get((site, product), {}).keys()
        if extra := sorted(given - set(days[site])):
            fault = f"orders {product} on {listed(WEEKDAYS[day] for day in extra)}, outside its order_days"
            yield error(f"{problem.case.site(site).label} {fault}.", column="order_days")
        elif not given:
            yield error(f"{problem.case.site(site).label} has no level for {product}. Give one, even if it is 0.")
