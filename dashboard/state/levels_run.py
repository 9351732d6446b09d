"""The run of the levels study, whose plans take too long to price while a page is being drawn."""

from dataclasses import replace

from dashboard.state.run import StudyRun
from engine.case.case import Case
from engine.case.diagnostics import CaseError
from engine.case.product_demand import product_demand
from engine.jobs.job import Call

# Iterations are for each product at each place. This many in all take about a second.
ITERATIONS_IN_ALL, FEWEST_ITERATIONS, MOST_ITERATIONS = 80_000, 200, 10_000


class LevelsRun(StudyRun):
    """A run that leaves all simulation to the workers."""

    def follow(self, case: Case) -> None:
        """Follow the case as any run does. A new date changes today's order, but needs no new levels."""
        with self._lock:
            super().follow(case)
            self._asked = case
            if self.result and not self.out_of_date and _date(self.result.case) != _date(case):
                self.result = replace(self.result, case=case)

    def _respond_to(self, case: Case) -> None:
        """Keep the earlier levels on show, marked as out of date, until the new ones come."""
        self._asked = case
        self._begin()
        try:
            iterations = quick_iterations(sum(map(len, product_demand(case).values())))
        except CaseError as fault:
            self.job, self.problems = None, fault.problems
            return
        # A longer search may have been run for these very inputs.
        start = next((plan for plan in self._seen if self.is_for(plan.case)), None)
        options = {"iterations": iterations, "seed": self.options.seed, "start": start}
        self.job = self.submit(Call("engine.studies.solving:solve", (self.study, case), options))


def quick_iterations(products: int) -> int:
    """Return the work of a quick search. It is counted, since a busy computer's time limit would give poor levels."""
    return min(MOST_ITERATIONS, max(FEWEST_ITERATIONS, ITERATIONS_IN_ALL // max(products, 1)))


def _date(case: Case) -> str:
    return case.settings_for("dispatch").shift_date
