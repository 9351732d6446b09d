"""The parts of a result that need no solving, above all the assumptions for the planner to review."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from engine.case.case import Case
from engine.case.diagnostics import Diagnostic
from engine.case.settings import CITY_KM, SETTINGS, STUDY_SETTINGS, used_by
from engine.case.travel import Travel
from engine.models.evaluation import Evaluation
from engine.studies.result import Result, Status


def assumptions(case: Case, study: str, travel: Travel | None) -> tuple[str, ...]:
    """Return one sentence for each thing that a study of this case takes for granted."""
    currency = case.settings_for(study).currency
    unused = unused_settings(case, study)
    values = {name: value for name, value in case.defaulted(study).items() if name not in unused}
    source = f"the {case.profile} profile" if study == "network" and case.profile else "the sample"
    defaulted = [_why_this_profile(case)] if values.pop("profile", None) else []
    defaulted += [_defaulted(name, value, currency, source) for name, value in values.items()]
    if travel is None:
        return (*notes_for(case, study), *defaulted)
    travel_note = travel.note if _uses_minutes(study) else travel.note.partition(" Minutes ")[0]
    return (*notes_for(case, study), travel_note, *defaulted)


def notes_for(case: Case, study: str) -> list[str]:
    """The case's notes, less the estimate of deviations where no safety stock rests on it."""
    if {"service_level", "target_fill_rate"} & set(STUDY_SETTINGS[study]):
        return list(case.notes)
    warnings = [problem.message for problem in case.problems if problem.column == "demand_sd"]
    return [note for note in case.notes if not any(warning.startswith(note) for warning in warnings)]


def unused_settings(case: Case, study: str) -> set[str]:
    """Name the travel settings that change nothing in this study of this case."""
    has_degrees = all(site.latitude is not None and site.longitude is not None for site in case.sites)
    has_grid = all(site.x is not None and site.y is not None for site in case.sites)
    km_from_minutes = case.distances is None and not has_degrees and not has_grid
    uses_speed = km_from_minutes or (case.times is None and _uses_minutes(study))
    is_used = {
        "road_factor": case.distances is None and has_degrees,
        "speed_kmh": uses_speed,
        "road_speed_kmh": uses_speed,
        "town_km": uses_speed and case.settings_for(study).road_speed_kmh is not None,
    }
    return {name for name, used in is_used.items() if not used}


def _uses_minutes(study: str) -> bool:
    return any("minute" in name for name in STUDY_SETTINGS[study])


def _why_this_profile(case: Case) -> str:
    share = "at least" if case.profile == "city" else "fewer than"
    return (
        f"The case has no settings table, so it takes the {case.profile} profile: "
        f"{share} nine in ten of its hospitals lie within {CITY_KM} km of a centre."
    )


def _defaulted(name: str, value: Any, currency: str, source: str) -> str:
    field = SETTINGS[name]
    if isinstance(value, bool):
        shown = "yes" if value else "no"
    else:
        shown = value if isinstance(value, str) else f"{value:,.10g}"
    with_unit = " ".join(f"{shown} {field.unit.replace('money', currency)}".split())
    return f"{field.label} ({name}) was not given, and is taken from {source}: {with_unit}."


def empty_result(
    study: str, case: Case, travel: Travel | None, method: str, warnings: Iterable[Diagnostic] = ()
) -> Result:
    """Make a result with no plan, which already lists its settings, warnings and assumptions."""
    return Result(
        study=study,
        status="no_plan",
        case=case,
        settings=used_by(study, case.settings_for(study)),
        method=method,
        problems=(*case.problems, *warnings),
        assumptions=assumptions(case, study, travel),
    )


def with_own_plan(empty: Result, proposal: Evaluation) -> Result:
    """Add a plan that was handed in. It is kept even if it breaks rules, which then lead the diagnostics."""
    status: Status = "infeasible" if proposal.broken else "feasible"
    return replace(empty, status=status, proposal=proposal, problems=(*proposal.broken, *empty.problems))
