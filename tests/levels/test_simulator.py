"""The simulator against a hand calculation, and against one that follows every unit."""

import random
import threading
from collections import Counter

import numpy as np
import pytest

from engine.simulation.kernels import NO_ORDER
from engine.simulation.stock import Rules, Simulator


def test_five_days_by_hand():
    """The level is 5, with one day's lead and two days' life.

    Day 1 orders 5 and is 2 short. Day 2 receives 5, uses 1 and keeps 4. Day 3 orders 1, uses 1 and discards 3.
    Day 4 receives 1, orders 4 and is 2 short. Day 5 receives 4, orders 1, uses none and keeps 4.
    """
    simulator = Simulator([Rules(lead=1)], [2])
    simulator.levels[:] = 5
    tally = simulator.run(np.array([2, 1, 1, 3, 0]).reshape(-1, 1, 1), 0)[0, 0]
    names = ("demand", "short", "issued", "bought", "expired", "kept", "days_left")
    assert [tally[name] for name in names] == [7, 4, 3, 10, 3, 8, 2 + 1 + 2]


def test_a_run_that_may_be_stopped_counts_the_same_until_it_is():
    simulator, cancel = Simulator([Rules(lead=1)], [3]), threading.Event()
    simulator.levels[:] = 9
    days = np.random.default_rng(0).poisson(3, (2000, 1, 1))
    whole = simulator.run(days, 30).copy()
    assert whole[0, 0]["demand"] == days[30:].sum()
    assert simulator.run(days, 30, cancel) == whole
    cancel.set()
    assert simulator.run(days, 30, cancel)[0, 0]["demand"] == 0


class UnitByUnit:
    """Each shelf is a list of its units' last days."""

    def __init__(self, rules, life, substitutes, levels):
        self.rules, self.life, self.substitutes, self.levels = rules, life, substitutes, levels
        self.cells = [(place, product) for place in range(len(rules)) for product in range(len(life))]
        self.shelves, self.due, self.count = {cell: [] for cell in self.cells}, Counter(), Counter()
        self.gave_back = Counter()

    def receive(self, place, product, units, day):
        if self.rules[place].from_bank:
            bank = sorted(self.shelves[0, product], reverse=bool(self.gave_back[place, product]))
            self.shelves[place, product] += bank[:units]
            self.shelves[0, product] = bank[units:]
        else:
            self.shelves[place, product] += [day + self.life[product] - 1] * units
            self.count["bought", place, product] += units

    def give(self, source, product, wanted, day):
        shelf = sorted(self.shelves[source, product], reverse=self.rules[source].newest_first)
        given, self.shelves[source, product] = shelf[:wanted], shelf[wanted:]
        assert all(last_day >= day for last_day in given)
        self.count["issued", source, product] += len(given)
        self.count["days_left", source, product] += sum(last_day - day + 1 for last_day in given)
        return len(given)

    def restock(self, day):
        for place, product in self.cells:
            if place and self.levels[place, day % 7, product] != NO_ORDER:
                shelf, latest = self.shelves[place, product], day + self.rules[place].rotate_days - 1
                self.gave_back[place, product] = [last for last in shelf if last <= latest]
                self.shelves[0, product] += self.gave_back[place, product]
                self.shelves[place, product] = [last for last in shelf if last > latest]
        for place, product in self.cells:
            rules, level = self.rules[place], int(self.levels[place, day % 7, product])
            self.receive(place, product, self.due.pop((place, product, day), 0), day)
            coming = sum(self.due[place, product, later] for later in range(day, day + rules.lead))
            order = int(max(0, min(level - len(self.shelves[place, product]) - coming, rules.max_order)))
            if rules.lead:
                self.due[place, product, day + rules.lead] = order
            else:
                self.receive(place, product, order, day)

    def play(self, demand):
        for day, wanted in enumerate(demand.tolist()):
            self.restock(day)
            for place, unmet in enumerate(wanted):
                for source in (place, 0) if self.rules[place].from_bank else (place,):
                    for product in range(len(unmet)):
                        unmet[product] -= self.give(source, product, unmet[product], day)
                    for patient, donor, rank in self.substitutes:
                        given = self.give(source, donor, unmet[patient], day)
                        unmet[patient] -= given
                        self.count["ranks", place, patient] += given * rank
                for product, units in enumerate(unmet):
                    self.count["short", place, product] += units
            for cell, shelf in self.shelves.items():
                self.count["expired", *cell] += shelf.count(day)
                self.shelves[cell] = [last for last in shelf if last > day]
                self.count["kept", *cell] += len(self.shelves[cell])


@pytest.mark.parametrize("seed", range(60))
def test_every_unit_is_accounted_for_and_none_is_given_expired_or_unsuitable(seed):
    rng, draws = random.Random(seed), np.random.default_rng(seed)
    places, products = rng.randint(1, 3), rng.randint(1, 3)
    rules = [
        Rules(
            lead=rng.randint(0, 3),
            max_order=rng.choice([4, 99]),
            newest_first=rng.random() < 0.3,
            from_bank=place > 0,
            rotate_days=rng.choice([0, 2]) if place else 0,
        )
        for place in range(places)
    ]
    life = [rng.randint(1, 9) for _ in range(products)]
    pairs = [
        (a, b, rng.randint(0, 3)) for a in range(products) for b in range(products) if a != b and rng.random() < 0.5
    ]
    simulator = Simulator(rules, life, pairs)
    simulator.levels[:] = draws.integers(-1, 14, simulator.levels.shape)
    demand = draws.poisson(1.5, (120, places, products))
    tally = simulator.run(demand, 0)

    reference = UnitByUnit(rules, life, pairs, simulator.levels)
    reference.play(demand)
    for name in ("bought", "issued", "days_left", "ranks", "short", "expired", "kept"):
        assert [tally[name][cell] for cell in reference.cells] == [reference.count[name, *c] for c in reference.cells]
    assert (tally["bought"].sum(axis=0) == (tally["issued"] + tally["expired"] + simulator.units).sum(axis=0)).all()
    assert tally["demand"].sum() == tally["issued"].sum() + tally["short"].sum()
