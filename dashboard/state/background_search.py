"""Searching on from a quick plan while the planner reads it."""

import os
import time
from collections.abc import Callable
from dataclasses import replace

from engine.analysis.ranking import maximises, rank, total_of, with_best_bound
from engine.case.diagnostics import CaseError, error
from engine.jobs.job import Call, Job
from engine.studies.result import Result

SECONDS_VARIABLE, USUAL_SECONDS = "HEMOPLAN_BACKGROUND_SECONDS", 30
# A plan can be offered only at the end of a round, so the first is short.
ROUND_SHARES = (0.15, 0.3, 0.55)
# The page and its map are drawn first.
PAUSE_SECONDS = 1.0
# A smaller share of the cost or score is not worth the planner's attention.
LEAST_GAIN = 0.0005


def background_seconds() -> int:
    """Return how long a quick plan of a hundred sites goes on improving, which is 0 if the operator forbids it."""
    chosen = os.environ.get(SECONDS_VARIABLE, "").strip()
    if chosen and not chosen.isdecimal():
        raise CaseError([error(f'{SECONDS_VARIABLE} is "{chosen}". Give a whole number from 0, or leave it unset.')])
    return int(chosen or USUAL_SECONDS)


class BackgroundSearch:
    """Rounds of search, each from the best plan so far, which run only while the workers have nothing else to do."""

    def __init__(self, plan: Result, seconds: float, submit: Callable[[Call], Job]) -> None:
        self.best = plan
        self.job: Job | None = None
        self._rounds = [share * seconds for share in ROUND_SHARES if seconds]
        self._seed = plan.seed
        self._submit = submit
        self._first_round_at = time.monotonic() + PAUSE_SECONDS

    @property
    def is_over(self) -> bool:
        return not self._rounds or self.best.status == "optimal"

    def advance(self) -> None:
        """Take in a round that has ended, and start the next."""
        if self.job and self.job.ended:
            self._collect(self.job)
        if self.job is None and not self.is_over and time.monotonic() >= self._first_round_at:
            self._seed += 1
            options = {"time_limit": self._rounds[0], "seed": self._seed, "start": self.best}
            arguments = (self.best.study, self.best.case)
            self.job = self._submit(Call("engine.studies.solving:solve", arguments, options, gives_way=True))

    def stop(self) -> None:
        """End the search for good."""
        self._rounds = []
        if self.job:
            self.job.stop()
        self.job = None

    def _collect(self, job: Job) -> None:
        self.job, found = None, job.value
        if found and found.has_plan and rank(found) < rank(self.best):
            # The worker returns a copy of the case, and tables are compared by identity.
            self.best = replace(with_best_bound(found, self.best), case=self.best.case)
        # Nobody asked for this search, so it ends in silence if it fails. A round that gave way is run again.
        if job.error:
            self._rounds = []
        elif job.stopped_at is None:
            self._rounds.pop(0)


def is_worth_offering(found: Result, shown: Result) -> bool:
    """Say whether a plan is clearly better than the one shown, by the figures that the page gives."""
    if rank(found) >= rank(shown):
        return False
    if maximises(found.study):
        gain = (found.objective or 0) - (shown.objective or 0)
        return rank(found)[:2] < rank(shown)[:2] or gain > LEAST_GAIN * abs(shown.objective or 0)
    return total_of(shown) - total_of(found) > max(LEAST_GAIN * total_of(shown), 0.005)
