"""The week study's methods, which combine the greedy plan, annealing, neighbourhood search and the exact model."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

from engine.formulations.week.branching import Tree
from engine.formulations.week.model import WeekModel
from engine.heuristics.chains import chain_count, share_out
from engine.heuristics.week.greedy import greedy_trips
from engine.heuristics.week.lagrangian import quick_bound
from engine.heuristics.week.neighbourhoods import Neighbourhoods
from engine.heuristics.week.schedules import annealed_tours
from engine.heuristics.week.timetables import Timetables, annealed
from engine.models.budget import Budget, OutOfTime
from engine.models.garbage import without_collecting
from engine.models.outcome import Incumbent, Outcome
from engine.models.week.evaluate import price
from engine.models.week.plan import Plan, Trip
from engine.models.week.problem import WeekProblem

ITERATIONS_A_STEP = 100
ANNEALING_SHARE = 0.5
# With no neighbourhoods to follow, the rest of the time is only for loading the trucks.
LONE_ANNEALING_SHARE = 0.8
QUICK_BOUND_SHARE = 0.15
PATIENCE = 4
# Up to this many trips the whole model has a fair chance of a proof, at once or given time, and keeps a core.
FEW_TRIPS, SOME_TRIPS = 250, 400
# With less time than for this many relaxations, branching adds too little to the bound to be worth a core.
LEAST_RELAXATIONS = 12
# In less time than this, a solver does not prove a model with SOME_TRIPS.
LEAST_PROVING_SECONDS = 25
# A model with more columns than this is built only if there is a second for each COLUMNS_A_SECOND of them.
FEW_COLUMNS, COLUMNS_A_SECOND = 100_000, 2000
# The work that cannot be stopped, in times the pricing of one plan: listing the result, and one annealing's set-up,
# plan and price.
PRICINGS_A_RESULT, PRICINGS_AN_ANNEALING = 3, 3
# In times the set-up of the annealing: making one plan and listing it, and the least time in which it pays to price
# several plans and to bound them.
SET_UPS_A_RESULT, SET_UPS_A_SEARCH = 5, 25


class _WeekSearch:
    """The best plan and bound of one solve, with the steps that improve them. Its threads share it."""

    def __init__(self, timetables: Timetables, first: Plan, budget: Budget, starts: Sequence[Plan]) -> None:
        problem = timetables.problem
        self.problem, self.timetables, self._starts = problem, timetables, starts
        started = time.monotonic()
        self.best = Incumbent(partial(price, problem), budget, [*starts, first])
        self.pricing_seconds = (time.monotonic() - started) / (len(starts) + 1)
        self._budget = self.sooner(budget, PRICINGS_A_RESULT)
        self.relaxed: dict[Trip, float] = {}
        self._model: WeekModel | None = None
        self._building = threading.Lock()

    @property
    def model(self) -> WeekModel:
        """Return the exact model. The first call builds it, which can take seconds and may raise OutOfTime."""
        with self._building:
            if self._model is None:
                self._model = WeekModel(self.problem, self._budget)
                for plan in self._starts:
                    trips = {*plan.trips, *self.problem.forced}
                    self.offer(self._model.solve(self._budget, trips, free=(), tours=plan.tours)[0])
            return self._model

    def sooner(self, budget: Budget, pricings: float) -> Budget:
        """Return the budget less the time for pricing some plans, which on a large week is seconds."""
        return replace(budget, deadline=budget.deadline - pricings * self.pricing_seconds)

    def has_time_for_model(self, budget: Budget, trips: int, few_columns: int = FEW_COLUMNS) -> bool:
        """Return whether a model with so many trips could be of use. Not every step of building one can be stopped."""
        columns = 2 * trips + sum(need.day for need in self.problem.needs)
        return columns <= max(few_columns, COLUMNS_A_SECOND * budget.seconds_left)

    @property
    def plan(self) -> Plan:
        assert self.best.plan, "The greedy plan is always legal."
        return self.best.plan

    def offer(self, plan: Plan | None) -> None:
        """Keep a plan if it is the best so far."""
        if plan:
            self.best.offer(plan)

    def anneal(self, budget: Budget, *seed: int) -> Plan:
        """Anneal once from the best plan, and offer and return the result."""
        budget.check()
        plan = _annealed(self.timetables, self.plan, budget, seed)
        self.offer(plan)
        return plan

    def reloaded(self, plan: Plan, budget: Budget, *, alone: bool = False) -> Plan:
        """Return the plan's trips with their optimal loads, which the annealing's fill only comes near.

        With `alone`, or with tours, a model of only these trips is built instead of the whole one.
        """
        model = WeekModel(self.problem, budget, within=plan) if alone or self.problem.has_tours else self.model
        found = model.solve(budget, plan.trips, free=(), tours=plan.tours)[0] or plan
        self.offer(found)
        return found

    def bound_quickly(self, budget: Budget) -> None:
        """Find a Lagrangian bound, in case the time ends before a solver has one."""
        self.best.raise_bound(quick_bound(self.problem, self.best.cost, budget.part(QUICK_BOUND_SHARE)))

    def relax(self, budget: Budget) -> None:
        """Solve the linear relaxation, which gives a bound and guides the neighbourhoods."""
        relaxed, bound = self.model.relaxed(budget)
        self.relaxed.update(relaxed)
        self.best.raise_bound(bound)

    def branch(self, budget: Budget) -> None:
        """Raise the bound by branching on the relaxation, which is quicker at that than a solver on a large model."""
        for bound in Tree(self.model, budget).bounds(lambda: self.best.cost):
            self.best.raise_bound(bound)

    def prove(self, budget: Budget) -> None:
        """Solve the whole model with fractional units, and again with whole units if only a small gap remains."""
        for whole in (False, True):
            plan, bound = self.model.solve(budget, self.plan.trips, tours=self.plan.tours, whole=whole)
            self.offer(plan)
            self.best.raise_bound(bound)
            if self.best.settled or budget.spent or self.best.cost - bound > 0.01 * self.best.cost:
                return


def exact(problem: WeekProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Plan the week by solving the whole model, starting from an annealed plan."""
    return _improved(_solve_whole, problem, replace(budget, solver=budget.solver or "cbc"), starts)


def decomposition(problem: WeekProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Plan half of the days exactly and then the rest, from each end of the week, and keep the better plan."""
    return _improved(_by_halves, problem, budget, starts)


def auto(problem: WeekProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Annealing finds plans and neighbourhoods improve them; the relaxation and then the whole model bound it."""
    return _improved(_search_in_parallel if budget.iterations is None else _search_in_turn, problem, budget, starts)


def compile_annealing(problem: WeekProblem) -> None:
    """Run a token annealing, so that the kernels are compiled before a timed solve."""
    for anneal in (annealed, annealed_tours):
        anneal(Timetables(problem), Plan(), Budget(iterations=1), (0,))


def greedy_plan(timetables: Timetables) -> Plan:
    """Return the greedy trips, loaded by the fast fill."""
    return _annealed(timetables, greedy_trips(timetables), Budget(deadline=0), ())


def _annealed(timetables: Timetables, start: Plan, budget: Budget, seed: tuple[int, ...]) -> Plan:
    anneal = annealed_tours if timetables.problem.has_tours else annealed
    return anneal(timetables, start, budget, (budget.seed, *seed))


def _in_a_hurry(timetables: Timetables, budget: Budget, starts: Sequence[Plan]) -> Plan | None:
    """Anneal the greedy trips and make one plan, for a week so large that each plan takes much of the time."""
    plan = _annealed(timetables, greedy_trips(timetables), budget, ())
    return Incumbent(partial(price, timetables.problem), budget, [*starts, plan]).plan if starts else plan


def _improved(
    improve: Callable[[_WeekSearch, Budget], None], problem: WeekProblem, budget: Budget, starts: Sequence[Plan]
) -> Outcome[Plan]:
    with without_collecting():
        started = time.monotonic()
        timetables = Timetables(problem)
        set_up = time.monotonic() - started
        if budget.spent or budget.seconds_left < SET_UPS_A_SEARCH * set_up:
            sooner = replace(budget, deadline=budget.deadline - SET_UPS_A_RESULT * set_up * (1 + len(starts)))
            return Outcome(_in_a_hurry(timetables, sooner, starts), None if improve is _by_halves else 0.0)
        week = _WeekSearch(timetables, greedy_plan(timetables), budget, starts)
    budget = week.sooner(budget, PRICINGS_A_RESULT)
    with suppress(OutOfTime):
        trips = int(problem.is_possible.sum())
        # A short search gains more from annealing on every core than from a model that it could not prove.
        few_columns = 0 if improve is _search_in_parallel and trips > FEW_TRIPS else FEW_COLUMNS
        has_model = improve is _by_halves or week.has_time_for_model(budget, trips, few_columns)
        if not has_model or (problem.has_tours and problem.possible_tours is None):
            improve = _anneal_only
        improve(week, budget)
    return week.best.outcome()


def _anneal_only(week: _WeekSearch, budget: Budget) -> None:
    """Anneal time after time, for a week that is too large for a whole model. Load each result if there is time."""
    week.bound_quickly(week.sooner(budget, 1))
    can_reload = week.has_time_for_model(budget, len(week.plan.trips))

    def chain(number: int, share: Budget) -> None:
        run = 0
        while not (week.best.settled or (run and share.iterations is not None)):
            annealing = week.sooner(share, PRICINGS_AN_ANNEALING)
            if can_reload:
                week.reloaded(week.anneal(annealing.part(LONE_ANNEALING_SHARE), number, run), share, alone=True)
            else:
                week.anneal(annealing, number, run)
            run += 1

    if can_reload and budget.iterations is None:
        share_out([partial(chain, number) for number in range(chain_count(budget))], budget)
    else:
        chain(0, budget)


def _solve_whole(week: _WeekSearch, budget: Budget) -> None:
    week.bound_quickly(budget)
    week.anneal(budget.part(0.1))
    week.prove(budget)


def _by_halves(week: _WeekSearch, budget: Budget) -> None:
    """Kurt, Azizoğlu and Çetinkaya (2023, section 5): plan the first or the last ⌊T/2⌋ + 1 days, then the rest."""
    problem, count = week.problem, len(week.problem.days) // 2 + 1

    def from_days(days: range) -> Plan | None:
        part, _ = WeekModel(problem.only(days), budget).solve(budget.part(0.5), gap=5e-3)
        rest = {trip for trip in week.model.trips if trip.day not in days}
        return part and week.model.solve(budget, {*part.trips, *problem.forced}, rest, gap=5e-3)[0]

    with ThreadPoolExecutor(2) as threads:
        for plan in threads.map(from_days, (problem.days[:count], problem.days[-count:])):
            week.offer(plan)


def _search_in_turn(week: _WeekSearch, budget: Budget) -> None:
    """Search on one thread, so that a run with counted iterations always gives the same plan."""
    week.reloaded(week.anneal(budget), budget)
    week.relax(budget)
    count = min((budget.iterations or 0) // ITERATIONS_A_STEP, len(week.model.trips) // 20)
    descent = Neighbourhoods(week.model, week.relaxed, (budget.seed, 0)).descent(week.plan, budget, count)
    for plan in islice(descent, 0 if week.best.settled else count):
        week.offer(plan)
    # No clock ends this proof, and a few sites can make thousands of tours.
    tours = len(week.model.flows.driven)
    if max(len(week.model.trips), tours) <= FEW_TRIPS and not week.best.settled:
        week.prove(budget.part(0.1))


def _anneal_and_descend(week: _WeekSearch, chain: int, budget: Budget) -> None:
    """Anneal afresh, descend from there and then from the best plan so far, time after time."""
    steps, run = None, 0
    while not (budget.spent or week.best.settled):
        plan = week.reloaded(week.anneal(budget.part(ANNEALING_SHARE), chain, run), budget)
        # Not before the first annealing, which need not wait for the model.
        steps, run = steps or Neighbourhoods(week.model, week.relaxed, (budget.seed, chain)), run + 1
        for better in steps.descent(plan, budget, PATIENCE):
            week.offer(better)
        for better in steps.descent(week.plan, budget, PATIENCE):
            week.offer(better)


def _search_in_parallel(week: _WeekSearch, budget: Budget) -> None:
    """One thread improves the plan throughout. The other bounds it, and in between improves it too."""
    # The threads see a stop only once it is passed on below, so one that came earlier must not start them.
    budget.check()
    finished = threading.Event()
    shared = replace(budget, cancel=finished)

    def bound() -> None:
        week.bound_quickly(shared)
        trips, started = len(week.model.trips), time.monotonic()
        week.relax(shared)
        can_branch = shared.seconds_left > LEAST_RELAXATIONS * (time.monotonic() - started)
        if trips <= (SOME_TRIPS if shared.seconds_left > LEAST_PROVING_SECONDS else FEW_TRIPS):
            week.anneal(shared.part(0.1), 1)
        elif not can_branch:
            _anneal_and_descend(week, 1, shared)
        elif shared.solver != "cbc":
            week.branch(shared)
        if not week.best.settled:
            week.prove(shared)

    with ThreadPoolExecutor(2) as threads:
        tasks = [threads.submit(bound), threads.submit(_anneal_and_descend, week, 0, shared)]
        try:
            while not (budget.spent or week.best.settled or all(task.done() for task in tasks)):
                budget.cancel.wait(0.05)
                budget.report(None)
        finally:
            finished.set()
    for task in tasks:
        with suppress(OutOfTime):
            task.result()
