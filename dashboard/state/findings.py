"""What has been found out about a study beyond its plan, kept for its report while it is still true."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from dashboard.state.run import same_inputs
from engine.case.case import Case
from engine.reports.content.sections import Section
from engine.studies.result import Result


@dataclass(frozen=True)
class _Finding:
    case: Case
    sections: Callable[[], Sequence[Section]]

    def holds_for(self, result: Result) -> bool:
        """Say whether the finding was made for the same inputs as this result."""
        return same_inputs(result.study, self.case, result.case)


def register(study: str, key: str, case: Case, sections: Sequence[Section]) -> None:
    """Offer sections to the study's report, in place of any under the same key. No sections withdraws them.

    `case` is the workspace's own when the work began, not a worker's copy.
    """
    expect(study, key, case, lambda: sections)


def expect(study: str, key: str, case: Case, sections: Callable[[], Sequence[Section]]) -> None:
    """Offer sections to the study's report from a job that may end while its page is not open.

    `sections` must return none until then, and none once a plan that they describe has been replaced.
    """
    _findings(study)[key] = _Finding(case, sections)


def sections_for(result: Result) -> Callable[[], tuple[Section, ...]]:
    """Return a function that lists the sections still true of this result, in the order of their registration.

    They are looked up late because a page may register some below its buttons, and a download's thread has no session.
    """
    findings = _findings(result.study)

    def sections() -> tuple[Section, ...]:
        found = [part for each in list(findings.values()) if each.holds_for(result) for part in each.sections()]
        replaced = {part.replaces for part in found}
        return tuple(part for part in found if part.title not in replaced)

    return sections


def _findings(study: str) -> dict[str, _Finding]:
    return st.session_state.setdefault(f"findings.{study}", {})
