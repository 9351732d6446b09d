"""The run of the levels study, whose plans take too long to price while a page is being drawn."""

from collections.abc import Callable
from dataclasses import replace

from dashboard.state.run import FIRST_SECONDS, StudyRun
from engine.case.case import Case
from engine.jobs.job import Call, Job
from engine.studies.levels import case_for_network, default_seconds
from engine.studies.result import Result


class LevelsRun(StudyRun):
    """A run that leaves all simulation to the workers, and may take its places from a network plan."""

    def __init__(self, study: str, submit: Callable[[Call], Job]) -> None:
        super().__init__(study, submit)
        self._applied: tuple[Result, Case, Case] | None = None

    def follow(self, case: Case) -> None:
        """Follow the case as any run does. A new date changes today's order, but needs no new levels."""
        with self._lock:
            super().follow(case)
            self._asked = case
            if self.result and not self.out_of_date and _date(self.result.case) != _date(case):
                self.result = replace(self.result, case=case)

    def with_network(self, case: Case, network: Result) -> Case:
        """Return the case with the places and delivery days of a network plan.

        Tables are compared by identity, so the same sites are handed back for as long as they are equal.
        """
        if self._applied is None or self._applied[0] is not network or self._applied[1] is not case:
            applied = case_for_network(case, network)
            if self._applied and self._applied[2].sites == applied.sites and self._applied[2].notes == applied.notes:
                applied = replace(applied, sites=self._applied[2].sites, notes=self._applied[2].notes)
            self._applied = network, case, applied
        return self._applied[2]

    def _quick_seconds(self, case: Case) -> float:
        return max(FIRST_SECONDS, default_seconds(case))

    def _reprice(self, result: Result, case: Case) -> None:
        """Keep the earlier levels on show, marked as out of date, until the new ones come."""

    def _begin(self) -> Result | None:
        # Levels for other inputs are no help to the search, and testing them again would double the wait.
        start = super()._begin()
        return None if self.out_of_date else start


def _date(case: Case) -> str:
    return case.settings_for("dispatch").shift_date
