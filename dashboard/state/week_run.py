"""The week's run, which keeps a plan for each strategy and shows the one that the planner chose."""

from collections.abc import Callable
from dataclasses import asdict, replace

from dashboard.state.run import Options, SavedRun, StudyRun
from engine.analysis.ranking import with_best_bound
from engine.analysis.strategies import Strategies
from engine.case.case import Case
from engine.case.tables import Order
from engine.jobs.job import Call, Job
from engine.studies.result import Result

# Each is for both strategies together. An empty page gets a rough plan first, to look at meanwhile.
ROUGH_SECONDS = 1.5
QUICK_SECONDS = 5.0


class WeekRun(StudyRun):
    """A run that solves both delivery strategies together, so that choosing the other needs no new search."""

    def __init__(self, study: str, submit: Callable[[Call], Job]) -> None:
        super().__init__(study, submit)
        self.strategies: Strategies | None = None
        """None until the latest inputs have been solved."""
        self._earlier: Strategies | None = None
        self._is_rough_pass = False

    def saved(self) -> SavedRun | None:
        """Return what should be stored, which includes the plan of the other strategy."""
        with self._lock:
            saved = super().saved()
            if saved is None or self._restored:
                return saved
            both = None if self.out_of_date else self.strategies
            return replace(saved, strategies=both, is_final=both is not None)

    def restore(self, saved: SavedRun) -> None:
        """Show the stored plans of both strategies."""
        super().restore(saved)
        self.strategies = saved.strategies if saved.is_final else None
        self._earlier = saved.strategies or Strategies({_pickups(saved.result.case): saved.result}, {})

    def _respond_to(self, case: Case) -> None:
        asked = self._asked
        only_strategy = asked and self._same_inputs(asked.with_settings(pickups=_pickups(case)), case)
        if only_strategy and (self.strategies or self.job):
            self._end_background()
            self._asked, self.before, self._best_seen = case, None, self._seen.best_for(case)
            self._show_chosen()
            self._search_on()
            return
        self.strategies = None
        super()._respond_to(case)
        self._is_rough_pass = self.result is None

    def _quick_seconds(self, case: Case) -> float:
        return (QUICK_SECONDS if self.result else ROUGH_SECONDS) * _scale_of(case)

    def _solve(self, options: Options) -> None:
        self._is_rough_pass = False
        earlier = self._earlier if self._begin() else None
        if earlier and (best := self._plan_to_beat()):
            earlier = replace(earlier, plans={**earlier.plans, _pickups(best.case): best})
        arguments = {**asdict(options), "earlier": earlier}
        self.job = self.submit(Call("engine.analysis.strategies:solve_strategies", (self._asked,), arguments))

    def _collect(self, job: Job) -> None:
        if not isinstance(found := job.value, Strategies):
            super()._collect(job)
            return
        self.job, self.stopped = None, job.stopped_at is not None
        known = self.strategies.plans if self.strategies else {}
        plans = {key: with_best_bound(plan, known.get(key, plan)) for key, plan in found.plans.items()}
        self.strategies = self._earlier = replace(found, plans={**known, **plans})
        self._show_chosen()
        if self._is_rough_pass and not self.stopped and any(plan.status != "optimal" for plan in plans.values()):
            self._solve(replace(self.options, method="auto", time_limit=QUICK_SECONDS * _scale_of(self._asked)))
            self.before, self._is_quick = None, True

    def _show_chosen(self) -> None:
        if self.strategies is None or self._asked is None:
            return
        chosen = _pickups(self._asked)
        plan = self.strategies.plans.get(chosen)
        self.problems = () if plan else self.strategies.faults[chosen]
        if plan:
            self._take(self._no_worse(plan))

    def _take(self, result: Result) -> None:
        """Put the plan on its strategy's card too, since it may come from an offer or from the plans seen before."""
        super()._take(result)
        if self.strategies and self.result:
            plans = {**self.strategies.plans, _pickups(self.result.case): self.result}
            self.strategies = self._earlier = replace(self.strategies, plans=plans)


def _scale_of(case: Case | None) -> float:
    """Return how many times longer the search should last, which for a week depends on the number of orders."""
    return min(max(1, len(case.records(Order)) / 2000), 10) if case else 1


def _pickups(case: Case) -> bool:
    return case.settings_for("week").pickups
