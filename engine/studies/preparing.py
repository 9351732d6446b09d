"""The copy of a case that one study solves, so that one case can answer every study."""

from dataclasses import replace

from engine.case.case import Case
from engine.case.tables import Order
from engine.studies.bases import for_levels, for_operations
from engine.studies.depot_candidates import with_depot_candidates
from engine.studies.trials import TRIAL_SETTINGS, with_trial_orders, with_trial_resources


def case_for(study: str, case: Case) -> Case:
    """Return the case as a study needs it: with depot candidates, cut down to its base, or with a trial.

    A case that needs no change is returned itself, and so is one that this function made. Raises CaseError if the
    base is unknown, or a trial has no demand to draw from.
    """
    if study == "depots":
        return with_depot_candidates(case)
    if study == "levels":
        return for_levels(case)
    if study not in TRIAL_SETTINGS:
        return case
    if case.settings.get(TRIAL_SETTINGS[study]) and not case.trial:
        return with_trial_resources(study, for_operations(study, with_trial_orders(study, case)))
    return for_operations(study, _on_the_shifts_day(case) if study == "dispatch" else case)


def _on_the_shifts_day(case: Case) -> Case:
    """Of orders for several days, keep those of the setting shift_date, if it names one of the days."""
    orders, day = case.records(Order), case.settings_for("dispatch").shift_date
    kept = tuple(order for order in orders if str(order.day) == day)
    # An order with no day may be today's, so such a table is left for the study to refuse.
    if len(kept) in (0, len(orders)) or any(order.day is None for order in orders):
        return case
    note = f"Only the orders of {day} (shift_date) are planned: {len(kept):,} of {len(orders):,}."
    return replace(case, other_tables={**case.other_tables, "orders": kept}).with_notes(note)
