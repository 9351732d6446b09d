"""One study's result, kept in step with the case as the planner changes it."""

import threading
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from dashboard.state.background_search import BackgroundSearch, background_seconds, is_worth_offering
from dashboard.state.seen_plans import SeenPlans, same_sites
from engine.analysis.locks import LockCost
from engine.analysis.ranking import proving_method, rank, with_best_bound
from engine.analysis.strategies import Strategies
from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.settings import used_by
from engine.jobs.job import Call, Job
from engine.studies.preparing import case_for
from engine.studies.result import Result

# For a hundred sites. Short, so that the page answers at once; a longer search follows in the background.
FIRST_SECONDS = 1.5
AFTER_CHANGE_SECONDS = 0.9
LOCK_SECONDS = 4.0


@dataclass(frozen=True)
class Options:
    """The planner's choices for a longer search or a proof."""

    method: str = "auto"
    solver: str | None = None
    seed: int = 0
    time_limit: float = 20.0


@dataclass(frozen=True)
class SavedShift:
    """What the dispatcher has said of a shift under way. The fields are those of `DispatchRun`."""

    running: Result
    now: float | None
    lost: frozenset[str]
    pins: dict[str, str]
    made_for: Case | None
    made_at: float


@dataclass(frozen=True)
class SavedRun:
    """What of a run outlasts its tab."""

    result: Result
    options: Options
    is_final: bool
    """False if the plan was only standing in while its first search ran."""
    strategies: Strategies | None = None
    shift: SavedShift | None = None

    def with_tables_of(self, case: Case) -> "SavedRun":
        """Return a copy whose plans keep their own settings, but refer to the tables of this case."""

        def moved(result: Result) -> Result:
            return replace(result, case=replace(case, settings=result.case.settings))

        both = self.strategies
        both = both and replace(both, plans={key: moved(plan) for key, plan in both.plans.items()})
        return replace(self, result=moved(self.result), strategies=both)


class StudyRun:
    """One study's latest plan and search. It solves only when the inputs change or the planner asks."""

    def __init__(self, study: str, submit: Callable[[Call], Job]) -> None:
        self.study = study
        self.options = Options()
        self.result: Result | None = None
        """The latest plan that obeyed every rule. It stays while newer inputs have none."""
        self.repriced = False
        """Whether `result` is an earlier plan at the new prices, not yet searched from."""
        self.is_stored_plan = False
        """Whether `result` came with the sample, and stands in until the first search ends."""
        self.before: Result | None = None
        """The plan that `result` replaced, for saying what changed."""
        self.problems: tuple[Diagnostic, ...] = ()
        """Why the last solve gave no plan."""
        self.lock_cost: LockCost | None = None
        """Set while `result` is the answer to a lock just made."""
        self.proving = False
        """Whether the last solve was asked for a proof."""
        self.stopped = False
        self.job: Job | None = None
        self.background: BackgroundSearch | None = None
        """The search that goes on from a quick plan. It never changes `result`."""
        self.submit = submit
        self._seen = SeenPlans()
        self._best_seen: Result | None = None
        self._is_quick = False
        self._asked: Case | None = None
        self._prepared: tuple[Case, Case] | None = None
        self._restored: SavedRun | None = None
        # Streamlit starts a rerun without waiting for the last one to end.
        self._lock = threading.RLock()

    @property
    def out_of_date(self) -> bool:
        """Whether the plan shown was made for earlier inputs."""
        return bool(self.result and self._asked and not self.is_for(self.result.case))

    @property
    def offer(self) -> Result | None:
        """A plan from the background search that is clearly better than the one shown."""
        search, shown = self.background, self.result
        return search.best if search and shown and is_worth_offering(search.best, shown) else None

    def is_for(self, case: Case) -> bool:
        """Say whether `case` holds the planner's latest inputs, as far as this study reads them."""
        return self._asked is not None and self._same_inputs(self._asked, case)

    def prepared(self, case: Case) -> Case:
        """Return the copy of a case that the study solves, or the case itself if a solve would only refuse it."""
        known = self._prepared
        if known is None or known[0] is not case:
            try:
                made = case_for(self.study, case)
            except CaseError:
                made = case
            earlier = self._asked or (self.result.case if self.result else None)
            known = self._prepared = case, made if made is case or earlier is None else _reusing(made, earlier)
        return known[1]

    def follow(self, case: Case) -> None:
        """Take in a finished solve, and respond if the case is not the one last solved."""
        with self._lock:
            if self.job and self.job.ended:
                self._collect(self.job)
                self._search_on()
            self.recognise(case)
            restored, self._restored = self._restored, None
            if not self.is_for(case) or (restored and not restored.is_final):
                self._respond_to(case)

    def recognise(self, case: Case) -> None:
        """Tie a stored plan to this case's tables if they are equal, so that `is_for` holds. It starts no search."""
        with self._lock:
            if self._restored and equal_tables(self._restored.result.case, case):
                self.restore(self._restored.with_tables_of(case))

    def saved(self) -> SavedRun | None:
        """Return what should be stored of this run, or None if it has no plan."""
        with self._lock:
            if self._restored or self.result is None:
                return self._restored
            return SavedRun(self.result, self.options, not self.repriced)

    def restore(self, saved: SavedRun) -> None:
        """Show a stored plan. There is no new search unless the inputs have changed since."""
        self.result, self.options, self.repriced = saved.result, saved.options, not saved.is_final
        self._asked, self._restored = saved.result.case, saved
        self._seen.add(saved.result)

    def stand_in(self, plan: Result) -> None:
        """Show a legal plan that came with the sample, unless there is a plan or a search already."""
        with self._lock:
            if self.result is None and self._asked is None:
                self.result, self.repriced, self.is_stored_plan = plan, True, True
                self._seen.add(plan)

    def keep_improving(self) -> None:
        """Move the background search on, if there is one."""
        with self._lock:
            if self.background:
                self.background.advance()

    def accept_offer(self) -> None:
        """Show the better plan that the background search has found."""
        with self._lock:
            if offer := self.offer:
                self.before, self.lock_cost = self.result, None
                self._take(offer)

    def improve(self) -> None:
        """Start a longer search from the plan shown, with the planner's options."""
        with self._lock:
            self._solve(self.options)

    def prove(self) -> None:
        """Start the study's exact method, to find how much better any plan could be."""
        with self._lock:
            self._solve(replace(self.options, method=proving_method(self.study) or "auto"))
            self.proving = True

    def price_lock(self, case: Case, site: str) -> None:
        """Respond to a case in which a site has just been locked, and find what that costs."""
        with self._lock:
            self._asked = case
            options = {"time_limit": LOCK_SECONDS * scale_of(case), "seed": self.options.seed, "start": self._begin()}
            self.job = self.submit(Call("engine.analysis.locks:price_lock", (self.study, case, site), options))
            self._is_quick = True

    def adopt(self, result: Result, case: Case) -> None:
        """Show a legal plan that was made elsewhere for `case`, unless the inputs have changed since."""
        with self._lock:
            if result.has_plan and self.is_for(case):
                self._begin()
                self.job = None
                self._take(result)

    def stop(self) -> None:
        """Ask the running search, if there is one, to end with its best plan."""
        with self._lock:
            self._end_background()
            if self.job:
                self.job.stop()

    def _respond_to(self, case: Case) -> None:
        # First, so that the worker is free by the time that the plans are priced.
        self.stop()
        self._asked, self._best_seen = case, self._seen.best_for(case)
        # Always the default method: a slow one that the planner once tried would make sliders useless.
        self._solve(replace(self.options, method="auto", time_limit=self._quick_seconds(case)))
        self._is_quick = True
        if self._best_seen and self.result and self.out_of_date and same_tables(self.result.case, case):
            self.result, self.repriced = self._best_seen, True
            self._seen.add(self.result)

    def _quick_seconds(self, case: Case) -> float:
        return (AFTER_CHANGE_SECONDS if self.result else FIRST_SECONDS) * scale_of(case)

    def _search_on(self) -> None:
        """Set up the background search, if a quick one has just run its course."""
        if self._is_quick and self.result and not (self.job or self.stopped or self.out_of_date or self.repriced):
            seconds = background_seconds() * scale_of(self.result.case)
            self.background = BackgroundSearch(self.result, seconds, self.submit)

    def _end_background(self) -> None:
        if search := self.background:
            search.stop()
            self._seen.add(search.best)
            self.background, self._best_seen = None, search.best

    def _plan_to_beat(self) -> Result | None:
        """Return the best plan known for the latest inputs, from before the search that is under way."""
        return self._best_seen if self._best_seen and self.is_for(self._best_seen.case) else None

    def _no_worse(self, found: Result) -> Result:
        known = self._plan_to_beat()
        return with_best_bound(known, found) if known and rank(known) < rank(found) else found

    def _solve(self, options: Options) -> None:
        arguments = {**asdict(options), "start": self._begin()}
        self.job = self.submit(Call("engine.studies.solving:solve", (self.study, self._asked), arguments))

    def _begin(self) -> Result | None:
        """Put the last solve aside, and give the plan to start the next one from."""
        assert self._asked
        self.stop()
        start = self.result if self.result and same_sites(self.result.case, self._asked) else None
        if not (start and self.repriced):
            self.before = start
        self.problems, self.stopped, self.proving, self.lock_cost = (), False, False, None
        self._is_quick = False
        return self._plan_to_beat() or start

    def _collect(self, job: Job) -> None:
        self.job, self.stopped = None, job.stopped_at is not None
        lock_cost = job.value if isinstance(job.value, LockCost) else None
        result = lock_cost.locked if lock_cost else job.value
        if isinstance(job.error, CaseError):
            self.problems = job.error.problems
        elif job.error:
            self.problems = (error(str(job.error)),)
        elif result and result.has_plan:
            if lock_cost and lock_cost.free:
                # The plan found without a lock is the one to go back to when that lock is undone.
                self._seen.add(lock_cost.free)
            self._take(self._no_worse(result))
            self.lock_cost = lock_cost
        elif result and not self.stopped:
            self.problems = result.problems

    def _take(self, result: Result) -> None:
        assert self._asked
        if self.result and not self.out_of_date:
            result = with_best_bound(result, self.result)
        # The worker returns a copy of the case, and tables are compared by identity.
        self.result, self.repriced = replace(result, case=self._asked), False
        self.is_stored_plan, self._best_seen = False, None
        self._seen.add(self.result)

    def _same_inputs(self, one: Case, other: Case) -> bool:
        return same_inputs(self.study, one, other)


def same_inputs(study: str, one: Case, other: Case) -> bool:
    """Say whether two cases have the same tables, and agree on every setting that the study reads."""
    first, second = (used_by(study, case.settings_for(study)) for case in (one, other))
    return first == second and same_tables(one, other)


def scale_of(case: Case) -> float:
    """Return how many times longer a quick search should last than it does for a hundred sites."""
    return min(max(1, len(case.sites) / 100), 10)


def same_tables(one: Case, other: Case) -> bool:
    """Compare tables by identity, since a change of settings leaves the very same tables in the new case."""
    names = (field.name for field in fields(Case) if field.name not in ("settings", "other_tables"))
    # No plan depends on the scenarios.
    tables = {*one.other_tables, *other.other_tables} - {"scenarios"}
    same_others = all(one.other_tables.get(name) is other.other_tables.get(name) for name in tables)
    return same_others and all(getattr(one, name) is getattr(other, name) for name in names)


def _reusing(case: Case, earlier: Case) -> Case:
    """Return a case with the earlier one's very tables wherever they are equal, since identity is what is compared."""

    def kept(new: Any, old: Any) -> Any:
        is_matrix = isinstance(new, np.ndarray) or isinstance(old, np.ndarray)
        return old if new is old or (np.array_equal(new, old) if is_matrix else new == old) else new

    names = (field.name for field in fields(Case) if field.name not in ("settings", "other_tables"))
    tables = {name: kept(rows, earlier.other_tables.get(name)) for name, rows in case.other_tables.items()}
    return replace(case, other_tables=tables, **{n: kept(getattr(case, n), getattr(earlier, n)) for n in names})


def equal_tables(one: Case, other: Case) -> bool:
    """Compare tables by value, which a stored plan needs once, as its tables are copies."""
    matrices = ("distances", "times")
    names = (field.name for field in fields(Case) if field.name not in ("settings", "estimates", *matrices))
    pairs = ((getattr(one, name), getattr(other, name)) for name in matrices)
    equal_travel = all(first is second or np.array_equal(first, second) for first, second in pairs)
    return equal_travel and all(getattr(one, name) == getattr(other, name) for name in names)
