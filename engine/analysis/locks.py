"""What one of the planner's locks costs."""

from dataclasses import dataclass, replace

from engine.case.case import Case
from engine.case.tables import Site
from engine.models.budget import Watch, step_of
from engine.studies.result import Result
from engine.studies.solving import reprice, solve

SEARCHES = 4


@dataclass(frozen=True)
class LockCost:
    """The best plans found with and without the planner's lock on one site."""

    site: str
    locked: Result
    free: Result | None = None
    """The best plan without this lock. None if there is no plan with it, or the work was stopped."""
    noise: float = 0.0
    """How far repeated searches of the same inputs differed."""

    @property
    def amount(self) -> float | None:
        """The extra cost of the lock, or None if the two plans could not be compared."""
        return None if self.free is None else max(0.0, _cost(self.locked) - _cost(self.free))


def is_locked(site: Site) -> bool:
    """Return whether the planner has fixed a site's bank status, its bank or its supplying centre."""
    return site.bank is not None or bool(site.served_by or site.supplied_by)


def without_lock(case: Case, site_id: str) -> Case:
    """Return the case with every lock on one site removed."""
    free = replace(case.site(site_id), bank=None, served_by=None, supplied_by=None)
    return replace(case, sites=tuple(free if site.id == site_id else site for site in case.sites))


def price_lock(
    study: str,
    case: Case,
    site: str,
    *,
    time_limit: float,
    seed: int = 0,
    start: Result | None = None,
    watch: Watch | None = None,
) -> LockCost:
    """Search with and without a site's lock in turn, each side starting from the other's plan.

    Setting the new plan against `start` alone would credit the lock with whatever more searching finds.
    """
    whole, freed = watch or Watch(), without_lock(case, site)

    def search(step: int, inputs: Case, plan: Result | None) -> Result:
        stage = "Searching with your choice" if inputs is case else "Searching without it, to see what it costs"
        part = step_of(whole, step, SEARCHES, stage)
        return solve(study, inputs, time_limit=time_limit / SEARCHES, seed=seed + step, start=plan, watch=part)

    first = search(0, case, start)
    if first.status == "infeasible" or whole.cancel.is_set():
        return LockCost(site, first)
    free_first = search(1, freed, _cheapest(freed, first, start))
    second = search(2, case, free_first)
    locked = _cheapest(case, first, second) or first
    free = search(3, freed, _cheapest(freed, free_first, locked))
    # A plan found without the lock may happen to obey it.
    locked = _cheapest(case, locked, free) or locked
    if whole.cancel.is_set() or not (locked.has_plan and free.has_plan):
        return LockCost(site, locked)
    return LockCost(site, locked, free, _spread(first, second) + _spread(free_first, free))


def _cheapest(case: Case, *results: Result | None) -> Result | None:
    """Return the cheapest of the plans that are legal for `case`, or None if none is."""
    priced = (reprice(result, case) for result in results if result and result.has_plan)
    return min((result for result in priced if result.has_plan), key=_cost, default=None)


def _spread(one: Result, other: Result) -> float:
    return abs(_cost(one) - _cost(other)) if one.has_plan and other.has_plan else 0.0


def _cost(result: Result) -> float:
    assert result.objective is not None
    return result.objective
