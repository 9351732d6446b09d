"""The levels for each of several fill-rate targets, which show what less shortage costs in waste."""

from dataclasses import replace

from engine.case.case import Case
from engine.models.budget import Watch, step_of
from engine.studies.result import Result
from engine.studies.solving import solve

TARGETS = (0.9, 0.95, 0.98, 0.99, 0.995, 0.999)


def waste_curve(
    case: Case, *, time_limit: float | None = None, iterations: int | None = None, watch: Watch | None = None
) -> dict[float, Result] | None:
    """Choose levels for each target, within the limits given for each. Return None after a stop.

    The results keep only their outcomes, since the levels of a large case would be slow to send from a worker.
    """
    watch, results = watch or Watch(), {}
    for step, target in enumerate(TARGETS):
        part = step_of(watch, step, len(TARGETS), f"Trying a target of {100 * target:g}%")
        aimed = case.with_settings(target="fill_rate", target_fill_rate=target)
        result = solve("levels", aimed, time_limit=time_limit, iterations=iterations, watch=part)
        if watch.cancel.is_set() or result.proposal is None:
            return None
        results[target] = replace(
            result, proposal=replace(result.proposal, lists={"outcomes": result.lists["outcomes"]})
        )
    return results
