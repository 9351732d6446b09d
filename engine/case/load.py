"""Files to a case in one step."""

from collections.abc import Mapping
from typing import Any

from engine.case.case import Case
from engine.case.draft import Draft
from engine.case.problems import CaseError
from engine.case.reading.files import AnyPath


def read_case(*paths: AnyPath, settings: Mapping[str, Any] | None = None) -> Case:
    """Read a folder, a workbook or several files. Raises CaseError with every problem."""
    return case_of(Draft.from_paths(paths).with_settings(**(settings or {})))


def case_of(draft: Draft) -> Case:
    checked = draft.check()
    if checked.case is None:
        raise CaseError(checked.problems)
    return checked.case
