"""What one more van, a longer shift or pick-ups would add to a dispatch plan."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

from engine.analysis.ranking import figure, rank, urgent_sent
from engine.case.case import Case
from engine.case.diagnostics import CaseError
from engine.case.tables import Vehicle
from engine.models.budget import Watch, step_of
from engine.studies.result import Result
from engine.studies.solving import reprice, solve

EXTRA_MINUTES = 30
# Two searches can agree by chance, so a gain below this share of the score is not trusted without a proof.
LEAST_NOISE = 0.005


@dataclass(frozen=True)
class MarginalGain:
    """The urgent units, units and score that one added resource gains over the baseline, and the plan that does so."""

    label: str
    plan: Result
    urgent: float
    units: float
    score: float
    is_clear: bool
    """Whether the gain is more than searching again might have given."""
    fair: float = 0
    """The gain in units that lie within the hospitals' fair shares."""


@dataclass(frozen=True)
class MarginalGains:
    """The marginal gain of each added resource that was tried."""

    baseline: Result
    """The best plan found with nothing added. Gains are measured from it."""
    extras: tuple[MarginalGain, ...]


def variants(case: Case) -> Iterator[tuple[str, Case]]:
    """Yield a label and a changed case for each added resource that could improve a dispatch plan."""
    vans = case.records(Vehicle)
    largest, taken = max(vans, key=lambda van: van.capacity), {van.id for van in vans}
    name = next(name for number in count(1) if (name := f"Extra {number}") not in taken)
    yield f"One more van like {largest.id}", _with_vans(case, (*vans, replace(largest, id=name, row=None)))
    if any(van.return_by is not None for van in vans):
        later = (
            van if van.return_by is None else replace(van, return_by=van.return_by + EXTRA_MINUTES) for van in vans
        )
        yield f"A shift {EXTRA_MINUTES} minutes longer", _with_vans(case, tuple(later))
    if not case.settings_for("dispatch").pickups and any(site.can_collect for site in case.sites):
        yield "Pick-ups", case.with_settings(pickups=True)


def marginal_gains(current: Result, seconds_each: float, *, watch: Watch | None = None) -> MarginalGains:
    """Measure the gain from each added resource.

    Each search starts from the current plan, so none is worse. The unchanged case is searched before and after.
    """
    watch, tried = watch or Watch(), list(variants(current.case))
    steps = count()

    def search(label: str, case: Case, start: Result) -> Result:
        step = next(steps)
        part = step_of(watch, step, len(tried) + 2, label)
        return solve("dispatch", case, time_limit=seconds_each, seed=current.seed + step + 1, start=start, watch=part)

    control = search("Searching with nothing added", current.case, current)
    plans = {}
    for label, case in tried:
        plan = search(label, case, control)
        if watch.cancel.is_set():
            break  # A search cut short would understate its gain.
        plans[label] = plan
    # A plan that works without the added resource counts towards the baseline.
    baseline = min([control, *_legal_in(current.case, list(plans.values()))], key=rank)
    if not watch.cancel.is_set():
        baseline = search("Checking the gains", current.case, baseline)
    return MarginalGains(
        baseline, tuple(_marginal_gain(label, plan, baseline, current) for label, plan in plans.items())
    )


def _with_vans(case: Case, vans: tuple[Vehicle, ...]) -> Case:
    return replace(case, other_tables={**case.other_tables, "vehicles": vans})


def _legal_in(case: Case, plans: list[Result]) -> Iterator[Result]:
    for plan in plans:
        with suppress(CaseError):
            if (priced := reprice(plan, case)).has_plan:
                yield priced


def _marginal_gain(label: str, plan: Result, baseline: Result, current: Result) -> MarginalGain:
    # The baseline is legal with any added resource, and the last search may have lifted it above this plan.
    plan = min(plan, baseline, key=rank)
    urgent, score = urgent_sent(plan) - urgent_sent(baseline), (plan.objective or 0) - (baseline.objective or 0)
    fair = figure(plan, "fair_units") - figure(baseline, "fair_units")
    urgent_noise = fair_noise = noise = 0.0
    if "optimal" not in (baseline.status, current.status):
        urgent_noise = urgent_sent(baseline) - urgent_sent(current)
        fair_noise = abs(figure(baseline, "fair_units") - figure(current, "fair_units"))
        noise = max(abs((baseline.objective or 0) - (current.objective or 0)), LEAST_NOISE * (baseline.objective or 0))
    is_clear = urgent > urgent_noise or fair > fair_noise or score > noise + 1e-6
    return MarginalGain(label, plan, urgent, figure(plan, "sent") - figure(baseline, "sent"), score, is_clear, fair)
