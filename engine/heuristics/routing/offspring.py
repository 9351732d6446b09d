"""Start a chain from parts of two plans, or from one plan with a bank changed.

What comes out may lack hospitals, or name one twice. A chain keeps each site's first visit and fills in the rest.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from engine.heuristics.routing.instance import Instance
from engine.models.tours import Plan, Tour

WHOLE_BANK_ODDS, TRUCK_ODDS = 0.7, 0.5
# A van that is left with less than this share of its stops is not worth its trip.
LEAST_LEFT = 0.4
# How often a mutation closes this many banks and opens that many.
MUTATIONS = {(1, 1): 0.5, (2, 1): 0.25, (1, 0): 0.15, (0, 1): 0.1}


def crossed(instance: Instance, plan: Plan, donor: Plan, random: np.random.Generator) -> Plan:
    """Put the donor's tours around a random hospital into the plan, after Nagata and Kobayashi (2010)."""
    km = instance.data.km[random.choice(instance.data.hospitals), instance.number]
    share = random.uniform(0, 2 / 3)

    def nearest(tours: Sequence[Tour]) -> list[Tour]:
        return sorted(tours, key=lambda tour: km[list(tour.stops)].mean())[: 1 + int(share * len(tours))]

    vans, trucks = nearest(donor.vans), nearest(donor.trucks) if random.random() < TRUCK_ODDS else []
    if plan.van_bases != donor.van_bases and random.random() < WHOLE_BANK_ODDS:
        whole = {tour.base for tour in vans[: 1 + len(vans) // 2]}
        vans = [tour for tour in donor.vans if tour.base in whole]
    opened = {tour.base for tour in vans} | ({stop for tour in trucks for stop in tour.stops} - donor.van_bases)
    taken = opened | {stop for tour in vans for stop in tour.stops}
    kept = [
        replace(tour, stops=left)
        for tour in plan.vans
        if len(left := tuple(stop for stop in tour.stops if stop not in taken)) > LEAST_LEFT * len(tour.stops)
    ]
    before, after = (Counter(tour.base for tour in tours for _ in tour.stops) for tours in (plan.vans, kept))
    closed = {bank for bank in _may_close(instance, plan) if bank in taken or after[bank] <= before[bank] / 2}
    bases = (plan.van_bases - closed) | {tour.base for tour in vans}
    kept = [tour if tour.base in bases else _rebased(instance, tour, bases) for tour in kept if bases]
    banks = (set(plan.banks) - closed - taken) | opened | bases
    return Plan(tuple(banks), (*vans, *kept), (*trucks, *plan.trucks), plan.freight)


def mutated(instance: Instance, plan: Plan, random: np.random.Generator) -> Plan:
    """Move a bank, merge two, close one or open one. Each van keeps its loop, and runs it from the best bank."""
    closing, opening = list(MUTATIONS)[random.choice(len(MUTATIONS), p=list(MUTATIONS.values()))]
    if not plan.vans:
        return plan
    van, number = plan.vans[random.integers(len(plan.vans))], instance.number
    nearby = sorted(_may_close(instance, plan), key=lambda bank: instance.data.km[number[van.base], number[bank]])
    closed = {*nearby[:1][:closing], *(_one_of_the_first(nearby[1:], 3, random) if closing > 1 else ())}
    stops = [stop for tour in plan.vans if tour.base in closed for stop in tour.stops] or list(van.stops)
    candidates = instance.data.candidates
    central = candidates[instance.data.km[np.ix_(candidates, number[stops])].sum(axis=1).argsort(kind="stable")]
    free = [site for site in np.take(instance.order, central).tolist() if site not in plan.van_bases]
    opened = _one_of_the_first(free, max(3, len(candidates) // len(plan.van_bases)), random) if opening else set()
    if not (bases := (plan.van_bases - closed) | opened):
        return plan
    vans = [_rebased(instance, tour, bases if tour.base in closed else {tour.base, *opened}) for tour in plan.vans]
    return replace(plan, banks=tuple((set(plan.banks) - closed) | opened), vans=tuple(vans))


def _may_close(instance: Instance, plan: Plan) -> list[int]:
    return [bank for bank in sorted(plan.van_bases) if not instance.data.site.must_open[instance.number[bank]]]


def _one_of_the_first(sites: Sequence[int], count: int, random: np.random.Generator) -> set[int]:
    """Earlier sites are likelier. The set is empty if there are no sites."""
    return {sites[int(min(count, len(sites)) * random.random() ** 2)]} if sites else set()


def _rebased(instance: Instance, tour: Tour, bases: Collection[int]) -> Tour:
    """Enter a van's loop from the base, and at the place, that add the fewest km."""
    km, choices = instance.data.km, sorted(bases)
    stops, banks = instance.number[list(tour.stops)], instance.number[choices]
    following = np.roll(stops, -1)
    detours = km[stops[:, None], banks] + km[banks, following[:, None]] - km[stops, following][:, None]
    at, choice = divmod(int(detours.argmin()), len(choices))
    return replace(tour, base=choices[choice], stops=tour.stops[at + 1 :] + tour.stops[: at + 1])
