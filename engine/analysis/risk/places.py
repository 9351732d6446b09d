"""The places that hold stock in a network, with their products, levels and van days, ready for the simulator."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.case.product_demand import product_demand
from engine.case.settings import Settings
from engine.case.substitution import Substitution
from engine.models.levels.problem import LevelsProblem, spread_days
from engine.models.network.problem import NetworkProblem
from engine.models.network.stock import stock_of
from engine.models.siting import Numbers
from engine.models.tours import Plan
from engine.simulation.demand import Daily, daily_demand
from engine.simulation.stock import Rules, Simulator

# Longer lives would only make the shelves larger.
LONGEST_LIFE = 3650
# Days are kept in single precision, and their rounding must not count as a shortage.
ROUNDING = 1 + 2e-7


@dataclass(frozen=True, eq=False)
class Place:
    """A site that is topped up with fresh units, and the hospitals that draw on it. Arrays are by product."""

    site: int
    hospitals: tuple[int, ...]
    on_site: tuple[int, ...]
    """The hospitals that keep stock of their own between vans, the busiest first."""
    demand: Numbers
    """In a week, at all its hospitals."""
    deviation: Numbers
    levels: Numbers
    """What its own shelves are topped up to."""
    stock: float
    """Its levels, and the safety stock at its hospitals."""
    lives: NDArray[np.int64]


def cycle_days(settings: Settings) -> int:
    """Return the whole days from one top-up to the next."""
    return max(1, math.floor(7 * settings.lead_time_weeks + 0.5))


def van_days(settings: Settings) -> tuple[int, tuple[int, ...]]:
    """Return the days after which the vans' timetable repeats, and those on which they run, at most once each."""
    if settings.runs_per_week < 1:
        return round(7 / settings.runs_per_week), (0,)
    return 7, spread_days(min(7, math.floor(settings.runs_per_week + 1e-9)))


class Network:
    """A case's demand by hospital and product, from which the places of any of its plans are made."""

    def __init__(self, problem: NetworkProblem) -> None:
        case = problem.case
        self.problem, self.cycle = problem, cycle_days(problem.settings)
        self.blood = LevelsProblem(
            case, case.settings_for("levels"), Substitution(case, "levels"), product_demand(case)
        )
        used = (name for own in self.blood.demand.values() for name in own if own[name].mean or own[name].variance)
        self.products = tuple(dict.fromkeys(used))
        self._means, self._variances = np.zeros((2, len(problem), len(self.products)))
        for hospital in problem.hospitals:
            for column, product in enumerate(self.products):
                if own := self.blood.demand[problem.id(hospital)].get(product):
                    self._means[hospital, column], self._variances[hospital, column] = own.mean, own.variance

    @cached_property
    def daily(self) -> dict[int, dict[int, Daily]]:
        """How a day's use is drawn, by hospital and then by the product's position."""
        return {hospital: dict(self._daily_at(hospital)) for hospital in self.problem.hospitals}

    def _daily_at(self, hospital: int) -> Iterator[tuple[int, Daily]]:
        demand = self.blood.demand[self.problem.id(hospital)]
        sharing = Counter(id(own.history) for own in demand.values())
        for column, product in enumerate(self.products):
            if (own := demand.get(product)) and (own.mean or own.variance):
                # A history that `group_shares` has split says nothing of the days of one group.
                history = own.history if sharing[id(own.history)] == 1 else None
                yield column, daily_demand(own.mean, own.variance, history, self.problem.settings.demand_model)

    def planned(self, plan: Plan) -> list[Place]:
        """Return the places that hold stock in a plan."""
        return self._places({bank: held.hospitals for bank, held in stock_of(self.problem, plan).items()})

    def todays(self) -> list[Place]:
        """Return the places that hold stock today. They come from the case, since routes play no part."""
        served, banks = defaultdict(list), self.problem.as_today().pinned_to
        for hospital in self.problem.hospitals:
            served[int(banks[hospital])].append(hospital)
        return self._places(served)

    def _places(self, served: Mapping[int, Sequence[int]]) -> list[Place]:
        """A place with no demand is left out: its perfect record would flatter the whole."""
        return [self._place(site, list(own)) for site, own in sorted(served.items()) if self._means[list(own)].any()]

    def _place(self, site: int, hospitals: list[int]) -> Place:
        problem = self.problem
        demand, deviation = self._means[hospitals].sum(axis=0), np.sqrt(self._variances[hospitals].sum(axis=0))
        levels = demand * self.cycle / 7 + problem.safety_factor * deviation
        on_site = [hospital for hospital in hospitals if hospital != site and problem.settings.site_stock]
        return Place(
            site=site,
            hospitals=tuple(hospitals),
            on_site=tuple(sorted(on_site, key=lambda hospital: -problem.demand[hospital])),
            demand=demand,
            deviation=deviation,
            levels=levels,
            stock=math.fsum(levels) + math.fsum(problem.site_stock[on_site]),
            lives=np.minimum([self.blood.life(product, problem.id(site)) for product in self.products], LONGEST_LIFE),
        )

    @cached_property
    def _substitutes(self) -> tuple[tuple[int, int, int], ...]:
        return self.blood.substitutes_among(self.products)

    def simulator(self, place: Place, rotate_days: int) -> Simulator:
        """Return a simulator of a place and its hospitals' own shelves, with the plan's levels."""
        settings = self.problem.settings
        period, days = van_days(settings)
        by_van = Rules(period=period, from_bank=True, rotate_days=rotate_days)
        simulator = Simulator(
            [Rules(period=self.cycle), *[by_van] * len(place.on_site)], place.lives, self._substitutes
        )
        set_levels(simulator, place.levels)
        hospitals = list(place.on_site)
        safety = settings.z * np.sqrt(self._variances[hospitals] / settings.runs_per_week)
        for day, next_day in zip(days, (*days[1:], period), strict=True) if hospitals else ():
            simulator.levels[1:, day] = (self._means[hospitals] * (next_day - day) / 7 + safety) * ROUNDING
        return simulator


def set_levels(simulator: Simulator, levels: Numbers) -> None:
    """Set what a place's own shelves are topped up to, at the start of each cycle."""
    simulator.levels[0, 0] = levels * ROUNDING


def with_levels(place: Place, levels: Numbers) -> Place:
    """Return a place whose own shelves are topped up to other levels."""
    return replace(place, levels=levels, stock=place.stock + math.fsum(levels - place.levels))
