"""What a result took for granted, for the planner to review."""

from typing import Any

from engine.case.case import Case
from engine.case.settings import SETTINGS
from engine.case.travel import Travel


def assumptions(case: Case, study: str, travel: Travel) -> tuple[str, ...]:
    currency = case.settings_for(study).currency
    defaulted = [_defaulted(name, value, currency) for name, value in case.defaulted(study).items()]
    return (*case.notes, travel.note, *defaulted)


def _defaulted(name: str, value: Any, currency: str) -> str:
    field = SETTINGS[name]
    if isinstance(value, bool):
        shown = "yes" if value else "no"
    else:
        shown = value if isinstance(value, str) else f"{value:,.10g}"
    with_unit = " ".join(f"{shown} {field.unit.replace('money', currency)}".split())
    return f"{field.label} ({name}) was not given, and is taken from the sample: {with_unit}."
