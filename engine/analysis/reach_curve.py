"""The trade-off of the coverage study: reach against distribution centres, vans and cost."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.case.case import Case
from engine.models.budget import Watch, step_of
from engine.studies.registry import study_named
from engine.studies.result import Result
from engine.studies.solving import solve

# The reaches that Göçmen and Erol (2018) compare, around the 75 km of the sample.
MIDDLE_KM = 75
MULTIPLES = (1 / 3, 2 / 3, 1, 4 / 3, 5 / 3, 2)
SHARE_OF_A_SOLVE = 0.4


@dataclass(frozen=True)
class ReachPoint:
    """The result at one reach. Its figures are None if there is no plan, and `result.problems` says why."""

    reach_km: float
    result: Result

    @property
    def centres(self) -> float | None:
        """The number of new distribution centres, which leaves out the blood centre."""
        return self.figure("banks")

    @property
    def vans(self) -> float | None:
        return self.figure("vans")

    @property
    def cost(self) -> float | None:
        """The cost of both stages over the horizon."""
        return self.figure("total_cost")

    def figure(self, name: str) -> float | None:
        """Return one of the plan's figures by name, or None if there is no plan."""
        return self.result.proposal.figures[name] if self.result.proposal else None


@dataclass(frozen=True)
class ReachCurve:
    """The points that finished, the shortest reach first, and the number that were planned."""

    points: tuple[ReachPoint, ...]
    planned: int


def default_reaches(case: Case) -> list[float]:
    """Return the reaches to try, from a third of the case's own reach to twice it."""
    reach = case.settings_for("coverage").max_reach_km or MIDDLE_KM
    return sorted({reach if multiple == 1 else float(f"{reach * multiple:.3g}") for multiple in MULTIPLES})


def reach_curve(
    case: Case, reaches: Sequence[float] | None = None, *, time_limit: float | None = None, watch: Watch | None = None
) -> ReachCurve:
    """Solve at each `max_reach_km`, for `time_limit` seconds each. A stop keeps the points that have finished."""
    watch, values = watch or Watch(), default_reaches(case) if reaches is None else sorted(set(reaches))
    cases = [case.with_settings(max_reach_km=reach) for reach in values]
    seconds = time_limit or SHARE_OF_A_SOLVE * study_named("coverage").default_seconds(case)
    points: list[ReachPoint] = []
    for step, (reach, changed) in enumerate(zip(values, cases, strict=True)):
        part = step_of(watch, step, len(values), f"Reach {step + 1} of {len(values)}: {reach:g} km")
        # A plan for a shorter reach is legal at a longer one, so it is a start that cannot be worsened.
        result = solve("coverage", changed, time_limit=seconds, start=points[-1].result if points else None, watch=part)
        if watch.cancel.is_set():
            break
        points.append(ReachPoint(reach, result))
    return ReachCurve(tuple(points), len(values))
