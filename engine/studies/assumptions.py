"""What a result took for granted, for the planner to review."""

from typing import Any

from engine.case.case import Case
from engine.case.settings import SETTINGS, STUDY_SETTINGS
from engine.case.travel import Travel

# Studies in which no rule, cost or figure is in minutes.
UNTIMED = ("depots",)


def assumptions(case: Case, study: str, travel: Travel) -> tuple[str, ...]:
    currency = case.settings_for(study).currency
    unused = unused_settings(case, study)
    defaulted = [
        _defaulted(name, value, currency) for name, value in case.defaulted(study).items() if name not in unused
    ]
    travel_note = travel.note.partition(" Minutes ")[0] if study in UNTIMED else travel.note
    return (*notes_for(case, study), travel_note, *defaulted)


def notes_for(case: Case, study: str) -> list[str]:
    """The case's notes, less the estimate of deviations where no safety stock rests on it."""
    if "service_level" in STUDY_SETTINGS[study]:
        return list(case.notes)
    warnings = [problem.message for problem in case.problems if problem.column == "demand_sd"]
    return [note for note in case.notes if not any(warning.startswith(note) for warning in warnings)]


def unused_settings(case: Case, study: str) -> set[str]:
    """Those of travel that change nothing in this study of this case."""
    has_degrees = all(site.latitude is not None and site.longitude is not None for site in case.sites)
    has_grid = all(site.x is not None and site.y is not None for site in case.sites)
    km_from_minutes = case.distances is None and not has_degrees and not has_grid
    is_used = {
        "road_factor": case.distances is None and has_degrees,
        "speed_kmh": km_from_minutes or (case.times is None and study not in UNTIMED),
    }
    return {name for name, used in is_used.items() if not used}


def _defaulted(name: str, value: Any, currency: str) -> str:
    field = SETTINGS[name]
    if isinstance(value, bool):
        shown = "yes" if value else "no"
    else:
        shown = value if isinstance(value, str) else f"{value:,.10g}"
    with_unit = " ".join(f"{shown} {field.unit.replace('money', currency)}".split())
    return f"{field.label} ({name}) was not given, and is taken from the sample: {with_unit}."
