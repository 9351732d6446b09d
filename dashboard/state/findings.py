"""What has been found out about a study beyond its plan, kept for its report while it is still true."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from dashboard.state.run import same_inputs
from engine.case.case import Case
from engine.reports.sections import Section
from engine.studies.result import Result


@dataclass(frozen=True)
class _Finding:
    case: Case
    sections: Callable[[], Sequence[Section]]
    plan: Result | None

    def holds_for(self, result: Result) -> bool:
        same_plan = self.plan is None or self.plan.lists == result.lists
        return same_plan and same_inputs(result.study, self.case, result.case)


def register(study: str, key: str, case: Case, sections: Sequence[Section], plan: Result | None = None) -> None:
    """Offer sections to the study's report, in place of any under the same key. No sections withdraws them.

    `case` is the workspace's own when the work began, not a worker's copy. Give `plan` if they describe one plan,
    so that they also lapse when a longer search replaces it.
    """
    _findings(study)[key] = _Finding(case, lambda: sections, plan)


def expect(study: str, key: str, case: Case, sections: Callable[[], Sequence[Section]]) -> None:
    """Like `register`, for work that may end while its page is not open. Until then `sections` gives none."""
    _findings(study)[key] = _Finding(case, sections, None)


def sections_for(result: Result) -> Callable[[], tuple[Section, ...]]:
    """Those that are not out of date for this result, in the order in which they were first registered.

    They are looked up when called for: a page may register some below its buttons, and a download's thread has no
    session to ask.
    """
    findings = _findings(result.study)
    return lambda: tuple(part for each in list(findings.values()) if each.holds_for(result) for part in each.sections())


def _findings(study: str) -> dict[str, _Finding]:
    return st.session_state.setdefault(f"findings.{study}", {})
