"""What it is worth to count stock while choosing depots and routes, instead of afterwards."""

from dataclasses import dataclass, replace

from engine.case.case import Case
from engine.models.budget import Watch, step_of
from engine.studies.result import Result
from engine.studies.solving import reprice, solve


@dataclass(frozen=True)
class Designs:
    """Two depot designs, both priced with stock. The one that was made without stock may then break a rule."""

    with_stock: Result
    without_stock: Result


def ignoring_stock(case: Case) -> Case:
    """Return the case with the same depots and limits, but with one trip a week on each tour and no stock."""
    settings = case.settings_for("depots")
    case = replace(case, sites=tuple(replace(site, min_stock=None) for site in case.sites))
    if settings.policy == "min_stock":
        return case.with_settings(min_stock=0)
    tables = {name: rows for name, rows in case.other_tables.items() if name != "vehicles"}
    case = replace(case, other_tables=tables)
    return case.with_settings(policy="min_stock", min_stock=0, van_capacity=settings.route_capacity)


def compare_designs(
    case: Case, *, time_limit: float, seed: int = 0, start: Result | None = None, watch: Watch | None = None
) -> Designs | None:
    """Design the depots without and then with stock. Return None after a stop, or if a search finds no plan."""
    watch = watch or Watch()

    def search(step: int, stage: str, inputs: Case, plan: Result | None) -> Result:
        part = step_of(watch, step, 2, stage)
        return solve("depots", inputs, time_limit=time_limit / 2, seed=seed, start=plan, watch=part)

    stockless = search(0, "Designing without stock", ignoring_stock(case), start)
    if watch.cancel.is_set() or not stockless.has_plan:
        return None
    without = reprice(stockless, case)
    # A search never ends above its start, so luck cannot make ignoring stock look the better way.
    known = [plan for plan in (start and reprice(start, case), without) if plan and plan.has_plan]
    best = search(1, "Designing with stock", case, min(known, key=lambda plan: plan.objective or 0, default=None))
    return Designs(best, without) if best.has_plan and not watch.cancel.is_set() else None
