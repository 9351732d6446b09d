"""The dispatch run, which plans again from the running plan once the dispatcher has given the time."""

from collections.abc import Callable
from dataclasses import asdict, replace

from dashboard.state.run import Options, SavedRun, SavedShift, StudyRun, equal_tables, scale_of
from dashboard.state.seen_plans import SeenPlans, same_sites
from engine.case.case import Case
from engine.case.diagnostics import error
from engine.jobs.job import Call, Job
from engine.models.dispatch.past import PAST_LISTS
from engine.studies.result import Result

# The dispatcher may be on the telephone, and should have the answer on the page within three seconds.
REPLAN_SECONDS = 1.0


class DispatchRun(StudyRun):
    """A run in which, once the shift is under way, every change keeps what the drivers have already done."""

    def __init__(self, study: str, submit: Callable[[Call], Job]) -> None:
        super().__init__(study, submit)
        self.running: Result | None = None
        """The plan that the drivers have. It is None until a time is given or an order is pinned."""
        self.now: float | None = None
        """The minutes since the first shift began."""
        self.lost: frozenset[str] = frozenset()
        self.pins: dict[str, str] = {}
        self._made_for: Case | None = None
        self._made_at = 0.0

    @property
    def out_of_date(self) -> bool:
        if self.running is None:
            return super().out_of_date
        # A result's own case also holds the vans and orders that were removed.
        return self._made_for is None or not self.is_for(self._made_for)

    def saved(self) -> SavedRun | None:
        """Return what should be stored, which includes what the drivers have already done."""
        with self._lock:
            saved = super().saved()
            if saved is None or self.running is None or self._restored:
                return saved
            shift = SavedShift(self.running, self.now, self.lost, dict(self.pins), self._made_for, self._made_at)
            return replace(saved, shift=shift, is_final=not self.out_of_date)

    def restore(self, saved: SavedRun) -> None:
        """Show a stored plan, and carry on with the shift if it was under way."""
        super().restore(saved)
        if shift := saved.shift:
            self.running, self.now, self.lost, self.pins = shift.running, shift.now, shift.lost, dict(shift.pins)
            self._made_for, self._made_at = shift.made_for, shift.made_at
            self._asked = shift.made_for or self._asked

    def follow(self, case: Case) -> None:
        """Follow the case as any run does. A stored shift is not planned again if its inputs still hold."""
        with self._lock:
            is_final = self._restored and self._restored.is_final
            if is_final and self._made_for and equal_tables(self._made_for, case):
                self._asked = self._made_for = replace(case, settings=self._made_for.settings)
                self._restored = None
            super().follow(case)

    def set_time(self, now: float) -> None:
        """Take the time now. If it has moved on since the plan shown was made, the drivers have that plan."""
        with self._lock:
            was_pending = self.running is not None and self.out_of_date
            if self.running is None or now > self._made_at:
                self._hand_out()
            self.now = now
            if self.job or was_pending or now < self._made_at:
                self._plan_again()

    def set_lost(self, vans: frozenset[str]) -> None:
        """Plan again without these vans."""
        with self._lock:
            self.lost, self.pins = vans, {order: van for order, van in self.pins.items() if van not in vans}
            self._plan_again()

    def set_pins(self, pins: dict[str, str], start: Result | None = None) -> None:
        """Plan again with these orders held to their vans, from `start` if one is given."""
        with self._lock:
            if self.running is None:
                self._hand_out()
            self.pins = pins
            self._plan_again(start)

    def start_afresh(self) -> None:
        """Forget the time, the lost vans and the pins, and plan the whole day from its start."""
        with self._lock:
            self._forget()
            self._plan_again()

    def adopt(self, result: Result, case: Case) -> None:
        shown = self.result.lists if self.result else {}
        is_behind = (self.now or 0) > self._made_at
        if self.running and (is_behind or any(result.lists.get(name) != shown.get(name) for name in PAST_LISTS)):
            self.problems = (error("That plan ignores the pins, or what the vans have done. Press Improve further."),)
        else:
            super().adopt(result, case)

    def _hand_out(self) -> None:
        # A plan for the whole day is of no use once the vans have left.
        self._end_background()
        self._best_seen = None
        if self.running is None and self.result:
            self._made_for = self.result.case
        self.running = self.result

    def _forget(self) -> None:
        self.running, self.now, self.lost, self.pins, self._made_at = None, None, frozenset(), {}, 0.0
        # A stored plan may hold what the vans had done.
        self.result, self._seen = None, SeenPlans()

    def _plan_again(self, start: Result | None = None) -> None:
        assert self._asked
        self._made_for = None
        self._solve(replace(self.options, method="auto", time_limit=REPLAN_SECONDS * scale_of(self._asked)), start)

    def _respond_to(self, case: Case) -> None:
        if self.running and not same_sites(self.running.case, case):
            self._forget()
        if self.running is None:
            super()._respond_to(case)
        else:
            self._asked = case
            self._plan_again()

    def _search_on(self) -> None:
        if self.running is None:
            super()._search_on()

    def _solve(self, options: Options, start: Result | None = None) -> None:
        if self.running is None:
            super()._solve(options)
            return
        shown = self._begin()
        start = start or shown or self.running
        arguments = {**asdict(options), "lost": self.lost, "pins": self.pins, "start": start.lists}
        given = (self._asked, self.running.lists, self.now or 0.0)
        self.job = self.submit(Call("engine.studies.replanning:replan", given, arguments))

    def _take(self, result: Result) -> None:
        if self.running is None:
            super()._take(result)
        else:
            self.result, self.repriced = result, False
            self._made_for, self._made_at = self._asked, self.now or 0.0
