"""Choose levels by simulation: every candidate is played through the same random days.

Each product first moves along one line, on which every ordering day has the same safety factor. Where weekdays differ,
single days are then adjusted. With substitution, a place's groups are finally traded against each other.
Where that search could afford only a few years, its levels are tried on more days, and raised if they fall short.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from engine.heuristics.chains import share_out
from engine.models.budget import Budget
from engine.models.levels.evaluate import EVALUATION_STREAM, costs_of, sampling_error
from engine.models.levels.problem import Item, LevelsProblem, Place, Plan, Territory, random_days, spread_days
from engine.models.outcome import Outcome
from engine.simulation.demand import WeekdayDemand
from engine.simulation.kernels import NO_ORDER, Numbers
from engine.simulation.stock import Days, Rules, Simulator

# Work is counted in product-days. The first is a cautious guess, used only to choose how many days to draw.
WORK_A_SECOND, WORK_AN_ITERATION = 1.6e7, 200
FEWEST_DAYS, MOST_DAYS = 728, 145_600
TRIALS_TO_CONFIRM, TRIALS_ON_A_LINE, TRIALS_IN_ALL = 6, 12, 60
HOSPITALS_SHARE, BANKS_SHARE = 0.8, 0.5
MOST_RAISES = 12
# A product is drawn at least this many times, or a rare one would seem to need no stock.
FEWEST_UNITS = 60
# The levels aim this many standard errors inside the target, so that it holds on days that they have not seen.
MARGIN = 1.3
# Where the target is out of reach, the levels come within this share of the best fill rate, and waste no more.
NEAR_THE_BEST = 0.01
Score = tuple[float, float]
"""The units short beyond what the target allows, and then the cost."""


def solve(problem: LevelsProblem, budget: Budget, starts: Sequence[Plan] = ()) -> Outcome[Plan]:
    """Choose every territory's levels. If time runs out, the rest take a formula's."""
    tasks = [partial(_territory_levels, problem, territory, budget) for territory in problem.territories]
    found = share_out(tasks, budget, weights=[territory.size for territory in problem.territories])
    return Outcome({key: levels for part in found for key, levels in part.items()})


def fewest_order_days(problem: LevelsProblem, place: Place, item: Item) -> int | None:
    """The fewest evenly spaced ordering days a week, from the present number up, that would meet the target."""
    days = _draw(replace(place, items=(item,)), np.random.default_rng(EVALUATION_STREAM + 1), 5 * FEWEST_DAYS)
    for count in range(len(place.order_days), 8):
        order_days = place.order_days if count == len(place.order_days) else spread_days(count)
        trials = _Trials(problem, _Task(replace(place, order_days=order_days, items=(item,)), problem.rules()), days)
        if trials.meets_target(work=TRIALS_IN_ALL * len(days)):
            return count
    return None


@dataclass(frozen=True)
class _Task:
    """One place whose levels are to be chosen."""

    place: Place
    rules: Rules
    substitutes: Sequence[tuple[int, int, int]] = ()
    shortage_share: float = 1.0
    """The part of the target's shortage that it may use up. In two tiers, each must leave some for the other."""


def _territory_levels(problem: LevelsProblem, territory: Territory, budget: Budget, part: Budget) -> Plan:
    """The hospitals go first, since their orders are part of their bank's demand.

    `part` only sets how much work is planned. If that overruns, later territories plan less, and none is cut short.
    """
    head, *hospitals = territory.places
    counted = budget.iterations
    work = WORK_AN_ITERATION * counted if counted else WORK_A_SECOND * part.seconds_left / territory.size
    length = territory.warm_up + _whole_weeks(work / TRIALS_TO_CONFIRM, 2 * FEWEST_DAYS, MOST_DAYS)
    rng = np.random.default_rng([EVALUATION_STREAM + 1 + budget.seed, *territory.key])
    plan: dict[tuple[str, str], Mapping[int, int]] = {}

    def choose(task: _Task, days: Days) -> _Trials:
        """Search on the first days alone where work is short, and confirm the levels on all of them."""
        place = task.place
        is_simple = not task.substitutes and not any(_varies(place, item) for item in place.items)
        few = _whole_weeks(work / (TRIALS_ON_A_LINE if is_simple else TRIALS_IN_ALL), FEWEST_DAYS, len(days))
        quick = _Trials(problem, task, days[: territory.warm_up + few], budget)
        quick.choose(work * len(place.items) * 2 / 3)
        trials = _Trials(problem, task, days, budget)
        trials.confirm(quick)
        for item, levels in zip(place.items, trials.levels.T, strict=True):
            plan[place.site, item.product] = {day: int(levels[day]) for day in place.order_days}
        return trials

    days = _draw(head, rng, length)
    for hospital in hospitals:
        aged = replace(hospital, items=tuple(map(partial(_after_the_bank, head), head.items, hospital.items)))
        task = _Task(aged, problem.rules(), territory.substitutes, HOSPITALS_SHARE)
        days += choose(task, _draw(aged, rng, length)).arrivals()
    if hospitals:
        # A hospital's order names its group, so the bank has no substitutes to count on.
        items = tuple(replace(item, demand=WeekdayDemand.of(days[:, 0, n])) for n, item in enumerate(head.items))
        choose(_Task(replace(head, items=items), replace(problem.rules(), max_order=math.inf), (), BANKS_SHARE), days)
    else:
        choose(_Task(head, problem.rules(), territory.substitutes), days)
    return plan


def _whole_weeks(days: float, fewest: int, most: int) -> int:
    return 7 * int(min(most, max(fewest, days)) / 7)


def _draw(place: Place, rng: np.random.Generator, days: int) -> Days:
    drawn = random_days(place.items, rng, days)
    for column, item in enumerate(place.items):
        if item.demand.means.any() and (lacking := int(FEWEST_UNITS - drawn[:, 0, column].sum())) > 0:
            drawn[rng.choice(days, lacking, replace=False), 0, column] += 1
    return drawn


def _after_the_bank(bank: Place, at_bank: Item, item: Item) -> Item:
    """A unit waits at its bank for about half a cycle, and for as long again as the safety stock lasts."""
    return replace(item, life=max(1, at_bank.life - min(at_bank.life // 2, 7 // len(bank.order_days))))


def _varies(place: Place, item: Item) -> bool:
    """Whether its ordering days may do better with safety factors of their own."""
    is_even = len(place.order_days) == 7 and np.ptp(item.demand.means) == 0
    return len(place.order_days) > 1 and item.life <= 7 and not is_even


class _Line:
    """The levels at which every ordering day has the same safety factor, numbered by the level of the widest day."""

    def __init__(self, demand: WeekdayDemand, order_days: Sequence[int], lead: int) -> None:
        self.days = list(order_days)
        # A level must last until the next order arrives.
        ends = [*self.days[1:], self.days[0] + 7]
        spans = [np.arange(day, end + lead) % 7 for day, end in zip(self.days, ends, strict=True)]
        self.means = np.array([demand.means[span].sum() for span in spans])
        self.spreads = np.sqrt([demand.variances[span].sum() for span in spans]) + 1e-6 * (self.means + 1e-9)
        self.mean, self.spread = self.means[self.spreads.argmax()], self.spreads.max()

    def number(self, safety_factor: float) -> int:
        return math.ceil(self.mean + safety_factor * self.spread - 1e-3)

    def levels(self, number: int) -> Numbers:
        levels = np.full(7, NO_ORDER)
        exact = self.means + (number - self.mean) / self.spread * self.spreads
        levels[self.days] = np.maximum(0, exact.round()) * (number > 0)
        return levels


class _Trials:
    """Plays one place's candidate levels through fixed days, and keeps the best."""

    def __init__(self, problem: LevelsProblem, task: _Task, days: Days, budget: Budget | None = None) -> None:
        items = task.place.items
        self._problem, self._task, self._items, self._substitutes = problem, task, items, task.substitutes
        self._days, self._budget, self._work = days, budget or Budget(), math.inf
        self._lines = [_Line(item.demand, task.place.order_days, task.rules.lead) for item in items]
        self._simulator = Simulator([task.rules], [item.life for item in items], task.substitutes)
        self._warm_up = min(len(days) // 14 * 7, 7 * (4 + max(item.life for item in items) // 2))
        self._demand = days[self._warm_up :, 0].sum(axis=0, dtype=float)
        self._allowed = self._demand
        if problem.settings.target == "fill_rate":
            exact = (1 - problem.settings.target_fill_rate) * task.shortage_share * self._demand
            margins = [MARGIN * sampling_error(item, units) for item, units in zip(items, exact, strict=True)]
            self._allowed = np.maximum(exact - margins, exact / 2)
        self.levels = np.full((7, len(items)), NO_ORDER)
        self.score: Score = (math.inf, math.inf)
        self._short = np.zeros(len(items))
        self._out_of_reach = np.zeros(len(items), dtype=bool)
        self._last: tuple[bytes, float, Numbers] | None = None
        self._tried: set[bytes] = set()

    @property
    def _spent(self) -> bool:
        return self._work <= 0 or self._budget.spent

    def choose(self, work: float) -> None:
        """Choose each product's levels alone, and then trade the products against each other."""
        self._work = work
        for column, (item, line) in enumerate(zip(self._items, self._lines, strict=True)):
            self.levels[:, column] = line.levels(line.number(2))
            if item.demand.means.any() and not self._budget.spent:
                share = self._work / (len(self._items) - column) / (3 if self._substitutes else 1)
                task = replace(self._task, place=replace(self._task.place, items=(item,)), substitutes=())
                alone = _Trials(self._problem, task, self._days[:, :, column : column + 1].copy(), self._budget)
                if not alone.meets_target(share) and not self._budget.spent:
                    self._out_of_reach[column] = not self._substitutes
                    alone._settle_for_less()
                self.levels[:, column], self._work = alone.levels[:, 0], self._work - share + alone._work
        if self._substitutes and not self._budget.spent:
            self._raise_the_short(self.levels)
            self._out_of_reach = self._short > self._allowed
            self._allow_the_present_shortage()
            self._descend(self._group_moves, 8)

    def meets_target(self, work: float) -> bool:
        """Choose the levels of a single product, and return whether they meet the target."""
        self._work, line, item = work, self._lines[0], self._items[0]
        is_missed = self._along_the_line(line)[0] > 0
        if _varies(self._task.place, item) or (is_missed and len(line.days) > 1 and item.life > 1):
            self._descend(partial(self._weekday_moves, line.days), line.spread)
        return not self.score[0]

    def confirm(self, quick: "_Trials") -> None:
        """Take over levels that were chosen on fewer days, and raise those that fall short on these."""
        self.levels = quick.levels
        if len(self._days) > len(quick._days) and (self._allowed < self._demand).any() and not self._budget.spent:
            self._allowed = np.where(quick._out_of_reach, self._demand, self._allowed)
            self._raise_the_short(quick.levels)

    def arrivals(self) -> Days:
        """The units that arrive on each day under the chosen levels."""
        self._simulator.levels[0] = self.levels
        return self._simulator.arrivals(self._days)

    def _along_the_line(self, line: _Line) -> Score:
        """Find one product's best levels on a line, by steps that double after a gain and halve after a miss."""
        most = line.number(12) + 12
        for number in (line.number(2 if self._allowed[0] < self._demand[0] else 0), most):
            if not self.score[0] or not self._offer(line.levels(number)[:, None]):
                break
            step, finest = max(1, round(line.spread / 2)), max(1, int(line.spread / 50))
            # This takes few trials, and stopping half way could leave a level far too high.
            while step >= finest:
                moves: tuple[int, ...] = (step, -step) if self.score[0] else (-step, step)
                # More stock cannot cost less, unless shortage has a price.
                moves = moves if self.score[0] or self._items[0].shortage_cost else moves[:1]
                nearby = (min(most, max(0, number + move)) for move in moves)
                better = next((n for n in nearby if self._offer(line.levels(n)[:, None])), None)
                number, step = (number, step // 2) if better is None else (better, step + (step > 1 or better > 8))
        return self.score

    def _raise_the_short(self, levels: Numbers) -> None:
        """Raise each product that misses the target until it does not. One that gains nothing by it goes back."""
        start, steps = levels, np.array([max(1, line.spread // 6) for line in self._lines])
        before = short = self._play(levels)[1]
        for raises in range(MOST_RAISES):
            if not (short > self._allowed).any() or self._budget.spent:
                break
            levels = self._moved(levels, short > self._allowed, steps * (1 + raises // 4))
            short = self._play(levels)[1]
        is_futile = (short > self._allowed) & (before - short < NEAR_THE_BEST * self._demand)
        self._offer(np.where(is_futile, start, levels))

    def _settle_for_less(self) -> None:
        """Find the cheapest levels of a single product that come near the best fill rate that was found."""
        best = self.levels
        self._allow_the_present_shortage()
        self.score = (math.inf, math.inf)
        self._along_the_line(self._lines[0])
        self._offer(best)

    def _allow_the_present_shortage(self) -> None:
        self._allowed = np.where(self._short > self._allowed, self._short + NEAR_THE_BEST * self._demand, self._allowed)
        self.score = (0.0, self.score[1])
        self._tried.clear()

    def _descend(self, moves: Callable[[int], Iterator[Numbers]], spread: float) -> None:
        """Take every move that gains, with ever smaller steps, until none does or the work is done."""
        step = max(1, round(spread / 2))
        while step and not self._spent:
            gains = [self._offer(levels) for levels in moves(step) if not self._spent]
            step = step if any(gains) else step // 2

    def _weekday_moves(self, days: Sequence[int], step: int) -> Iterator[Numbers]:
        for lower in (*days, None):
            for higher in (None, *days):
                if lower != higher:
                    levels = self.levels.copy()
                    for day, change in ((lower, -step), (higher, step)):
                        if day is not None:
                            levels[day] = np.maximum(0, levels[day] + change)
                    yield levels

    def _group_moves(self, step: int) -> Iterator[Numbers]:
        """Keep less or none of a group, alone or with more of a substitute. Groups with most substitutes go first."""
        lines, columns = self._lines, np.arange(len(self._lines))
        steps = np.array([max(1, int(line.spread * step / 6)) for line in lines])
        for patient in dict.fromkeys(patient for patient, _, _ in reversed(self._substitutes)):
            is_small = lines[patient].mean < 2 and step > 1
            for fewer in (self.levels[:, patient].max(), steps[patient])[0 if is_small else 1 :]:
                lowered = self._moved(self.levels, columns == patient, -fewer)
                if self._spent or (lowered == self.levels).all():
                    break
                yield lowered
                donors = [donor for own, donor, _ in self._substitutes if own == patient]
                for donor in dict.fromkeys((donors[0], donors[-1])):
                    if (lowered[:, patient] != self.levels[:, patient]).any():
                        yield self._moved(lowered, columns == donor, max(1, steps[donor] // 2))
        for column in columns if step == 1 else ():
            for change in (-1, 1) if self._items[column].shortage_cost else (-1,):
                yield self._moved(self.levels, columns == column, change * steps[column])

    @staticmethod
    def _moved(levels: Numbers, columns: NDArray[np.bool_], change: float | Numbers) -> Numbers:
        return np.where(levels == NO_ORDER, NO_ORDER, np.maximum(0, levels + columns * change))

    def _play(self, levels: Numbers) -> tuple[float, Numbers]:
        """Return the cost of some levels, and each product's units short. The last answer is remembered."""
        if self._last is None or self._last[0] != levels.tobytes():
            self._work -= self._days.size
            self._simulator.levels[0] = levels
            tallies, discount = self._simulator.run(self._days, self._warm_up)[0], self._problem.substitution.discount
            costs = (costs_of(item, own, discount) for item, own in zip(self._items, tallies, strict=True))
            self._last = levels.tobytes(), sum(sum(own.values()) for own in costs), tallies["short"].copy()
        return self._last[1:]

    def _offer(self, levels: Numbers) -> bool:
        """Play some levels, and keep them if they are the best so far. Of equals, the lower levels win."""
        if (key := levels.tobytes()) in self._tried:
            return False
        self._tried.add(key)
        cost, short = self._play(levels)
        score = (float(np.maximum(0, short - self._allowed).sum()), cost + 1e-9 * levels.sum())
        if score >= self.score:
            return False
        self.levels, self.score, self._short = levels, score, short
        return True
