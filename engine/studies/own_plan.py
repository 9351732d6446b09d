"""Pricing a plan that the planner gave. Only its decisions are read; every figure is worked out again."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error, warning
from engine.case.words import listed, quoted
from engine.studies.plan_lists import PlanLists, list_faults
from engine.studies.preparing import case_for
from engine.studies.registry import STUDIES, study_named
from engine.studies.result import FORMAT, Result


def price_own_plan(case: Case, data: Mapping[str, Any], study: str | None = None) -> Result:
    """Price data shaped like a result, whose records each have a `row`. Raises CaseError if it is malformed."""
    started = time.monotonic()
    if data.get("format") not in (None, FORMAT):
        raise CaseError([error(f"This Hemoplan reads plans of format {FORMAT}. Upgrade it, or export the plan again.")])
    declared = study_named(study_of(data, study))
    case = case_for(declared.name, case)
    if faults := list(list_faults(case, declared.plan_lists, data)):
        raise CaseError(faults)
    today, notes = data.get("today"), list(_empty_lists(declared.plan_lists, data))
    if today and (not isinstance(today, Mapping) or any(list_faults(case, declared.plan_lists, today))):
        today = None
        notes.append(warning("The file's network of today does not fit this case, so the plan is not compared to it."))
    result = declared.price(case, data, today or None, strict=True)
    notes += _other_settings(data.get("settings"), result.settings)
    return replace(result, problems=(*result.problems, *notes), seconds=time.monotonic() - started)


def study_of(data: Mapping[str, Any], asked: str | None = None) -> str:
    """Name the study that was asked for, else the file's own, else the one whose lists and fields fit best."""
    stated = data.get("study")
    if stated is not None and not isinstance(stated, str):
        raise CaseError([error(f"The plan's study is not a name. Choose from: {listed(STUDIES)}.")])
    if asked and stated and asked != stated:
        study_named(asked)
        raise CaseError([error(f"This is a plan of the study {quoted(stated)}, not {asked}. Give a {asked} plan.")])
    return asked or stated or max(STUDIES, key=lambda name: _fit(study_named(name).plan_lists, data))


def _fit(declared: PlanLists, data: Mapping[str, Any]) -> int:
    """Count the declared fields that a file has, less those that it lacks."""
    score = 0
    for name, shape in declared.items():
        records = data.get(name)
        first = records[0] if isinstance(records, list) and records and isinstance(records[0], Mapping) else {}
        score += sum(
            1 if column in first else 0 if field.optional or shape.optional else -1
            for column, field in shape.fields.items()
        )
    return score


def _empty_lists(declared: PlanLists, data: Mapping[str, Any]) -> Iterator[Diagnostic]:
    for name, shape in declared.items():
        for record in data.get(name, ()):
            for column in (column for column in shape.fields if record.get(column) == []):
                yield warning(f"This row has no {column}, so it is left out.", name, record["row"], column)


def _other_settings(stored: Any, used: Mapping[str, Any]) -> Iterator[Diagnostic]:
    if not isinstance(stored, Mapping):
        return
    changes = [
        f"{name} ({_shown(stored[name])} in the file, {_shown(value)} here)"
        for name, value in used.items()
        if name in stored and not _same(stored[name], value)
    ]
    if changes:
        message = f"The plan was made under other settings, and is priced under the case's: {listed(changes)}."
        yield warning(message, "settings")


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=1e-12)  # a workbook keeps 15 digits
    return _shown(one) == _shown(other)


def _shown(value: Any) -> str:
    """As a workbook has it, so that both kinds of file compare alike."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value in (None, "") else str(value).removesuffix(".0")[:40]
