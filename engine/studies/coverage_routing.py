"""Stage 2 of the coverage study: direct loads, then each distribution centre's tours."""

from collections.abc import Mapping, Sequence
from typing import Any

from engine.models.budget import Budget
from engine.models.coverage.group import Group, group_of
from engine.models.coverage.problem import CoverageProblem
from engine.models.coverage.service import length_of
from engine.models.outcome import Outcome
from engine.models.tours import Plan, Tour
from engine.studies.method import Method

METHODS = {
    "search": Method("engine.heuristics.coverage.search:solve", "The best van routes for the time, by PyVRP."),
    "exact": Method(
        "engine.formulations.coverage.routing:solve",
        "Also proves the best van routes, where each distribution centre has few hospitals.",
        proves=True,
    ),
}
START_SHARE = 0.3


def route(
    problem: CoverageProblem, served: Mapping[int, Sequence[int]], method: str, budget: Budget, earlier: Sequence[Tour]
) -> tuple[Plan, float | None]:
    """The plan, and a bound on its routing cost if every group has one."""
    direct = [Tour(bank, (h,)) for bank in served for h in served[bank] for _ in range(problem.direct_loads[h])]
    # Only today has hospitals beyond a shift or a road. They get a van each, and are listed as breaking the limit.
    direct += [Tour(bank, (h,)) for bank in served for h in served[bank] if not problem.choices[h, bank]]
    groups = [group_of(problem, bank, [h for h in served[bank] if problem.choices[h, bank]]) for bank in served]
    # Small groups settle early, and leave their time to the large ones.
    groups.sort(key=lambda group: len(group.sites))
    weights = [len(group.sites) ** 2 for group in groups]
    vans, bounds = list(direct), []
    for done, group in enumerate(groups):
        part = budget if budget.iterations else budget.part(weights[done] / sum(weights[done:]))
        outcome = _tours(group, method, part, earlier)
        vans += group.in_sites(outcome.plan or ())
        bounds.append(outcome.bound)
    plan = Plan(tuple(served), tuple(vans)).tidied()
    if None in bounds:
        return plan, None
    fixed = problem.van_cost * (len(direct) + sum(not hospitals for hospitals in served.values()))
    driving = problem.tour_km_cost * sum(length_of(problem, tour)[0] for tour in direct)
    return plan, fixed + driving + sum(bound or 0 for bound in bounds)


def _tours(group: Group, method: str, budget: Budget, earlier: Sequence[Tour]) -> Outcome[Any]:
    starts = [group.inherited(earlier)] if earlier else []
    if METHODS[method].proves:
        starts = [METHODS["search"](group, budget.part(START_SHARE), starts).plan or ()]
    return METHODS[method](group, budget, starts)
