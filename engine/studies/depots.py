"""The depots study."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from engine.case.case import Case
from engine.case.diagnostics import Diagnostic, warning
from engine.case.product_demand import product_demand
from engine.case.tables import Site, Vehicle
from engine.models.depots.evaluate import evaluate
from engine.models.depots.infeasibility import infeasibility_proofs
from engine.models.depots.problem import DepotsProblem, depots_problem
from engine.models.tours import plan_from_records
from engine.studies import design
from engine.studies.assumptions import empty_result, with_own_plan
from engine.studies.interface import DEMAND, Method, Nouns, Study
from engine.studies.plan_lists import TOUR_LISTS, PlanField, PlanList
from engine.studies.result import Result
from engine.studies.run import Run

METHODS = {
    "search": Method("engine.heuristics.routing.methods:search", "Our own search: the best plans for the time."),
    "tabu": Method("engine.heuristics.routing.methods:tabu", "Orman's two-phase tabu search."),
    "exact": Method(
        "engine.formulations.depots.exact:solve", "Proves the best plan of about a dozen hospitals.", proves=True
    ),
}
PLAN_LISTS = {
    **TOUR_LISTS,
    "routes": PlanList({**TOUR_LISTS["routes"].fields, "vehicle": PlanField("text", optional=True)}),
}
DESIGN = design.Design("depots", METHODS, evaluate, infeasibility_proofs)


def warm_up(method: str) -> None:
    """Compile the method's kernels on a tiny case."""
    sites = (Site(id=str(n), role="depot" if n < 2 else "hospital", x=n, y=0, demand=1) for n in range(5))
    DESIGN.warm_up(depots_problem(Case(sites=tuple(sites))), method)


def solve(case: Case, run: Run, start: Result | None) -> Result:
    """Solve a case, starting from an earlier result if one is given."""
    problem = depots_problem(case)
    empty = empty_result("depots", case, problem.travel, run.method, _warnings(problem))
    if ruled_out := DESIGN.ruled_out(problem, run, empty):
        return ruled_out
    if run.method == "exact" and (too_large := _too_large_to_prove(problem)):
        empty, run.method = replace(empty, problems=(*empty.problems, too_large)), "search"
    return DESIGN.solve(problem, run, empty, design.plans_of(case, start.proposal if start else None))


def price(case: Case, lists: Mapping[str, Any], today_lists: Mapping[str, Any] | None, *, strict: bool) -> Result:
    """Price a plan from its lists, and report the rules that it breaks."""
    problem = depots_problem(case)
    empty = empty_result("depots", case, problem.travel, "given", _warnings(problem))
    return with_own_plan(empty, evaluate(problem, plan_from_records(case, lists, strict=strict)))


def _too_large_to_prove(problem: DepotsProblem) -> Diagnostic | None:
    from engine.formulations.depots.exact import MOST_TOURS, is_small

    if is_small(problem):
        return None
    return warning(
        f"The exact method compares every possible tour, and this case has more than {MOST_TOURS:,}. "
        "The plan is the search's, with no bound."
    )


def _warnings(problem: DepotsProblem) -> Iterator[Diagnostic]:
    if any(van.capacity == float("inf") for van in problem.vans):
        setting = "route_capacity" if problem.reorders else "van_capacity"
        yield warning(f"Nothing limits a tour, so one van may be sent to every hospital. Set {setting}.", "settings")
    if problem.reorders and problem.case.records(Vehicle):
        yield warning(
            "The vehicles table is used only under the min_stock policy. Here all vans are alike.", "vehicles"
        )
    if problem.reorders and any(len(own) > 1 for own in product_demand(problem.case).values()):
        yield warning(
            "This study keeps one safety stock for all products and blood groups on a tour, which understates what "
            "they need. The levels study sizes each of them.",
            "demand",
        )
    yield from problem.idle_demand()


STUDY = Study(
    name="depots",
    question="Which depots open, and how much and how often does each route deliver?",
    menu=("Design", "Which depots, how often?"),
    sample="reorder-100x10",
    requirements=(DEMAND,),
    methods=METHODS,
    default_method="search",
    default_seconds=design.default_seconds,
    warm_up=warm_up,
    solve=solve,
    price=price,
    plan_lists=PLAN_LISTS,
    view="engine.reports.views.depots:depots_view",
    multipliers=("demand_factor", "deviation_factor", "holding_factor", "fixed_factor", "routing_factor", "fleet_size"),
    counts={"banks": "Depots", "vans": "Vans"},
    nouns=Nouns(bank="depot", candidates=("depot",)),
)
