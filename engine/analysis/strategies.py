"""The week planned both ways: centralised, and with pick-ups."""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic
from engine.models.budget import Progress, Watch, step_of
from engine.studies.result import Result
from engine.studies.solving import reprice, solve, warm_up

# The centralised search gets the smaller share of the time, since it has far fewer trips to choose from.
CENTRALISED_SHARE = 0.4


@dataclass(frozen=True)
class Strategies:
    """The week's plan under each strategy. Both mappings are keyed by the value of the setting `pickups`."""

    plans: Mapping[bool, Result]
    faults: Mapping[bool, tuple[Diagnostic, ...]]
    """Why a strategy has no plan. A forced pick-up rules the centralised one out, for instance."""


def solve_strategies(
    case: Case, time_limit: float, *, earlier: Strategies | None = None, watch: Watch | None = None, **options: Any
) -> Strategies:
    """Plan the week without and then with pick-ups, passing `options` on to `solve`.

    The second search starts from the centralised plan, so pick-ups never look dearer.
    """
    watch = watch or Watch()
    watch.on_progress(Progress("Preparing the search"))
    warm_up("week")
    deadline, share = time.monotonic() + time_limit, CENTRALISED_SHARE * time_limit
    plans: dict[bool, Result] = {}
    faults: dict[bool, tuple[Diagnostic, ...]] = {}
    for pickups, stage in ((False, "Planning with trucks alone"), (True, "Planning with pick-ups")):
        variant, part = case.with_settings(pickups=pickups), step_of(watch, pickups, 2, stage)
        start = _cheapest(variant, [*plans.values(), *(earlier.plans.values() if earlier else ())])
        seconds = max(deadline - time.monotonic(), share) if pickups else share
        try:
            result = solve("week", variant, time_limit=seconds, start=start, watch=part, **options)
        except CaseError as fault:
            faults[pickups] = tuple(fault.problems)
            continue
        if result.has_plan:
            plans[pickups] = result
        else:
            faults[pickups] = result.problems
    return Strategies(plans, faults)


def _cheapest(case: Case, results: list[Result]) -> Result | None:
    """Return the cheapest plan under `case`. An illegal plan ranks last, since the search may still mend it."""
    priced = []
    for result in results:
        with suppress(CaseError):
            priced.append(reprice(result, case))
    return min(priced, key=lambda result: (not result.has_plan, result.objective or 0), default=None)
