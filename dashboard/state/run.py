"""One study's result, kept in step with the case as the planner changes it."""

import threading
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, replace

from engine.case.case import Case
from engine.case.problems import CaseError, Problem, error
from engine.case.settings import used_by
from engine.jobs.job import Call, Job
from engine.studies.result import Result
from engine.studies.solving import reprice

# For a hundred sites. Short, so that the page answers at once; a button searches for longer.
FIRST_SECONDS = 1.5
AFTER_CHANGE_SECONDS = 1.5


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    seed: int = 0
    time_limit: float = 20.0


class StudyRun:
    """Solves only when the inputs change or the planner asks, however often the page is drawn."""

    def __init__(self, study: str, submit: Callable[[Call], Job]) -> None:
        self.study = study
        self.options = Options()
        self.result: Result | None = None
        """The latest plan that obeyed every rule. It stays while newer inputs have none."""
        self.repriced = False
        """Whether `result` is an earlier plan at the new prices, not yet searched from."""
        self.before: Result | None = None
        """The plan that `result` replaced, for saying what changed."""
        self.problems: tuple[Problem, ...] = ()
        """Why the last solve gave no plan."""
        self.stopped = False
        self.job: Job | None = None
        self.submit = submit
        self._asked: Case | None = None
        # Streamlit starts a rerun without waiting for the last one to end.
        self._lock = threading.RLock()

    @property
    def out_of_date(self) -> bool:
        return bool(self.result and self._asked and not self._same_inputs(self.result.case, self._asked))

    def follow(self, case: Case) -> None:
        """Take in a finished solve, and respond if the case is not the one last solved."""
        with self._lock:
            if self.job and self.job.ended:
                self._collect(self.job)
            if self._asked is None or not self._same_inputs(self._asked, case):
                self._respond_to(case)

    def search_longer(self) -> None:
        with self._lock:
            self._solve(self.options)

    def stop(self) -> None:
        if job := self.job:
            job.stop()

    def _respond_to(self, case: Case) -> None:
        self._asked = case
        seconds = AFTER_CHANGE_SECONDS if self.result else FIRST_SECONDS
        scale = min(max(1, len(case.sites) / 100), 10)
        # Always the default method: a slow one that the planner once tried would make sliders useless.
        self._solve(replace(self.options, method="auto", time_limit=seconds * scale))
        if self.result and _same_tables(self.result.case, case):
            self._reprice(self.result, case)

    def _reprice(self, result: Result, case: Case) -> None:
        try:
            repriced = reprice(result, case)
        except CaseError:
            return  # The solve meets the same fault, and reports it.
        if repriced.has_plan:
            self.result, self.repriced = repriced, True

    def _solve(self, options: Options) -> None:
        assert self._asked
        self.stop()
        start = self.result if self.result and _same_sites(self.result.case, self._asked) else None
        if not (start and self.repriced):
            self.before = start
        self.problems, self.stopped = (), False
        arguments = {**asdict(options), "start": start}
        self.job = self.submit(Call("engine.studies.solving:solve", (self.study, self._asked), arguments))

    def _collect(self, job: Job) -> None:
        self.job, self.stopped = None, job.stopped_at is not None
        if isinstance(job.error, CaseError):
            self.problems = job.error.problems
        elif job.error:
            self.problems = (error(str(job.error)),)
        elif job.value and job.value.has_plan:
            # The worker returns a copy of the case, and tables are compared by identity.
            self.result, self.repriced = replace(job.value, case=self._asked), False
        elif job.value and not self.stopped:
            self.problems = job.value.problems

    def _same_inputs(self, one: Case, other: Case) -> bool:
        first, second = (used_by(self.study, case.settings_for(self.study)) for case in (one, other))
        return first == second and _same_tables(one, other)


def _same_tables(one: Case, other: Case) -> bool:
    """Cases are immutable, so a change of settings leaves the very same tables in the copy."""
    names = (field.name for field in fields(Case) if field.name != "settings")
    return all(getattr(one, name) is getattr(other, name) for name in names)


def _same_sites(one: Case, other: Case) -> bool:
    return [(site.id, site.role) for site in one.sites] == [(site.id, site.role) for site in other.sites]
