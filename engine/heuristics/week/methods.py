"""`exact`, `decomposition` and `auto` for the week."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial

from engine.formulations.week.model import WeekModel
from engine.heuristics.week.greedy import greedy_plan
from engine.heuristics.week.neighbourhoods import Neighbourhoods
from engine.models.budget import Budget, OutOfTime
from engine.models.incumbent import Incumbent
from engine.models.outcome import Outcome
from engine.models.week.evaluate import price
from engine.models.week.plan import Plan, Trip
from engine.models.week.problem import WeekProblem

ITERATIONS_A_STEP = 100
# Up to this many trips the whole model has a fair chance of a proof, at once or given time, and keeps a core.
FEW_TRIPS, SOME_TRIPS = 250, 400
# In less time than this, branching on a large model adds nothing to the bound of its relaxation.
LEAST_PROVING_SECONDS = 25


class _Week:
    def __init__(self, problem: WeekProblem, best: Incumbent[Plan], budget: Budget, starts: Sequence[Plan]) -> None:
        self.problem, self.best, self.model = problem, best, WeekModel(problem, budget)
        for plan in starts:
            self.offer(self.model.solve(budget, {*plan.trips, *problem.forced}, free=())[0])

    @property
    def plan(self) -> Plan:
        assert self.best.plan, "The greedy plan is always legal."
        return self.best.plan

    def offer(self, plan: Plan | None) -> None:
        if plan:
            self.best.offer(plan)

    def prove(self, budget: Budget) -> None:
        """Whole units are asked for only if they are all that keeps the plan from its bound."""
        for whole in (False, True):
            plan, bound = self.model.solve(budget, self.plan.trips, whole=whole)
            self.offer(plan)
            self.best.raise_bound(bound)
            if self.best.settled or budget.spent or self.best.cost - bound > 0.01 * self.best.cost:
                return


def exact(problem: WeekProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    return _improved(_Week.prove, problem, replace(budget, solver=budget.solver or "cbc"), starts)


def decomposition(problem: WeekProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    return _improved(_by_halves, problem, budget, starts)


def auto(problem: WeekProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Neighbourhoods improve the plan; the relaxation and then the whole model bound it."""
    return _improved(_side_by_side if budget.iterations is None else _in_turn, problem, budget, starts)


def _improved(
    improve: Callable[[_Week, Budget], None], problem: WeekProblem, budget: Budget, starts: Sequence[Plan]
) -> Outcome[Plan]:
    best = Incumbent(partial(price, problem), budget, [*starts, greedy_plan(problem)])
    with suppress(OutOfTime):
        improve(_Week(problem, best, budget, starts), budget)
    return best.outcome()


def _by_halves(week: _Week, budget: Budget) -> None:
    """Kurt, Azizoğlu and Çetinkaya (2023, section 5): plan the first or the last ⌊T/2⌋ + 1 days, then the rest."""
    problem, count = week.problem, len(week.problem.days) // 2 + 1

    def from_days(days: range) -> Plan | None:
        part, _ = WeekModel(problem.only(days), budget).solve(budget.part(0.5), gap=5e-3)
        rest = {trip for trip in week.model.trips if trip.day not in days}
        return part and week.model.solve(budget, {*part.trips, *problem.forced}, rest, gap=5e-3)[0]

    with ThreadPoolExecutor(2) as threads:
        for plan in threads.map(from_days, (problem.days[:count], problem.days[-count:])):
            week.offer(plan)


def _in_turn(week: _Week, budget: Budget) -> None:
    """With counted iterations nothing may depend on which thread is ahead."""
    steps = Neighbourhoods(week.model, _relaxation(week, budget), (budget.seed, 0))
    count = min((budget.iterations or 0) // ITERATIONS_A_STEP, len(week.model.trips) // 20)
    for _ in range(0 if week.best.settled else count):
        week.offer(steps.step(week.plan, week.best.cost, budget))
    if len(week.model.trips) <= FEW_TRIPS and not week.best.settled:
        week.prove(budget.part(0.1))


def _relaxation(week: _Week, budget: Budget) -> dict[Trip, float]:
    relaxed, bound = week.model.relaxed(budget)
    week.best.raise_bound(bound)
    return relaxed


def _side_by_side(week: _Week, budget: Budget) -> None:
    """One thread improves the plan throughout. The other bounds it, and in between improves it too."""
    finished = threading.Event()
    shared = replace(budget, cancel=finished)
    relaxed: dict[Trip, float] = {}

    def improve(chain: int, part: Budget) -> None:
        steps = Neighbourhoods(week.model, relaxed, (budget.seed, chain))
        while not part.spent and not week.best.settled and week.model.trips:
            week.offer(steps.step(week.plan, week.best.cost, part))

    def bound() -> None:
        relaxed.update(_relaxation(week, shared))
        if len(week.model.trips) > (SOME_TRIPS if shared.seconds_left > LEAST_PROVING_SECONDS else FEW_TRIPS):
            improve(1, shared.part(0.75) if shared.seconds_left > LEAST_PROVING_SECONDS else shared)
        if not week.best.settled:
            week.prove(shared)

    with ThreadPoolExecutor(2) as threads:
        tasks = [threads.submit(bound), threads.submit(improve, 0, shared)]
        try:
            while not (budget.spent or week.best.settled or all(task.done() for task in tasks)):
                budget.cancel.wait(0.05)
                budget.report(None)
        finally:
            finished.set()
    for task in tasks:
        task.result()
