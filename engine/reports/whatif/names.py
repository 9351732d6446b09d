"""What is varied, in a planner's words."""

from collections.abc import Mapping
from typing import Any

from engine.analysis.whatif.changes import is_multiplier, variables_of
from engine.case.settings import SETTINGS
from engine.reports import formats
from engine.reports.whatif.values import RULES


def label_of(study: str, name: str) -> str:
    """With its unit, so that a multiplier is never taken for the setting of the same name."""
    label = variables_of(study).get(name, name)
    if is_multiplier(study, name):
        return label if name == "fleet_size" else f"{label} (multiplier)"
    return label


def heading_of(study: str, name: str, currency: str) -> str:
    unit = "" if is_multiplier(study, name) else formats.unit_text(SETTINGS[name].unit, currency)
    return f"{label_of(study, name)} ({unit})" if unit else label_of(study, name)


def value_text(study: str, name: str, value: Any) -> str:
    if is_multiplier(study, name) and name != "fleet_size":
        return f"× {formats.number(value)}"
    if value is None and name in RULES:
        return "none"
    if name == "service_level":
        return f"{100 * value:.4g}%"
    return formats.setting_text(round(value, 3) if isinstance(value, float) and value > 0.1 else value)


def describe(study: str, changes: Mapping[str, Any], between: str = ", ") -> str:
    """Such as "Demand × 1.2, Service level 99%"."""
    labels = variables_of(study)
    return between.join(f"{labels[name]} {value_text(study, name, value)}" for name, value in changes.items())
