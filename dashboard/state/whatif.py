"""A what-if that the planner has asked for. It outlives the page that shows it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dashboard.state.run import StudyRun, same_inputs
from engine.case.case import Case
from engine.case.tables import ScenarioChange
from engine.jobs.job import Job
from engine.reports.content.sections import Section
from engine.studies.result import Result


@dataclass
class WhatIf:
    study: str
    kind: str
    case: Case
    basis: Result | None
    """The plan that it started from."""
    job: Job
    describe: Callable[[Any], list[Section]]

    @property
    def value(self) -> Any:
        return self.job.value

    def sections(self) -> list[Section]:
        """Empty until the job has given something."""
        return self._sections if self.job.ended and self.value else []

    def holds_for(self, case: Case, run: StudyRun) -> bool:
        if self.kind == "sensitivity" and not self._is_about(None if run.out_of_date else run.result):
            return False
        same_scenarios = self.kind != "scenarios" or self.case.records(ScenarioChange) == case.records(ScenarioChange)
        return same_scenarios and same_inputs(self.study, self.case, case)

    def _is_about(self, plan: Result | None) -> bool:
        """Regret and break-even are those of one plan, which a longer search may replace under the same inputs."""
        return (self.basis and self.basis.lists) == (plan and plan.lists)

    @cached_property
    def _sections(self) -> list[Section]:
        return self.describe(self.value)
